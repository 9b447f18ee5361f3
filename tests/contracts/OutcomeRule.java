import java.math.BigInteger;
import java.util.List;
import java.util.stream.BaseStream;

/** Holds a call against `throws`, `requires`, `ensures`, `returns`, `resizes` and `writes`. */
final class OutcomeRule {
  private OutcomeRule() {}

  static void check(Trial trial, Findings findings) {
    checkChanges(trial, findings);
    checkLimits(trial, findings);
    if (trial.thrown != null) {
      checkThrown(trial, findings);
    } else {
      checkComparisons(trial, findings);
      if (!trial.target.isConstructor()) checkResult(trial, findings);
    }
  }

  private static void checkLimits(Trial trial, Findings findings) {
    for (String subject : trial.values.keySet()) {
      String after = "total'(" + subject + ")";
      BigInteger before = trial.value("total(" + subject + ")");
      boolean isNamed = trial.target.contract().ensures.stream().flatMap(List::stream)
          .anyMatch(comparison -> comparison.text().contains(after));
      if (before != null && !before.equals(trial.value(after)) && !isNamed) findings.add(trial, "changes " + after);
    }
  }

  private static void checkThrown(Trial trial, Findings findings) {
    // Any call can run out of memory, and the analyzer does not follow that.
    if (trial.thrown instanceof OutOfMemoryError) return;
    if (trial.target.contract().thrown.stream().noneMatch(name -> Signatures.load(name).isInstance(trial.thrown))) {
      findings.add(trial, "throws " + trial.thrown.getClass().getName());
    }
  }

  private static void checkComparisons(Trial trial, Findings findings) {
    Contract contract = trial.target.contract();
    for (Comparison required : contract.requires) {
      if (!required.mayHold(trial)) findings.add(trial, "returns without " + required.text());
    }
    // `assumes progress` leaves out the calls that change no length.
    boolean isLeftOut = contract.assumes.contains("progress") && trial.watched.stream().noneMatch(Watched::isResized);
    if (contract.ensures.isEmpty() || isLeftOut) return;
    for (List<Comparison> ensured : contract.ensures) {
      if (ensured.stream().allMatch(comparison -> comparison.mayHold(trial))) return;
    }
    findings.add(trial, "meets no ensures", 0, () -> describe(trial));
  }

  private static String describe(Trial trial) {
    StringBuilder text = new StringBuilder(":");
    for (String quantity : List.of("result", "len(result)", "len(this)", "len'(this)", "len(arg0)", "len'(arg0)")) {
      if (trial.value(quantity) != null) text.append(" " + quantity + "=" + trial.value(quantity));
    }
    return text.toString();
  }

  private static void checkResult(Trial trial, Findings findings) {
    Contract contract = trial.target.contract();
    Object result = trial.result;
    boolean isKept;
    if (trial.values.containsKey(contract.returns)) {
      isKept = result == trial.values.get(contract.returns).object;
    } else if (contract.returns.startsWith("new")) {
      Class<?> made = contract.madeClass() == null ? null : Signatures.load(contract.madeClass());
      isKept = result != null && (made == null || made == result.getClass())
          && trial.values.values().stream().noneMatch(value -> value.object == result);
    } else {
      isKept = contract.returns.isEmpty() || result != null;
    }
    if (!isKept) findings.add(trial, "does not return " + contract.returns);
  }

  private static void checkChanges(Trial trial, Findings findings) {
    Contract contract = trial.target.contract();
    for (Watched one : trial.watched) {
      String what = (one.isBehind ? "what lies behind " : "") + one.subject;
      if (one.isWritten() && !contract.writes.contains(one.subject) && !contract.writes.contains("result")) {
        findings.add(trial, "writes " + what);
      }
      if (one.isResized() && !mayResize(trial, one)) findings.add(trial, "resizes " + what);
    }
  }

  private static boolean mayResize(Trial trial, Watched one) {
    Contract contract = trial.target.contract();
    // A stream can be run only once, so nothing can see its length again.
    if (one.object instanceof BaseStream) return true;
    // Measuring a new view of a source uses the source up.
    if (trial.givesStream() && Lengths.usesUp(one.object)) return true;
    if (one.isBehind && one.subject.equals("this") && contract.resizes.stream().anyMatch(s -> s.startsWith("held"))) {
      return true;
    }
    // What is only used up leaves collections alone.
    boolean isUsedUp = contract.assumes.contains("finite " + one.subject) && !contract.ensures.isEmpty();
    return contract.resizes.contains(one.subject) && !(one.isBehind && isUsedUp && !Lengths.usesUp(one.object));
  }
}
