package shop.billing;

import java.util.ArrayList;
import java.util.List;
import shop.store.CustomerRepository;
import shop.store.Order;

/** Turns the orders of a day into invoices. */
public final class Invoices {
  /** A request to pay. */
  public record Invoice(String email, long cents) {}

  private final CustomerRepository customers;

  public Invoices(CustomerRepository customers) {
    this.customers = customers;
  }

  /** Returns an invoice for each order. */
  public List<Invoice> issue(List<Order> orders) {
    var buyers = customers.findAll(orders.stream().map(Order::customer).toList());
    List<Invoice> invoices = new ArrayList<>();
    for (Order order : orders) {
      invoices.add(new Invoice(buyers.get(order.customer()).email(), order.cents()));
    }
    return invoices;
  }
}
