package bytebound.processor;

import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;

/**
 * The grammar of bounds, as {@code cost/src/formula/syntax.rs} reads it. Each rule tells what its
 * part of the formula is.
 */
final class FormulaSyntax {
  private static final int DEEPEST_NESTING = 64;
  private static final List<String> FUNCTIONS =
      Arrays.asList("nat", "floor", "ceil", "log2", "sqrt", "max", "min");
  private static final List<String> MEASURES =
      Arrays.asList("len", "maxlen", "depth", "nodes", "count");
  /** The names of classes without their spaces, up to n^16 and log^31 n. */
  private static final Pattern CLASSES =
      Pattern.compile(
          "EXP|O\\((1|(?!\\))(sqrtn|n(\\^([2-9]|1[0-6]))?)?(log(\\^([2-9]|[12]\\d|3[01]))?n)?)\\)");

  /** What a formula is, as far as a divisor or a power cares. */
  private enum Part {
    ZERO,
    CONSTANT,
    VARIABLE;

    Part with(Part other) {
      return this == VARIABLE || other == VARIABLE ? VARIABLE : CONSTANT;
    }
  }

  private final Cursor cursor;
  private int depth;

  private FormulaSyntax(String text) {
    cursor = new Cursor(text);
  }

  static void checkFormula(String text) throws Mistake {
    FormulaSyntax syntax = new FormulaSyntax(text);
    syntax.sum();
    if (!syntax.cursor.isAtEnd()) {
      throw syntax.cursor.mistake("expected an operator");
    }
  }

  /** A limit is a class or a formula. */
  static void checkLimit(String text) throws Mistake {
    StringBuilder squeezed = new StringBuilder();
    text.codePoints().filter(c -> !Cursor.isSpace(c)).forEach(squeezed::appendCodePoint);
    if (CLASSES.matcher(squeezed).matches()) {
      return;
    }
    if (new Cursor(text).sees("O(")) {
      throw new Mistake(1, "expected a class such as `O(1)`, `O(n log n)` or `O(n^2)`");
    }
    checkFormula(text);
  }

  private Part sum() throws Mistake {
    Part sum = product();
    while (cursor.eat("+") || cursor.eat("-")) {
      sum = sum.with(product());
    }
    return sum;
  }

  private Part product() throws Mistake {
    Part product = factor();
    while (true) {
      boolean divides = cursor.eat("/");
      if (!divides && !cursor.eat("*")) {
        return product;
      }
      Part next = factor();
      if (divides && next != Part.CONSTANT) {
        throw cursor.mistake("a divisor must be a positive number");
      }
      product = product.with(next);
    }
  }

  private Part factor() throws Mistake {
    if (depth == DEEPEST_NESTING) {
      throw cursor.mistake("the formula is nested too deeply");
    }
    depth++;
    Part factor = cursor.eat("-") ? factor().with(Part.CONSTANT) : power();
    depth--;
    return factor;
  }

  private Part power() throws Mistake {
    Part base = primary();
    if (!cursor.eat("^")) {
      return base;
    }
    Part exponent = factor();
    if (base == Part.VARIABLE && exponent == Part.VARIABLE) {
      throw cursor.mistake("a power needs a number as its base or as its exponent");
    }
    return base.with(exponent);
  }

  private Part primary() throws Mistake {
    if (cursor.eat("(")) {
      Part inner = sum();
      cursor.expect(")");
      return inner;
    }
    int start = cursor.position();
    String word = path();
    if (word.isEmpty()) {
      throw cursor.mistake("expected a number, a size or a function");
    }
    if (Cursor.isDigit(word.charAt(0))) {
      if (!word.matches("[0-9_]+")) {
        throw cursor.mistakeAt(start, "`" + word + "` is not an integer");
      }
      return word.matches("[0_]+") ? Part.ZERO : Part.CONSTANT;
    }
    return cursor.eat("(") ? call(word, start) : Part.VARIABLE;
  }

  private Part call(String name, int start) throws Mistake {
    if (FUNCTIONS.contains(name)) {
      Part result = sum().with(Part.CONSTANT);
      while ((name.equals("max") || name.equals("min")) && cursor.eat(",")) {
        result = result.with(sum());
      }
      cursor.expect(")");
      return result;
    }
    if (name.equals("cost")) {
      method();
    } else if (name.equals("result")) {
      result();
    } else if (MEASURES.contains(name)) {
      measured();
    } else {
      throw cursor.mistakeAt(start, "there is no function `" + name + "`");
    }
    return Part.VARIABLE;
  }

  private void measured() throws Mistake {
    if (cursor.eat("result(")) {
      result();
    } else if (path().isEmpty()) {
      throw cursor.mistake("expected a parameter or a field");
    }
    cursor.expect(")");
  }

  private String path() {
    StringBuilder path = new StringBuilder();
    while (true) {
      String part = cursor.takeWhile(c -> Cursor.isInWord(c) || ".[]".indexOf(c) >= 0);
      path.append(part);
      if (!part.endsWith("[") || !cursor.eatAdjacent("*]")) {
        return path.toString();
      }
      path.append("*]");
    }
  }

  private void result() throws Mistake {
    method();
    path();
  }

  private void method() throws Mistake {
    cursor.expect("\"");
    cursor.takeWhile(c -> c != '"');
    cursor.expect("\"");
    cursor.expect(")");
  }
}
