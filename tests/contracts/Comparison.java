import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A linear comparison, as the difference of its sides. */
record Comparison(String text, String relation, List<Term> terms) {
  private static final Pattern SIDES = Pattern.compile("(.+?)(==|<=|>=|<|>)(.+)");

  /** A constant has no quantity. */
  record Term(BigInteger factor, String quantity) {}

  static Comparison parse(String text) {
    Matcher sides = SIDES.matcher(text.replace(" ", ""));
    if (!sides.matches()) throw new IllegalArgumentException("`" + text + "` is not a comparison");
    List<Term> terms = new ArrayList<>();
    addTerms(sides.group(1), BigInteger.ONE, terms);
    addTerms(sides.group(3), BigInteger.ONE.negate(), terms);
    return new Comparison(text.trim(), sides.group(2), terms);
  }

  private static void addTerms(String side, BigInteger sign, List<Term> terms) {
    for (String term : side.replace("-", "+-").split("\\+")) {
      if (term.isEmpty()) continue;
      BigInteger factor = term.startsWith("-") ? sign.negate() : sign;
      String quantity = null;
      for (String part : term.replace("-", "").split("\\*")) {
        if (Character.isDigit(part.charAt(0))) factor = factor.multiply(new BigInteger(part));
        else quantity = part;
      }
      terms.add(new Term(factor, quantity));
    }
  }

  /** What cannot be measured refutes nothing. */
  boolean mayHold(Quantities quantities) {
    BigInteger difference = BigInteger.ZERO;
    for (Term term : terms) {
      BigInteger value = term.quantity == null ? BigInteger.ONE : quantities.value(term.quantity);
      if (value == null) return true;
      difference = difference.add(term.factor.multiply(value));
    }
    int sign = difference.signum();
    return sign == 0 ? relation.contains("=") : relation.startsWith(sign < 0 ? "<" : ">");
  }
}
