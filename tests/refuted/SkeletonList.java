import java.util.*;

// The iterator of an AbstractList calls its `get`.
public class SkeletonList {
  static int tick(int x) { return x; }

  //! ends metric=calls:tick costs=100 size=100
  static void walks(int n) {
    List<Integer> list = new AbstractList<Integer>() {
      public int size() { return n; }
      public Integer get(int i) { return tick(i); }
    };
    for (int x : list) {}
  }

  //! hangs
  static void grows(int n) {
    List<Integer> items = new ArrayList<>(List.of(1));
    List<Integer> list = new AbstractList<Integer>() {
      public int size() { return items.size(); }
      public Integer get(int i) { items.add(1); return 1; }
    };
    for (int x : list) {}
  }

  //! hangs
  static void searches(int n) {
    Collections.unmodifiableList(new AbstractList<Integer>() {
      public int size() { return 1; }
      public Integer get(int i) { while (n == 2) {} return 1; }
    }).contains(2);
  }

  //! hangs
  static void streams(int n) {
    Collections.unmodifiableList(new AbstractList<Integer>() {
      public int size() { return 1; }
      public Integer get(int i) { while (n == 2) {} return 1; }
    }).stream().toList();
  }
}
