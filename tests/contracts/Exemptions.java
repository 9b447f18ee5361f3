import java.io.PrintStream;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/** The calls that need no clause, since the analyzer accounts for them by a rule of its own. */
final class Exemptions {
  /** As in abstract/src/resolve/inherited.rs: these are taken to call no override. */
  private static final Map<String, List<String>> SELF_CONTAINED = Map.of(
      "java.util.ArrayList", List.of("size", "isEmpty", "get"), "java.util.HashMap", List.of("size", "isEmpty"));
  private static final List<String> GENERAL = List.of("java.lang.Object", "java.lang.Comparable", "java.lang.Number");
  private static final List<String> VALUE_CLASSES = List.of("java.math.", "java.time.", "java.io.File",
      "java.util.Date");

  private Exemptions() {}

  static boolean covers(Contracts contracts, Trial trial, Recorder.Call call) {
    Value self = trial.values.get("this");
    if (self != null && call.receiver() == self.object && isHeirNoticed(contracts, trial, call)) return true;
    if (isAnalysedBeside(contracts, trial, call)) return true;
    if (isOfValueClass(trial, call)) return true;
    if (isHandedToContents(trial, call) || isChargedToRange(trial, call)) return true;
    Recorder.Call origin = call.receiver() instanceof Spy spy ? spy.spyState().origin : null;
    if (origin == null) return false;
    return isCalledOnResult(contracts, origin, call) || covers(contracts, trial, origin);
  }

  /** A wrapper whose class is not known may be of any class in view, so all overrides of the method are analysed. */
  private static boolean isAnalysedBeside(Contracts contracts, Trial trial, Recorder.Call call) {
    if (trial.receiver == null || !call.method().equals(trial.target.signature())) return false;
    String holder = trial.receiver.madeAs;
    return holder == null ? call.receiver() == trial.values.get("this").wrapped
        : contracts.find(holder, call.method()) != trial.target.contract();
  }

  /** An heir of java.util or PrintStream that overrides another public method is a condition. */
  private static boolean isHeirNoticed(Contracts contracts, Trial trial, Recorder.Call call) {
    Object heir = call.receiver();
    Class<?> type = heir.getClass().getSuperclass();
    String parent = type.getName();
    boolean isOfUtil = parent.startsWith("java.util.");
    if (!isOfUtil && type != PrintStream.class || heir instanceof Throwable) return false;
    Target target = trial.target;
    if (target.isConstructor()) {
      boolean takesObjects = List.of(target.code().getParameterTypes()).stream().anyMatch(p -> !p.isPrimitive());
      return isOfUtil && takesObjects && target.contract().cost != null;
    }
    if (SELF_CONTAINED.getOrDefault(parent, List.of()).contains(target.code().getName())) return false;
    Method called = Spy.inherited(heir, call.method());
    boolean isListedInFull = contracts.describes(parent) && !contracts.ancestors(parent).contains("java.util.Vector");
    return Modifier.isPublic(called.getModifiers()) && !call.method().equals(target.signature())
        && (!isListedInFull || contracts.find(parent, call.method()) != null);
  }

  /**
   * An object of unknown class is taken to hand `equals`, `hashCode` and `toString` on to any other.
   * If it may be a container in view, which does more, the call is a condition.
   */
  private static boolean isHandedToContents(Trial trial, Recorder.Call call) {
    if (!trial.target.contract().owner.equals("java.lang.Object") || trial.receiver == null) return false;
    Object self = trial.values.get("this").object;
    return call.method().equals(trial.target.signature()) || self instanceof Collection || self instanceof Map
        || self instanceof Map.Entry;
  }

  /** Where one of a few classes has an heir in view, the contracts that fit any object are a condition. */
  private static boolean isOfValueClass(Trial trial, Recorder.Call call) {
    boolean isOnPath = call.receiver() instanceof Path && !trial.target.contract().owner.startsWith("java.nio.file.");
    return call.receiver() instanceof Spy && (isOnPath || GENERAL.contains(trial.target.contract().owner)
        && VALUE_CLASSES.stream().anyMatch(Spy.spiedType(call.receiver()).getName()::startsWith));
  }

  /** The `lazily` clauses of `subSet` and the like charge the comparisons of a range to its maker. */
  private static boolean isChargedToRange(Trial trial, Recorder.Call call) {
    return call.method().startsWith("compare") && trial.values.values().stream().anyMatch(value -> value.isRange);
  }

  /** The `on result` clause of the method that returned this spy. */
  private static boolean isCalledOnResult(Contracts contracts, Recorder.Call origin, Recorder.Call call) {
    Contract maker = contracts.find(Spy.spiedType(origin.receiver()).getName(), origin.method());
    return maker != null
        && maker.calls.stream().anyMatch(own -> own.receiver().equals("result") && own.method().equals(call.method()));
  }
}
