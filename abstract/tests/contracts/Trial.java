import java.lang.reflect.*;
import java.util.*;
import java.util.function.Consumer;

/** One call, held against its contract. */
class Trial {
  private final Executable method;
  private final Contracts.Contract contract;
  private final Samples.Kind kind;
  private final Consumer<String> fault;
  /** The value of each size that a clause can name. */
  private final Map<String, Long> sizes = new TreeMap<>();

  /** `kind` makes the receiver, and is null if there is none. */
  Trial(Executable method, Contracts.Contract contract, Samples.Kind kind, Consumer<String> fault) {
    this.method = method;
    this.contract = contract;
    this.kind = kind;
    this.fault = problem -> fault.accept(problem + "\t" + (kind == null ? "" : kind.type().getName() + " ") + sizes);
  }

  private Map<String, Object> subjects(long seed) {
    Random random = new Random(seed);
    Map<String, Object> subjects = new LinkedHashMap<>();
    Class<?>[] types = method.getParameterTypes();
    for (int i = 0; i < types.length; i++) subjects.put("arg" + i, Samples.argument(types[i], method, random));
    if (kind != null) subjects.put("this", kind.make().apply(random));
    return subjects;
  }

  /** Says whether the call returned. */
  boolean run(long seed) throws ReflectiveOperationException {
    // Measuring uses up an iterator or a stream, so a twin is measured.
    Map<String, Object> subjects = subjects(seed), twins = subjects(seed);
    Class<?>[] types = method.getParameterTypes();
    Object[] args = subjects.values().stream().limit(types.length).toArray();
    for (int i = 0; i < args.length; i++) sizes.put("arg" + i, number(args[i], types[i]));
    twins.forEach((name, twin) -> sizes.put("len(" + name + ")", Lengths.of(twin)));
    Map<String, List<Object>> arrays = new HashMap<>();
    subjects.forEach((name, value) -> arrays.put(name, elements(value)));

    Probes.CALLS.clear();
    Object result = null;
    Throwable thrown = null;
    try {
      result = method instanceof Method own ? own.invoke(subjects.get("this"), args) : ((Constructor<?>) method).newInstance(args);
    } catch (InvocationTargetException e) {
      thrown = e.getCause();
    }
    // Lazy calls happen as the result is used up.
    boolean isLazy = result instanceof java.util.stream.BaseStream;
    Long length = isLazy ? Lengths.of(result) : null;
    Map<String, Integer> calls = new TreeMap<>(Probes.CALLS);
    boolean isReceiver = result != null && result == subjects.get("this");
    if (thrown == null && !isLazy) length = Lengths.of(result);
    if (thrown == null) sizes.put(method instanceof Method ? "len(result)" : "len'(this)", length);
    if (thrown == null && method instanceof Method own) sizes.put("result", number(result, own.getReturnType()));

    for (var subject : subjects.entrySet()) {
      String name = subject.getKey();
      boolean isUsedUp = Lengths.isSource(subject.getValue()) && (isReceiver || Lengths.isSource(result));
      Long before = sizes.get("len(" + name + ")"), after = isUsedUp ? null : Lengths.of(subject.getValue());
      sizes.put("len'(" + name + ")", after);
      if (before != null && after != null && !before.equals(after) && !contract.resizes(name)) fault.accept("resizes " + name);
      if (!isSame(arrays.get(name), elements(subject.getValue())) && !contract.all("writes").contains(name)) {
        fault.accept("writes " + name);
      }
    }
    checkCalls(calls);
    for (String cost : contract.all("cost")) {
      if (Formula.value(cost, sizes::get) < 1) fault.accept("cost is below one step");
    }
    if (thrown == null) checkReturn(result, subjects);
    else checkThrow(thrown);
    return thrown == null;
  }

  /** A reference stands for 0 if it is null. */
  private static Long number(Object value, Class<?> type) {
    if (!type.isPrimitive()) return value == null ? 0L : 1L;
    if (value instanceof Boolean flag) return flag ? 1L : 0L;
    if (value instanceof Character unit) return (long) unit;
    return value == null || value instanceof Float || value instanceof Double ? null : ((Number) value).longValue();
  }

  private static List<Object> elements(Object value) {
    List<Object> elements = new ArrayList<>();
    for (int i = 0; value != null && value.getClass().isArray() && i < Array.getLength(value); i++) elements.add(Array.get(value, i));
    return elements;
  }

  private static boolean isSame(List<Object> before, List<Object> after) {
    for (int i = 0; i < before.size(); i++) {
      if (before.get(i) instanceof Probes.Item ? before.get(i) != after.get(i) : !Objects.equals(before.get(i), after.get(i))) return false;
    }
    return true;
  }

  private void checkCalls(Map<String, Integer> calls) {
    // Such a call is itself one of the user's code, which the analyser reads.
    if (kind != null && (kind.type() == Probes.Item.class || kind.type() == Probes.ORDER.getClass())) return;
    calls.forEach((name, count) -> {
      long allowed = 0;
      for (String clause : contract.all("calls")) {
        if (clause.contains("." + name + "(")) allowed += Formula.value(clause.split(" times ")[1].replace(" lazily", ""), sizes::get);
      }
      boolean isExempt = kind != null && kind.isRange() && name.startsWith("compare");
      // Whichever `equals`, `hashCode` or `toString` is in view is read for such a call anyway.
      isExempt |= contract.all("cost").contains("cost(\"java.lang.Object." + name + "\")") && kind != null;
      if (count > allowed && !isExempt) fault.accept("calls " + name + "\t" + count + " times");
    });
  }

  private void checkThrow(Throwable thrown) throws ClassNotFoundException {
    for (String declared : contract.all("throws")) {
      if (Class.forName(declared).isInstance(thrown)) return;
    }
    fault.accept("undeclared " + thrown.getClass().getName());
  }

  private void checkReturn(Object result, Map<String, Object> subjects) {
    if (!contract.all("requires").stream().allMatch(text -> Formula.holds(text, sizes::get))) fault.accept("requires");
    boolean isLeftOut = contract.all("assumes").contains("progress") && Formula.holds("result == 0, len'(this) == len(this)", sizes::get);
    List<String> cases = contract.all("ensures");
    if (!cases.isEmpty() && !isLeftOut && cases.stream().noneMatch(text -> Formula.holds(text, sizes::get))) fault.accept("ensures");
    for (String returned : contract.all("returns")) {
      String[] words = returned.split(" ");
      boolean holds = switch (words[0]) {
        case "non-null" -> result != null;
        case "new" -> result != null && subjects.values().stream().noneMatch(own -> own == result)
            && (words.length == 1 || result.getClass().getName().equals(words[1]));
        default -> result == subjects.get(returned);
      };
      if (!holds) fault.accept("returns " + returned);
    }
  }
}
