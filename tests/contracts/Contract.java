import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The clauses below one `method` line. docs/contracts.md says what they mean. */
final class Contract {
  private static final Pattern CALLBACK =
      Pattern.compile("(\\S+)\\.([^.(]+\\([^)]*\\))\\S+ on (.+?) times (.+?)( lazily)?");
  private static final Pattern LENGTH_AFTER = Pattern.compile("len'\\((\\w+)\\)");

  /** A `calls` clause. The method is a name and parameters, as {@link Signatures} gives them. */
  record Callback(String owner, String method, String receiver, Formula times, boolean isLazy) {
    boolean isOnHeld() {
      return receiver.startsWith("held");
    }
  }

  /** The file and line. */
  final String place;
  final String owner;
  final List<String> methods;
  final List<Comparison> requires = new ArrayList<>();
  final List<List<Comparison>> ensures = new ArrayList<>();
  final List<String> thrown = new ArrayList<>();
  final List<String> holds = new ArrayList<>();
  final List<Callback> calls = new ArrayList<>();
  final Set<String> writes = new HashSet<>();
  final Set<String> resizes = new HashSet<>();
  final Set<String> assumes = new HashSet<>();
  String returns = "";
  String gives;
  String stores;
  boolean allocates;
  Formula cost;
  Formula bytes;
  Formula objects;

  Contract(String place, String owner, List<String> methods) {
    this.place = place;
    this.owner = owner;
    this.methods = methods;
  }

  void addClause(String keyword, String rest) {
    switch (keyword) {
      case "requires" -> requires.addAll(comparisons(rest));
      case "ensures" -> ensures.add(comparisons(rest));
      case "throws" -> thrown.add(rest);
      case "writes" -> writes.add(rest);
      case "resizes" -> resizes.add(rest);
      case "holds" -> holds.add(rest);
      case "assumes" -> assumes.add(rest);
      case "allocates" -> allocates = true;
      case "cost" -> cost = new Formula(rest);
      case "bytes" -> bytes = new Formula(rest);
      case "objects" -> objects = new Formula(rest);
      case "calls" -> calls.add(callback(rest));
      case "returns" -> {
        returns = rest;
        allocates |= rest.startsWith("new");
      }
      case "gives" -> gives = rest;
      case "stores" -> stores = rest;
      case "implements", "initialises", "passes" -> {}
      default -> throw new IllegalArgumentException("`" + keyword + "` is not a clause");
    }
  }

  /** The class that `returns` names, or null. */
  String madeClass() {
    return returns.contains(" ") ? returns.substring(returns.indexOf(' ') + 1) : null;
  }

  double steps(Quantities quantities) {
    return cost == null ? 1 : cost.at(quantities);
  }

  double chargedBytes(Quantities quantities) {
    return bytes != null ? bytes.at(quantities) : allocates ? 16 + 8 * steps(quantities) : 0;
  }

  double chargedObjects(Quantities quantities) {
    return objects != null ? objects.at(quantities) : allocates ? 1 : 0;
  }

  private List<Comparison> comparisons(String text) {
    LENGTH_AFTER.matcher(text).results().forEach(length -> resizes.add(length.group(1)));
    return List.of(text.split(",")).stream().map(Comparison::parse).toList();
  }

  private static Callback callback(String text) {
    Matcher parts = CALLBACK.matcher(text);
    if (!parts.matches()) throw new IllegalArgumentException("`" + text + "` is not a callback");
    Formula times = new Formula(parts.group(4));
    return new Callback(parts.group(1), parts.group(2), parts.group(3), times, parts.group(5) != null);
  }

  @Override
  public String toString() {
    return place + " " + owner + "." + methods.get(0) + (methods.size() > 1 ? " ..." : "");
  }
}
