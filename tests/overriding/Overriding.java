import java.util.*;

/** Overrides that hang, and that only the JDK calls. They would spoil the cases of other classes. */
class Overriding {
  static final class Stuck {
    public String toString() { while (true) {} }
    public int hashCode() { while (true) {} }
  }

  //! hangs
  //! pinned conditional O(1): the search for hangs does not run the JDK's code
  static String printsElement() {
    List<Object> list = new ArrayList<>();
    list.add(new Stuck());
    return String.valueOf(list);
  }

  //! hangs
  //! pinned conditional O(1): it needs that java.lang.Iterable.iterator ends and leaves alone what the proof reads
  static void hashesElement() {
    List<Object> list = new ArrayList<>();
    list.add(new Stuck());
    new HashSet<Object>().add(list);
  }

  //! hangs
  //! pinned unknown: Overriding$Speechless.getMessage, called at line 28, is not proved to end
  static String unwraps() { return Optional.<Object>of(new Stuck()).orElseThrow().toString(); }

  //! hangs
  //! pinned unknown: Overriding.lambda$storesComparator$0, called at line 32, is not proved to end
  static void storesComparator() { new TreeSet<Integer>((a, b) -> { while (true) {} }).add(1); }

  static final class StuckSet extends HashSet<Integer> {
    StuckSet(Collection<Integer> items) { super(items); }
    public boolean add(Integer item) { while (true) {} }
  }

  //! hangs
  //! pinned unknown: Overriding$StuckSet.add, called at line 35 of Overriding$StuckSet.<init>, is not proved to end
  static void addsInConstructor() { new StuckSet(List.of(1)); }

  static final class StuckList extends AbstractList<Integer> {
    public int size() { return 1; }
    public Integer get(int index) { while (true) {} }
  }

  //! hangs
  //! pinned unknown: the search for hangs does not run the JDK's code
  static void readsThroughView() { Collections.unmodifiableList(new StuckList()).get(0); }

  static final class Speechless extends RuntimeException {
    public String getMessage() { while (true) {} }
  }

  //! hangs
  //! pinned unknown: Overriding$Speechless.getMessage, called at line 58, is not proved to end
  static String describesException() { return new Speechless().toString(); }
}
