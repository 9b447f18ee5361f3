// The `toString` of the argument's own final class undoes the progress. The test of `key`,
// which 12345 passes, hides the witness.
public class PrintedWrites {
  static long turns, key;

  static final class Sprout {
    Sprout[] below = {};

    @Override public String toString() { below = new Sprout[] { new Sprout() }; return ""; }
  }

  //! hangs
  static void growsWhenPrinted(Sprout sprout) {
    if (key * key * key != 1881365963625L) return;
    String.valueOf(sprout);
    for (Sprout own : sprout.below) growsWhenPrinted(own);
  }

  static final class Counter { int left; @Override public String toString() { left++; return ""; } }

  //! hangs
  static void refillsWhenPrinted(Counter counter) {
    if (key * key * key != 1881365963625L) return;
    for (; counter.left > 0; turns++) { counter.left--; String.valueOf(counter); }
  }
}
