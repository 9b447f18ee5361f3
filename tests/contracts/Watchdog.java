import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Interrupts a call that waits for another thread, and ends the check if one does not return. */
final class Watchdog {
  private static final long PATIENCE = TimeUnit.SECONDS.toNanos(120);

  private static volatile Trial current;

  private Watchdog() {}

  static void watch(Trial trial) {
    current = trial;
  }

  static void start() {
    Thread checker = Thread.currentThread();
    Thread watchdog = new Thread(() -> guard(checker), "watchdog");
    watchdog.setDaemon(true);
    watchdog.start();
  }

  private static void guard(Thread checker) {
    Trial seen = null;
    for (long since = System.nanoTime(); ; LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(2))) {
      Trial now = current;
      if (now == null || now != seen) {
        seen = now;
        since = System.nanoTime();
      } else if (System.nanoTime() - since > PATIENCE) {
        System.out.println("REFUTED " + now.target.contract() + ": does not end\n    " + now);
        Runtime.getRuntime().halt(1);
      } else if (checker.getState() == Thread.State.WAITING || checker.getState() == Thread.State.TIMED_WAITING) {
        checker.interrupt();
      }
    }
  }
}
