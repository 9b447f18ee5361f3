/** Loops that look harmless, and that some input keeps running for ever. */
public interface Pitfalls {
  /** Above 2^30 the capacity wraps, and then stays zero. */
  static int capacityFor(int wanted) {
    int capacity = 1;
    while (capacity < wanted) {
      capacity *= 2;
    }
    return capacity;
  }

  /** Every int is at most Integer.MAX_VALUE. */
  static long sumUpTo(int n) {
    long sum = 0;
    for (int i = 1; i <= n; i++) {
      sum += i;
    }
    return sum;
  }

  /** Nothing says that a page holds anything. */
  static int pages(int items, int pageSize) {
    int pages = 0;
    for (int left = items; left > 0; left -= pageSize) {
      pages++;
    }
    return pages;
  }
}
