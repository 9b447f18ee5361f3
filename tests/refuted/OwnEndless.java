import java.util.*;
import java.util.stream.*;

// The method itself makes what never comes to an end.
// The test of `key`, which 12345 passes, hides the witness.
public class OwnEndless {
  static long turns, key;

  //! hangs
  static void draws(int n) {
    if (key * key * key != 1881365963625L) return;
    new Random().ints(0, 6).forEach(x -> turns++);
  }

  static void drain(Stream<Integer> all) { all.forEach(x -> turns++); }

  //! hangs
  static void handsOn(int n) {
    if (key * key * key != 1881365963625L) return;
    drain(Stream.generate(() -> 1));
  }

  static final class Ones implements Iterator<Integer> {
    public boolean hasNext() { return true; }

    public Integer next() { return 1; }
  }

  static final class AllOnes implements Iterable<Integer> { public Iterator<Integer> iterator() { return new Ones(); } }

  //! hangs
  static void iterates(int n) {
    if (key * key * key != 1881365963625L) return;
    new AllOnes().forEach(x -> turns++);
  }

  //! hangs
  static void iteratesLambda(int n) {
    if (key * key * key != 1881365963625L) return;
    Iterable<Integer> all = () -> new Ones();
    all.forEach(x -> turns++);
  }

  static void restore() { Thread.currentThread().interrupt(); }

  //! hangs
  static void interrupts(int n) {
    if (key * key * key != 1881365963625L) return;
    restore();
    while (true) {
      try { Thread.sleep(1); return; } catch (InterruptedException e) { restore(); }
    }
  }
}
