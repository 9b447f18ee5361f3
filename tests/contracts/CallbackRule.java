import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/** Holds the calls that the JDK makes on spies against the `calls` clauses. */
final class CallbackRule {
  /** Calls that may still be made. */
  private static final class Allowance {
    final Predicate<Recorder.Call> covers;
    double left;

    Allowance(Predicate<Recorder.Call> covers, double times) {
      this.covers = covers;
      left = times;
    }
  }

  private final Contracts contracts;
  private final Trial trial;
  private final List<Allowance> allowances = new ArrayList<>();

  private CallbackRule(Contracts contracts, Trial trial) {
    this.contracts = contracts;
    this.trial = trial;
  }

  static void check(Contracts contracts, Trial trial, Findings findings) {
    // A constructor that throws gives no object by which to tell the calls on `this`.
    if (trial.calls.isEmpty() || trial.target.isConstructor() && trial.thrown != null) return;
    CallbackRule rule = new CallbackRule(contracts, trial);
    rule.allowAll();
    Set<String> reported = new HashSet<>();
    for (Recorder.Call call : trial.calls) {
      String fault = rule.faultOf(call);
      if (fault == null || !reported.add(fault)) continue;
      long times = rule.count(call);
      findings.add(trial, fault, times, () -> ": " + declaration(call) + " " + times + " times");
    }
  }

  private void allowAll() {
    for (Contract.Callback callback : trial.target.contract().calls) {
      if (callback.isOnHeld()) continue;
      double times = callback.times().at(trial);
      allow(callback, receivers(callback.receiver()), times, callback.isLazy());
      trial.values.forEach((subject, value) -> {
        if (callback.receiver().equals(subject) || callback.receiver().equals("any")) {
          follow(callback, value, times, callback.isLazy());
        }
      });
    }
    Value self = trial.values.get("this");
    if (self != null && self.madeAs != null) allowOnHeld(self, trial.target.signature(), trial, 1, false);
  }

  /** The analyzer follows a call into the contract of a holder or a comparator that it reaches. */
  private void follow(Contract.Callback outer, Value value, double times, boolean isLazy) {
    boolean isComparator = value.object instanceof Comparator && !(value.object instanceof Spy);
    if (value.madeAs == null && !isComparator || !isOfClass(outer, value.object)) return;
    Quantities unknown = quantity -> null;
    for (Contract.Callback inner : callsOf(value.madeAs == null ? outer.owner() : value.madeAs, outer.method())) {
      if (!inner.isOnHeld()) allow(inner, receiver -> true, Formula.product(times, inner.times().at(unknown)), isLazy);
    }
    if (value.madeAs != null) allowOnHeld(value, outer.method(), unknown, times, isLazy);
  }

  /** Allows what so many calls of a holder's method do to what it holds. */
  private void allowOnHeld(Value holder, String method, Quantities quantities, double times, boolean isLazy) {
    List<Contract.Callback> listed = callsOf(holder.madeAs, method).stream()
        .filter(Contract.Callback::isOnHeld).toList();
    for (Contract.Callback callback : listed) {
      Value held = holder.held.get(Integer.parseInt(callback.receiver().substring("held".length())));
      double total = Formula.product(times, callback.times().at(quantities));
      allow(callback, held::standsFor, total, isLazy || callback.isLazy());
      follow(callback, held, total, isLazy || callback.isLazy());
    }
    // Without such clauses it may call all that has a contract, but for the methods of Object.
    if (listed.isEmpty() && !isOfObject(method)) {
      Predicate<Recorder.Call> isOnHeld = call -> holder.held.stream().anyMatch(held -> held.standsFor(call.receiver()));
      allowances.add(new Allowance(isOnHeld.and(this::hasContract), Double.POSITIVE_INFINITY));
    }
  }

  private List<Contract.Callback> callsOf(String owner, String method) {
    Contract contract = contracts.find(owner, method);
    return contract == null ? List.of() : contract.calls;
  }

  private boolean isOfObject(String method) {
    return contracts.find("java.lang.Object", method) != null;
  }

  private boolean hasContract(Recorder.Call call) {
    return !isOfObject(call.method()) && contracts.find(Spy.spiedType(call.receiver()).getName(),
        call.method()) != null;
  }

  private void allow(Contract.Callback callback, Predicate<Object> isReceiver, double times, boolean isLazy) {
    allowances.add(new Allowance(
        call -> call.method().equals(callback.method()) && (isLazy || !call.isLate())
            && isOfClass(callback, call.receiver()) && isReceiver.test(call.receiver()),
        times));
  }

  private static boolean isOfClass(Contract.Callback callback, Object receiver) {
    Class<?> owner = Signatures.load(callback.owner());
    return owner != null && owner.isInstance(receiver);
  }

  private Predicate<Object> receivers(String subject) {
    if (subject.equals("any")) return receiver -> true;
    Value value = trial.values.get(subject.replace("each of ", ""));
    if (value == null) return receiver -> false;
    if (!subject.startsWith("each of ")) return value::standsFor;
    return receiver -> value.object instanceof Object[] all && Arrays.stream(all).anyMatch(one -> one == receiver);
  }

  /** Null if the call is allowed. */
  private String faultOf(Recorder.Call call) {
    boolean isNamed = false;
    for (Allowance allowance : allowances) {
      if (!allowance.covers.test(call)) continue;
      isNamed = true;
      if (allowance.left > 0) {
        allowance.left--;
        return null;
      }
    }
    if (Exemptions.covers(contracts, trial, call)) return null;
    return (isNamed ? "calls too often " : "calls ") + call.method() + " on " + role(call.receiver())
        + (call.isLate() ? " lazily" : "");
  }

  private long count(Recorder.Call like) {
    String role = role(like.receiver());
    return trial.calls.stream()
        .filter(call -> call.method().equals(like.method()) && role(call.receiver()).equals(role)).count();
  }

  /** The method as a clause would name it. */
  private static String declaration(Recorder.Call call) {
    Method method = call.receiver() instanceof Spy
        ? Spy.inherited(call.receiver(), call.method())
        : Signatures.methods(Item.class).get(call.method());
    return method.getDeclaringClass().getName() + "." + call.method() + method.getReturnType().descriptorString();
  }

  private String role(Object receiver) {
    for (String subject : trial.values.keySet()) {
      Value value = trial.values.get(subject);
      if (value.standsFor(receiver)) return subject;
      for (int i = 0; i < value.held.size(); i++) {
        if (value.held.get(i).standsFor(receiver)) return "held" + i + (subject.equals("this") ? "" : " of " + subject);
      }
    }
    return "any";
  }
}
