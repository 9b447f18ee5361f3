import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A formula in the grammar of bounds. What has no known value is infinite. */
final class Formula {
  private static final Pattern TOKEN =
      Pattern.compile("cost\\(\"[^\"]*\"\\)|(len|shown|total|width|value)\\(\\w+\\)|\\w+|\\S");
  private static final double UNKNOWN = Double.POSITIVE_INFINITY;

  final String text;
  private final List<String> tokens = new ArrayList<>();
  private final ToDoubleFunction<Quantities> root;
  private int next;

  Formula(String text) {
    this.text = text;
    for (Matcher token = TOKEN.matcher(text); token.find(); ) tokens.add(token.group());
    root = sum();
    if (next < tokens.size()) throw malformed();
  }

  double at(Quantities quantities) {
    double value = root.applyAsDouble(quantities);
    return Double.isNaN(value) ? UNKNOWN : value;
  }

  /** No calls of something unknown still cost nothing. */
  static double product(double a, double b) {
    return a == 0 || b == 0 ? 0 : a * b;
  }

  private ToDoubleFunction<Quantities> sum() {
    ToDoubleFunction<Quantities> sum = term();
    while (accept("+") || accept("-")) {
      int sign = tokens.get(next - 1).equals("+") ? 1 : -1;
      ToDoubleFunction<Quantities> left = sum, right = term();
      sum = q -> left.applyAsDouble(q) + sign * right.applyAsDouble(q);
    }
    return sum;
  }

  private ToDoubleFunction<Quantities> term() {
    ToDoubleFunction<Quantities> term = atom();
    while (accept("*") || accept("/")) {
      boolean divides = tokens.get(next - 1).equals("/");
      ToDoubleFunction<Quantities> left = term, right = atom();
      term = q -> product(left.applyAsDouble(q), divides ? 1 / right.applyAsDouble(q) : right.applyAsDouble(q));
    }
    return term;
  }

  private ToDoubleFunction<Quantities> atom() {
    if (next == tokens.size()) throw malformed();
    String token = tokens.get(next++);
    if (token.equals("(")) return closed(sum());
    if (token.equals("many") || token.startsWith("cost(")) return q -> UNKNOWN;
    if (Character.isDigit(token.charAt(0))) {
      double number = Double.parseDouble(token);
      return q -> number;
    }
    if (accept("(")) return function(token);
    if (!token.matches("\\w+\\(.*|arg\\d+|result|steps")) throw malformed();
    boolean isLength = token.startsWith("len(");
    String subject = isLength ? token.substring(4, token.length() - 1) : token;
    return q -> {
      if (isLength && BigInteger.ZERO.equals(q.value(subject))) return 0;
      BigInteger value = q.value(token);
      return value == null ? UNKNOWN : value.doubleValue();
    };
  }

  private ToDoubleFunction<Quantities> function(String name) {
    ToDoubleFunction<Quantities> a = sum(), b = closed(accept(",") ? sum() : a);
    return switch (name) {
      case "nat" -> q -> Math.max(0, a.applyAsDouble(q));
      case "log2" -> q -> Math.log(Math.max(1, a.applyAsDouble(q))) / Math.log(2);
      case "min" -> q -> Math.min(a.applyAsDouble(q), b.applyAsDouble(q));
      case "max" -> q -> Math.max(a.applyAsDouble(q), b.applyAsDouble(q));
      default -> throw malformed();
    };
  }

  private ToDoubleFunction<Quantities> closed(ToDoubleFunction<Quantities> inner) {
    if (!accept(")")) throw malformed();
    return inner;
  }

  private boolean accept(String token) {
    boolean isNext = next < tokens.size() && tokens.get(next).equals(token);
    if (isNext) next++;
    return isNext;
  }

  private IllegalArgumentException malformed() {
    return new IllegalArgumentException("`" + text + "` is not a formula");
  }
}
