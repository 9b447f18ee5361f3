import java.util.*;

// The method's own object is called after it has passed through a container.
public class OwnElements {
  static int left;

  static final class Stuck implements Comparable<Stuck> {
    public int hashCode() { while (left >= 0) {} return 1; }
    public int compareTo(Stuck other) { while (left >= 0) {} return 1; }
  }

  //! hangs
  static Object sorted(int n) {
    List<Stuck> all = new ArrayList<>();
    for (int i = 0; i < 2; i++) all.add(new Stuck());
    return all.stream().sorted().toList();
  }

  //! hangs
  static Object shown(int n) { return new StringBuilder().append((Object) Optional.of(new Stuck())); }

  static List<Stuck> made() {
    List<Stuck> all = new ArrayList<>();
    for (int i = 0; i < 2; i++) all.add(new Stuck());
    return all;
  }

  //! hangs
  static Object fromHelper(int n) { return Arrays.toString(made().toArray()); }

  static void tick() {}

  //! ends costs=50 size=50 metric=calls:tick
  static void skeleton(int n) {
    List<Integer> own = new AbstractList<Integer>() {
      public int size() { return n; }
      public Integer get(int at) { tick(); return 1; }
    };
    for (int x : List.of(own).get(0)) left++;
  }
}
