import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.function.Supplier;

/** Calls whose targets depend on what the caller passes, on wrappers, and on interrupts. */
class Dispatching {
  static void require(Object value, String message, Object... details) {
    Objects.requireNonNull(value, () -> String.format(message, details));
  }

  //! ends O(n)
  static int sumOfRequired(int[] values) {
    require(values, "values");
    int sum = 0;
    for (int value : values) sum += value;
    return sum;
  }

  //! hangs
  static void stuckInMessage() {
    Supplier<String> message = () -> { while (true) {} };
    Objects.requireNonNull(null, message);
  }

  //! ends O(n)
  static void countsInMessage(Object value, int n) {
    Objects.requireNonNull(value, () -> { for (int i = 0; i < n; i++) {} return "absent"; });
  }

  //! ends-if
  static void awaitsThroughInterrupts(CountDownLatch latch) {
    while (true) {
      try { latch.await(); return; } catch (InterruptedException again) {}
    }
  }

  //! hangs
  static void interruptsItself() {
    while (true) {
      try { throw new InterruptedException(); } catch (InterruptedException again) {}
    }
  }

  static abstract class Shelf { abstract int count(); }

  static final class Plain extends Shelf { int count() { return 1; } }

  static final class Wrapper extends Shelf {
    private final Shelf[] wrapped;
    Wrapper(Shelf[] wrapped) { this.wrapped = wrapped; }
    int count() { return wrapped[0].count(); }
  }

  //! ends-if
  static int countsAll(Shelf[] shelves) {
    int sum = 0;
    for (Shelf shelf : shelves) sum += shelf.count();
    return sum;
  }
}
