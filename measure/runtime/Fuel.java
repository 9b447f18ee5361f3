package bytebound.runtime;

import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongUnaryOperator;

/** One thread's share of the instructions that the limit allows, so that few steps contend. */
final class Fuel {
  private static final long LARGEST_SHARE = 1 << 16;

  private final AtomicLong pool;
  /** Made once, as a refill must allocate nothing. */
  private final LongUnaryOperator take = rest -> rest - share(rest);

  long left;

  Fuel(AtomicLong pool) {
    this.pool = pool;
  }

  /** Whether the pool covered the debt. Shares shrink with it, so that little is left unused. */
  boolean refill() {
    long before = pool.getAndUpdate(take);
    left += share(before);
    return left >= 0;
  }

  private long share(long rest) {
    return Math.min(rest, Math.max(-left, Math.min(rest >> 10, LARGEST_SHARE)));
  }

  void giveBack() {
    pool.addAndGet(left);
    left = 0;
  }
}
