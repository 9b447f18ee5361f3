import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Method;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Holds the JVM's own count of allocated bytes against `bytes` and `objects`.
 *
 * <p>The JVM does not count objects. But where it aligns them to 256 bytes, each takes at most that
 * much more than it is charged, and a small one about that much. So the same count checks `objects`.
 */
final class AllocationRule {
  static final int ALIGNMENT = Integer.parseInt(
      ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class).getVMOption("ObjectAlignmentInBytes").getValue());
  static final boolean COUNTS_OBJECTS = ALIGNMENT > 8;
  static final String FAULT = COUNTS_OBJECTS ? "allocates more objects" : "allocates more bytes";

  /** The first calls load classes and fill caches. */
  private static final int WARM_UPS = 3;
  /** Growth is summed over this many calls, and judged once there have been enough to spread it over. */
  private static final int USUAL_RUN = 100, SHORTEST_RUN = 40;
  /** An array that grows by half is dearest once it is large, so each method on each receiver has one long run. */
  private static final int LONG_RUN = 4500;
  private static final Set<String> RUN_LONG = new HashSet<>();
  /** What the analyzer charges for the `new` before a constructor of the JDK. */
  private static final int BARE_OBJECT = Math.max(16, ALIGNMENT);

  /** By the type of the result, what reflection allocates for a call. */
  private static final Map<Class<?>, Long> OVERHEADS = new HashMap<>();

  private AllocationRule() {}

  static void check(Trial trial, Findings findings) {
    if (!trial.isComplete() || takesStackTrace(trial)) return;
    double first = excess(trial);
    if (first == Double.NEGATIVE_INFINITY) return;
    boolean grows = trial.receiver != null && trial.watched.stream().anyMatch(Watched::hasGrown);
    if (grows && !startsEmpty(trial)) return;
    double prepaid = trial.values.values().stream().mapToDouble(value -> value.prepaid).sum();
    int calls = grows && RUN_LONG.add(trial.target.signature() + trial.receiver) ? LONG_RUN : USUAL_RUN;
    double excess = (grows ? excessOfRun(trial, calls) : first) - prepaid;
    if (excess <= 0 || findings.has(trial.target.contract(), FAULT)) return;
    for (int i = 0; i < WARM_UPS && excess > 0; i++) excess = (grows
        ? excessOfRun(trial, calls) : excess(trial.again())) - prepaid;
    double over = excess;
    if (over > 0) findings.add(trial, FAULT, over, () -> ": " + Math.round(over) + " too many" + (grows
        ? " in a run" : ""));
  }

  /** No metric counts the stack trace that the JVM stores in an exception. */
  private static boolean takesStackTrace(Trial trial) {
    return trial.target.isConstructor() ? trial.result instanceof Throwable
        : trial.target.signature().equals("fillInStackTrace()");
  }

  private static boolean startsEmpty(Trial trial) {
    return trial.watched.stream().filter(Watched::hasGrown).allMatch(one -> one.before == 0);
  }

  /** By how much a call is over its charge. */
  static double excess(Trial trial) {
    if (!trial.isComplete()) return 0;
    Contract contract = trial.target.contract();
    double padding = COUNTS_OBJECTS ? ALIGNMENT * contract.chargedObjects(trial) : 0;
    return measured(trial) - contract.chargedBytes(trial) - padding;
  }

  private static long measured(Trial trial) {
    if (trial.target.code() instanceof Method method) return trial.allocated - overhead(method.getReturnType());
    return trial.allocated - BARE_OBJECT;
  }

  /** The most by which a run of such calls on one receiver is over its charge. */
  private static double excessOfRun(Trial first, int calls) {
    Value self = first.receiver.make();
    double sum = 0, worst = 0;
    for (int made = 1; made <= calls && sum != Double.NEGATIVE_INFINITY; made++) {
      Trial next = new Trial(first.target, first.receiver, self, first.arguments).measured().run();
      if (!next.isComplete() || Lengths.usesUp(self.object)) break;
      sum += excess(next);
      if (made >= SHORTEST_RUN) worst = Math.max(worst, sum);
    }
    return worst;
  }

  private static long overhead(Class<?> result) {
    if (!result.isPrimitive() || result == void.class) return 0;
    return OVERHEADS.computeIfAbsent(result, absent -> {
      Method idle = Signatures.methods(Idle.class).get(result.getName() + "Result()");
      Target target = new Target(null, Idle.class.getName(), Idle.class, idle, Signatures.of(idle));
      long least = Long.MAX_VALUE;
      for (int i = 0; i <= WARM_UPS; i++) least = Math.min(least, new Trial(target, null, List.of()).call().allocated);
      return least;
    });
  }

  /** Methods that allocate nothing, with results that no cache of boxes holds. */
  static final class Idle {
    public static boolean booleanResult() { return true; }
    public static byte byteResult() { return 1; }
    public static char charResult() { return Character.MAX_VALUE; }
    public static short shortResult() { return Short.MAX_VALUE; }
    public static int intResult() { return Integer.MAX_VALUE; }
    public static long longResult() { return Long.MAX_VALUE; }
    public static float floatResult() { return 1; }
    public static double doubleResult() { return 1; }
  }
}
