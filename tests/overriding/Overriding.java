import java.util.*;

/** Overrides that hang, and that only the JDK calls. They would spoil the cases of other classes. */
class Overriding {
  static final class Stuck {
    public String toString() { while (true) {} }
    public int hashCode() { while (true) {} }
  }

  //! hangs
  static String printsElement() {
    List<Object> list = new ArrayList<>();
    list.add(new Stuck());
    return String.valueOf(list);
  }

  //! hangs
  static void hashesElement() {
    List<Object> list = new ArrayList<>();
    list.add(new Stuck());
    new HashSet<Object>().add(list);
  }

  //! hangs
  static String unwraps() { return Optional.<Object>of(new Stuck()).orElseThrow().toString(); }

  //! hangs
  static void storesComparator() { new TreeSet<Integer>((a, b) -> { while (true) {} }).add(1); }

  static final class StuckSet extends HashSet<Integer> {
    StuckSet(Collection<Integer> items) { super(items); }
    public boolean add(Integer item) { while (true) {} }
  }

  //! hangs
  static void addsInConstructor() { new StuckSet(List.of(1)); }

  static final class StuckList extends AbstractList<Integer> {
    public int size() { return 1; }
    public Integer get(int index) { while (true) {} }
  }

  //! hangs
  static void readsThroughView() { Collections.unmodifiableList(new StuckList()).get(0); }

  static final class Speechless extends RuntimeException {
    public String getMessage() { while (true) {} }
  }

  //! hangs
  static String describesException() { return new Speechless().toString(); }
}
