package shop.store;

/** Someone who gets invoices. */
public record Customer(long id, String email) {}
