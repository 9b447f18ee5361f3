import java.lang.management.ManagementFactory;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;

/** Runs the reproducer of a finding of `bytebound audit`, and says whether its fault shows. */
final class Symptom {
  private static final long STACK_BYTES = 256 << 10;
  private static final long HUGE_BYTES = 128 << 20;
  private static final int DEEP = 50_000;
  private static final long HANG_MILLIS = 4_000;
  private static final long PATIENCE_MILLIS = 30_000;
  /** A shorter run says more about the JVM than about the code. */
  private static final long MEASURABLE_NANOS = 150_000_000;

  interface Reproducer {
    void run(int n) throws Throwable;
  }

  /** What one run did. */
  private static final class Run extends Thread {
    private final Reproducer reproducer;
    private final int size;
    private volatile Throwable thrown;
    private volatile long nanos;
    private volatile long bytes;
    private boolean ended;

    Run(Reproducer reproducer, int size) {
      super(null, null, "reproducer", STACK_BYTES);
      this.reproducer = reproducer;
      this.size = size;
    }

    @Override
    public void run() {
      var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
      try {
        reproducer.run(size);
      } catch (Throwable e) {
        thrown = e;
      }
      nanos = threads.getCurrentThreadCpuTime();
      bytes = threads.getCurrentThreadAllocatedBytes();
    }

    Run within(long millis) throws InterruptedException {
      setDaemon(true);
      start();
      join(millis);
      ended = !isAlive();
      return this;
    }
  }

  private Symptom() {}

  /** What goes wrong, or null if a fault of this kind does not show. */
  static String of(String kind, Reproducer reproducer) throws InterruptedException {
    if (kind.equals("superlinear")) {
      return growth(reproducer);
    }
    Run run = new Run(reproducer, DEEP).within(kind.equals("hang") ? HANG_MILLIS : PATIENCE_MILLIS);
    if (!kind.equals("allocation") && run.thrown instanceof StackOverflowError) {
      return "it overflows the stack";
    }
    if (!kind.equals("deep-recursion") && run.thrown instanceof OutOfMemoryError) {
      return "it runs out of memory";
    }
    if (kind.equals("allocation") && run.bytes >= HUGE_BYTES) {
      return "it allocates " + (run.bytes >> 20) + " MiB";
    }
    return kind.equals("hang") && !run.ended ? "it does not end" : null;
  }

  private static String growth(Reproducer reproducer) throws InterruptedException {
    long before = 0;
    for (int size = 16; size <= 1 << 22; size *= 2) {
      Run run = new Run(reproducer, size).within(PATIENCE_MILLIS);
      if (!run.ended || before >= MEASURABLE_NANOS && size > 32 && run.nanos >= 2.8 * before) {
        return "its time more than doubles from n = " + size / 2 + " to n = " + size;
      }
      if (run.thrown instanceof Error || run.nanos > 50 * MEASURABLE_NANOS) {
        return null;
      }
      before = run.nanos;
    }
    return null;
  }

  /** Takes a kind and the class of a reproducer, and exits with 42 if the fault shows. */
  public static void main(String[] args) throws ReflectiveOperationException, InterruptedException {
    Method run = Class.forName(args[1]).getDeclaredMethod("run", int.class);
    String symptom = of(args[0], n -> {
      try {
        run.invoke(null, n);
      } catch (InvocationTargetException e) {
        throw e.getCause();
      }
    });
    Runtime.getRuntime().halt(symptom == null ? 0 : 42);
  }
}
