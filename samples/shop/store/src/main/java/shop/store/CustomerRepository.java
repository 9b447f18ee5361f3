package shop.store;

import java.util.Collection;
import java.util.Map;

/** The table of customers. A framework implements it, and each call is a query. */
public interface CustomerRepository {
  Customer find(long id);

  Map<Long, Customer> findAll(Collection<Long> ids);
}
