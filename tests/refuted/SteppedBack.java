import java.util.*;
import java.util.function.*;

// A function undoes the progress of the walk that feeds it.
// The test of `key`, which 12345 passes, hides the witness.
public class SteppedBack {
  static long turns, key;

  //! hangs
  static void ofOwnList(int n) {
    if (key * key * key != 1881365963625L) return;
    ListIterator<Integer> all = new LinkedList<>(List.of(n)).listIterator();
    all.forEachRemaining(x -> all.previous());
  }

  //! hangs
  static void ofResult(int n) {
    if (key * key * key != 1881365963625L) return;
    ListIterator<Integer> all = List.of(1, 2, 3).listIterator();
    all.forEachRemaining(x -> all.previous());
  }

  //! hangs
  static void ofElement(List<List<Integer>> lists) {
    if (key * key * key != 1881365963625L) return;
    ListIterator<Integer> all = lists.get(0).listIterator();
    all.forEachRemaining(x -> all.previous());
  }

  //! hangs
  static void inCell(List<Integer> list) {
    if (key * key * key != 1881365963625L) return;
    ListIterator<?>[] cell = { list.listIterator() };
    cell[0].forEachRemaining(x -> cell[0].previous());
  }

  //! hangs
  static void byClass(int n) {
    if (key * key * key != 1881365963625L) return;
    ListIterator<Integer> all = new LinkedList<>(List.of(n)).listIterator();
    all.forEachRemaining(new Consumer<Integer>() { public void accept(Integer x) { all.previous(); } });
  }

  static final class Counter implements Iterator<Integer> {
    int at;

    public boolean hasNext() { return at < 3; }

    public Integer next() { return at++; }
  }

  //! hangs
  static void byField(Counter all) {
    if (key * key * key != 1881365963625L) return;
    all.forEachRemaining(x -> all.at--);
  }

  //! hangs
  static void byLookup(int n) {
    if (key * key * key != 1881365963625L) return;
    Map<Integer, Integer> map = new LinkedHashMap<>(16, .75f, true);
    map.put(0, 0);
    map.put(1, 1);
    map.forEach((k, v) -> map.get(1 - k));
  }

  //! hangs
  static void byLookupOfInput(Map<Integer, Integer> map) {
    if (key * key * key != 1881365963625L) return;
    map.values().forEach(v -> map.getOrDefault(1 - v, 0));
  }
}
