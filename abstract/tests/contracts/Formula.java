import java.math.BigInteger;
import java.util.*;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** The value of a formula or a comparison in one call. */
class Formula {
  /** A size that cannot be observed. */
  static class Unobserved extends RuntimeException {
    Unobserved() { super(null, null, false, false); }
  }

  private static final Pattern TOKEN = Pattern.compile("cost\\(\"[^\"]*\"\\)|len'?\\(\\w+\\)|\\w+|[<>=]=|\\S");
  private static final Map<String, List<String>> TOKENS = new HashMap<>();
  /** Stands for `cost(..)`, which has no limit. */
  private static final BigInteger HUGE = BigInteger.valueOf(1_000_000);

  private final Deque<String> tokens;
  private final Function<String, Long> sizes;

  private Formula(String text, Function<String, Long> sizes) {
    tokens = new ArrayDeque<>(
        TOKENS.computeIfAbsent(text, t -> TOKEN.matcher(t).results().map(MatchResult::group).toList()));
    this.sizes = sizes;
  }

  static long value(String text, Function<String, Long> sizes) {
    try {
      return new Formula(text, sizes).sum().longValueExact();
    } catch (Unobserved e) {
      return HUGE.longValue();
    }
  }

  /** Whether none of the comparisons is seen to fail. */
  static boolean holds(String comparisons, Function<String, Long> sizes) {
    for (String comparison : comparisons.split(",")) {
      try {
        if (!new Formula(comparison, sizes).comparison()) return false;
      } catch (Unobserved e) {
        // The others may still fail.
      }
    }
    return true;
  }

  private boolean comparison() {
    BigInteger left = sum();
    String relation = tokens.pop();
    int order = left.compareTo(sum());
    return order == 0 ? relation.endsWith("=") : relation.startsWith(order < 0 ? "<" : ">");
  }

  private boolean takes(String token) { return token.equals(tokens.peek()) && tokens.pop() != null; }

  private BigInteger sum() {
    BigInteger sum = product();
    while (true) {
      if (takes("+")) sum = sum.add(product());
      else if (takes("-")) sum = sum.subtract(product());
      else return sum;
    }
  }

  private BigInteger product() {
    BigInteger product = atom();
    while (takes("*")) product = product.multiply(atom());
    return product;
  }

  private BigInteger atom() {
    String token = tokens.pop();
    if (token.equals("-")) return atom().negate();
    if (Character.isDigit(token.charAt(0))) return new BigInteger(token);
    if (token.startsWith("cost(")) return HUGE;
    if (!token.equals("(") && !takes("(")) {
      Long size = sizes.apply(token);
      if (size == null) throw new Unobserved();
      return BigInteger.valueOf(size);
    }
    BigInteger first = sum(), second = takes(",") ? sum() : null;
    if (!takes(")")) throw new IllegalArgumentException("no `)` after " + token);
    return switch (token) {
      case "(" -> first;
      case "nat" -> first.max(BigInteger.ZERO);
      case "min" -> first.min(second);
      case "max" -> first.max(second);
      case "log2" -> BigInteger.valueOf(first.max(BigInteger.ONE).bitLength() - 1);
      default -> throw new IllegalArgumentException("no function " + token);
    };
  }
}
