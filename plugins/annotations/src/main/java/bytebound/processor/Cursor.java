package bytebound.processor;

import java.util.function.IntPredicate;

/** A position in a string. Its classes of characters are those of the verifier. */
final class Cursor {
  private static final int NEXT_LINE = 0x85;

  private final String text;
  private int position;

  Cursor(String text) {
    this.text = text;
  }

  static boolean isSpace(int c) {
    return Character.isSpaceChar(c) || c >= '\t' && c <= '\r' || c == NEXT_LINE;
  }

  static boolean isDigit(int c) {
    return c >= '0' && c <= '9';
  }

  static boolean isInWord(int c) {
    int type = Character.getType(c);
    boolean isNumber = type == Character.DECIMAL_DIGIT_NUMBER || type == Character.OTHER_NUMBER;
    return Character.isAlphabetic(c) || isNumber || c == '_' || c == '$';
  }

  int position() {
    return position;
  }

  void moveTo(int target) {
    position = target;
  }

  /** Gives the position of the next token. */
  int skipSpace() {
    takeWhile(Cursor::isSpace);
    return position;
  }

  boolean isAtEnd() {
    return skipSpace() == text.length();
  }

  boolean sees(String symbol) {
    return text.startsWith(symbol, skipSpace());
  }

  boolean eat(String symbol) {
    skipSpace();
    return eatAdjacent(symbol);
  }

  /** As {@link #eat}, but with no space before the symbol. */
  boolean eatAdjacent(String symbol) {
    boolean isThere = text.startsWith(symbol, position);
    position += isThere ? symbol.length() : 0;
    return isThere;
  }

  void expect(String symbol) throws Mistake {
    if (!eat(symbol)) {
      throw mistake("expected `" + symbol + "`");
    }
  }

  String takeWhile(IntPredicate belongs) {
    int start = position;
    while (position < text.length() && belongs.test(text.codePointAt(position))) {
      position = text.offsetByCodePoints(position, 1);
    }
    return text.substring(start, position);
  }

  Mistake mistake(String problem) {
    return mistakeAt(position, problem);
  }

  Mistake mistakeAt(int index, String problem) {
    return new Mistake(text.codePointCount(0, index) + 1, problem);
  }
}
