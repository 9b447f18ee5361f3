import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.Arrays;

/**
 * What traced code reports to: it counts a run, and the dearest call in it, under each metric.
 *
 * <p>No count of the run is above the truth. Frames are those of the program's own methods. Objects
 * are those that its own code makes, and one for a call that allocates but makes none of those.
 * Bytes are the JVM's count for this thread, less what the harness allocates.
 */
public final class Usage {
  private static final int INSTRUCTIONS = 0;
  private static final int OBJECTS = 1;
  private static final int BYTES = 2;
  private static final int FRAMES = 3;
  private static final int CALLS = 4;
  private static final int METRICS = 5;

  private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

  private static final long[] total = new long[METRICS];
  private static final long[] dearest = new long[METRICS];
  /** The totals when the open call began. */
  private static final long[] before = new long[METRICS];

  private static int depth;
  /** The depth of the method that made the outermost call which is still open, or 0. */
  private static int caller;
  /** The JVM's count when the run began, and what the harness has allocated since. */
  private static long foreignBytes;

  private static boolean weighs;
  private static boolean threw;

  private Usage() {}

  /** Bytes are counted only in a run that is weighed. A first run also loads and links classes. */
  static void reset(boolean weighed) {
    Arrays.fill(total, 0);
    Arrays.fill(dearest, 0);
    depth = 0;
    caller = 0;
    weighs = weighed;
    threw = false;
  }

  /** Whether anything was thrown. No metric counts what the JVM allocates for that. */
  static boolean threw() {
    return threw;
  }

  static long bytes() {
    return total[BYTES];
  }

  /** A member of a JSON object. */
  static String readings() {
    return "\"usage\":{\"total\":%s,\"dearest\":%s,\"is_weighed\":%s}"
        .formatted(Arrays.toString(total), Arrays.toString(dearest), weighs);
  }

  public static void enter() {
    if (depth++ == 0) {
      foreignBytes = allocated();
    }
    total[FRAMES] = Math.max(total[FRAMES], depth);
    if (caller > 0) {
      dearest[FRAMES] = Math.max(dearest[FRAMES], depth - caller);
    }
  }

  public static void leave() {
    afterCall();
    if (--depth == 0) {
      update();
    }
  }

  public static void caught() {
    threw = true;
    afterCall();
  }

  public static void counted() {
    total[CALLS]++;
  }

  public static void object() {
    total[OBJECTS]++;
  }

  public static void arrays(Object made) {
    object();
    if (made instanceof Object[] rows) {
      for (Object row : rows) {
        if (row != null) {
          arrays(row);
        }
      }
    }
  }

  public static void beforeCall() {
    // A method of the program's own class may be one that it inherits from the JDK.
    Meter.effect();
    if (caller == 0) {
      caller = depth;
      update();
      System.arraycopy(total, 0, before, 0, METRICS);
    }
  }

  public static void afterCall() {
    if (caller != depth) {
      return;
    }
    caller = 0;
    update();
    if (total[BYTES] > before[BYTES] && total[OBJECTS] == before[OBJECTS]) {
      object();
    }
    for (int metric = 0; metric < METRICS; metric++) {
      if (metric != FRAMES) {
        dearest[metric] = Math.max(dearest[metric], total[metric] - before[metric]);
      }
    }
  }

  public static void beforeHarness() {
    foreignBytes -= allocated();
  }

  public static void afterHarness() {
    foreignBytes += allocated();
  }

  private static void update() {
    total[INSTRUCTIONS] = Meter.instructions();
    total[BYTES] = allocated() - foreignBytes;
  }

  private static long allocated() {
    return weighs ? THREADS.getCurrentThreadAllocatedBytes() : 0;
  }
}
