package bytebound.processor;

/** A syntax error in the string of an annotation. */
final class Mistake extends Exception {
  private static final long serialVersionUID = 1;

  /** Counted in code points, from 1. */
  final int column;

  Mistake(int column, String problem) {
    super(problem);
    this.column = column;
  }
}
