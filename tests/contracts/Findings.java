import java.io.PrintStream;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;

/** What runs have done that contracts do not allow, with the gravest example of each. */
final class Findings {
  private record Example(double gravity, String text) {}

  private final Map<String, Example> examples = new TreeMap<>();

  void add(Trial trial, String fault) {
    add(trial, fault, 0, () -> "");
  }

  void add(Trial trial, String fault, double gravity, Supplier<String> detail) {
    examples.compute(trial.target.contract() + ": " + fault,
        (key, known) -> known != null && known.gravity >= gravity ? known : new Example(gravity, trial + detail.get()));
  }

  boolean isEmpty() {
    return examples.isEmpty();
  }

  boolean has(Contract contract, String fault) {
    return examples.keySet().stream().anyMatch(found -> found.startsWith(contract + ": " + fault));
  }

  void print(PrintStream out) {
    examples.forEach((fault, example) -> out.println("REFUTED " + fault + "\n    " + example.text));
  }
}
