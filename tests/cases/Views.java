import java.util.*;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/** Hangs that rest on one JDK object changing with another, or on when a stream does its work. */
class Views {
  //! hangs
  //! pinned unknown: nothing was found that falls on every turn of the loop at line 13
  static void growsAheadOfIndex() {
    ArrayList<Integer> list = new ArrayList<>();
    list.add(0);
    ListIterator<Integer> items = list.listIterator();
    for (int i = 0; i < list.size(); i++) items.add(i);
  }

  // The cursor is then past the end, and `hasNext` tests only that it is not at the end.
  //! hangs
  static void removesBehindIterator() {
    ArrayList<Integer> list = new ArrayList<>(List.of(1));
    Iterator<Integer> items = list.iterator(), other = list.iterator();
    items.next();
    other.next();
    other.remove();
    while (items.hasNext()) {}
  }

  //! hangs
  //! pinned unknown: a function given to the call at line 31 adds to the collection that it walks
  static void fillsMapInFunction() {
    Map<Integer, Integer> map = new ConcurrentHashMap<>();
    map.computeIfAbsent(1, key -> map.put(2, 2) == null ? 1 : 2);
    while (map.size() == 2) {}
  }

  //! hangs
  static void growsBuilderUnderStream() {
    StringBuilder text = new StringBuilder();
    IntStream units = text.chars();
    text.append("grown");
    if (units.count() > 0) while (true) {}
  }

  //! hangs
  static void catchesErrorOfEarlierStage() {
    IntStream stream = IntStream.of(1).map(x -> { throw new AssertionError(); });
    try { stream.sum(); } catch (RuntimeException e) {} catch (AssertionError e) { while (true) {} }
  }
}
