package bytebound.processor;

import java.math.BigInteger;
import java.util.Arrays;
import java.util.List;

/** The grammar of assertions, as {@code amortized/src/syntax/} reads it. */
final class AssertionSyntax {
  private static final int MOST_TERMS = 512;
  private static final int MOST_FACTORS = 4;
  private static final List<String> KINDS = Arrays.asList("int", "long", "float", "double", "ref");
  /** A structure's position is the number of its terms, less one. */
  private static final List<String> STRUCTURES = Arrays.asList("tree", "lseg", null, "dlseg");

  /** A rule of the grammar. */
  private interface Rule {
    void read() throws Mistake;
  }

  private final String annotation;
  private final Cursor cursor;
  private int terms;

  private AssertionSyntax(String annotation, String text) {
    this.annotation = annotation;
    cursor = new Cursor(text);
  }

  /** The annotation is {@code Requires}, {@code Ensures} or {@code Invariant}. */
  static void check(String annotation, String text) throws Mistake {
    new AssertionSyntax(annotation, text).cases();
  }

  private void cases() throws Mistake {
    while (true) {
      if (eatWord("exists")) {
        existentials();
      }
      cursor.expect("{");
      part(this::fact);
      part(this::atom);
      amount();
      cursor.expect("}");
      if (cursor.isAtEnd()) {
        return;
      }
      cursor.expect("||");
    }
  }

  private void existentials() throws Mistake {
    while (true) {
      word("the name of a variable");
      cursor.expect(":");
      kind();
      if (cursor.sees(".") || cursor.sees("{")) {
        cursor.expect(".");
        return;
      }
      cursor.eat(",");
    }
  }

  private void kind() throws Mistake {
    oneOf(KINDS, "`int`, `long`, `float`, `double` or `ref`");
  }

  /** A list, which may be empty, and the bar that ends it. */
  private void part(Rule item) throws Mistake {
    for (boolean isFirst = true; !cursor.eat("|"); isFirst = false) {
      if (!isFirst && !cursor.eat(",") && !cursor.eat("*")) {
        throw cursor.mistake("expected `,`, `*` or `|`");
      }
      item.read();
    }
  }

  private void fact() throws Mistake {
    if (cursor.sees("lseg(") || cursor.sees("dlseg(") || cursor.sees("tree(") || cursor.sees("[")) {
      throw cursor.mistake("expected `|` before the cells");
    }
    term();
    if (!cursor.eat("==") && !cursor.eat("!=")) {
      throw cursor.mistake("expected `==` or `!=`");
    }
    term();
  }

  private void atom() throws Mistake {
    if (cursor.eat("[")) {
      cell();
      return;
    }
    int ends = 1 + oneOf(STRUCTURES, "`lseg`, `dlseg`, `tree` or `[`");
    if (cursor.eat("[")) {
      do {
        word("the name of a field");
      } while (cursor.eat(","));
      cursor.expect("]");
    }
    cursor.expect("(");
    rates();
    for (int end = 0; end < ends; end++) {
      cursor.expect(",");
      term();
    }
    cursor.expect(")");
  }

  private void cell() throws Mistake {
    boolean isBracketed = cursor.eat("(");
    term();
    if (isBracketed) {
      cursor.expect(")");
    }
    cursor.expect(".");
    word("the name of a field");
    if (cursor.eat(":")) {
      kind();
    }
    cursor.expect("->");
    if (!cursor.eat("?")) {
      term();
    }
    cursor.expect("]");
  }

  private void term() throws Mistake {
    int start = cursor.skipSpace();
    if (++terms > MOST_TERMS) {
      throw cursor.mistake("the assertion is too long");
    }
    boolean isNegative = cursor.eat("-");
    if (number() >= 0) {
      return;
    }
    if (isNegative) {
      throw cursor.mistake("expected a number");
    }
    boolean isMarked = cursor.eat("@");
    String word = word("`@arg`, `@var`, `@ret`, `null` or a variable");
    if (isMarked && !word.equals("this")) {
      markedTerm(word, start);
    }
  }

  private void markedTerm(String word, int start) throws Mistake {
    if (word.equals("arg")) {
      word("the name of a parameter");
    } else if (word.equals("var") && annotation.equals("Invariant")) {
      word("the name of a local variable");
    } else if (word.equals("var")) {
      throw cursor.mistakeAt(start, "only an invariant can speak of `@var`");
    } else if (!word.equals("ret")) {
      throw cursor.mistakeAt(start, "expected `@arg`, `@var` or `@ret`");
    } else if (!annotation.equals("Ensures")) {
      throw cursor.mistakeAt(start, "only a postcondition can speak of `@ret`");
    }
  }

  private void rates() throws Mistake {
    boolean isList = cursor.eat("[");
    amount();
    for (int count = 1; isList && cursor.eat(","); count++) {
      if (count == MOST_FACTORS) {
        cursor.skipSpace();
        throw cursor.mistake("tokens lie on at most " + MOST_FACTORS + " nodes together");
      }
      amount();
    }
    if (isList) {
      cursor.expect("]");
    }
  }

  private void amount() throws Mistake {
    if (!cursor.sees("}")) {
      do {
        product();
      } while (cursor.eat("+") || cursor.eat("-"));
    }
  }

  private void product() throws Mistake {
    int sizes = 0;
    int unknowns = 0;
    do {
      int start = cursor.skipSpace();
      if (size()) {
        if (++sizes > MOST_FACTORS) {
          throw cursor.mistakeAt(start, "an amount multiplies at most " + MOST_FACTORS + " sizes");
        }
      } else if (number() < 0) {
        word("a number, a resource variable, `nat(` or `len(`");
        if (++unknowns > 1) {
          throw cursor.mistakeAt(start, "an amount cannot multiply two variables");
        }
      }
      if (cursor.eat("/")) {
        int divisor = cursor.skipSpace();
        if (number() <= 0) {
          throw cursor.mistakeAt(divisor, "a divisor must be a positive number");
        }
      }
    } while (cursor.eat("*"));
  }

  private boolean size() throws Mistake {
    if (!eatCall("nat")) {
      return length();
    }
    cursor.eat("-");
    do {
      if ((number() < 0 || cursor.eat("*")) && !length()) {
        term();
      }
    } while (cursor.eat("+") || cursor.eat("-"));
    cursor.expect(")");
    return true;
  }

  private boolean length() throws Mistake {
    if (!eatCall("len")) {
      return false;
    }
    term();
    cursor.expect(")");
    return true;
  }

  /** A natural number if one is next, and else -1. */
  private long number() throws Mistake {
    int start = cursor.skipSpace();
    String word = cursor.takeWhile(Cursor::isInWord);
    if (word.isEmpty() || !Cursor.isDigit(word.charAt(0))) {
      cursor.moveTo(start);
      return -1;
    }
    if (!word.matches("[0-9]+") || new BigInteger(word).bitLength() >= Long.SIZE) {
      throw cursor.mistakeAt(start, "`" + word + "` is not a 64-bit integer");
    }
    return Long.parseLong(word);
  }

  private String word(String expected) throws Mistake {
    int start = cursor.skipSpace();
    String word = cursor.takeWhile(Cursor::isInWord);
    if (word.isEmpty() || Cursor.isDigit(word.charAt(0))) {
      throw cursor.mistakeAt(start, "expected " + expected);
    }
    return word;
  }

  /** Gives the position of the next word among these. */
  private int oneOf(List<String> words, String expected) throws Mistake {
    int start = cursor.skipSpace();
    int position = words.indexOf(word(expected));
    if (position < 0) {
      throw cursor.mistakeAt(start, "expected " + expected);
    }
    return position;
  }

  private boolean eatWord(String word) {
    int start = cursor.skipSpace();
    boolean isNext = cursor.takeWhile(Cursor::isInWord).equals(word);
    if (!isNext) {
      cursor.moveTo(start);
    }
    return isNext;
  }

  private boolean eatCall(String word) {
    int start = cursor.position();
    boolean isNext = eatWord(word) && cursor.eat("(");
    if (!isNext) {
      cursor.moveTo(start);
    }
    return isNext;
  }
}
