import java.util.*;

// The key function of a comparator writes, and costs, where it runs.
public class KeyWrites {
  static int tick(int x) { return x; }

  //! hangs
  static void keyResets(int n) {
    List<Integer> list = new ArrayList<>(List.of(2, 1));
    int[] left = { 0 };
    Comparator<Integer> order = Comparator.comparingInt((Integer x) -> { left[0] = 30; return x; });
    for (left[0] = n; left[0] > 0; left[0]--) list.sort(order);
  }

  static void _sort(List<Integer> list, Comparator<Integer> order) { list.sort(order.reversed()); }

  //! ends metric=stack costs=4
  static void keyDeep(int n) {
    _sort(new ArrayList<>(List.of(2, 1)), Comparator.comparing((Integer x) -> tick(x)));
  }

  //! ends metric=calls:tick costs=200 size=100
  static void keyInLoop(int n) {
    Comparator<Integer> order = Comparator.comparingLong((Integer x) -> tick(x));
    for (int i = 0; i < n; i++) order.compare(1, 2);
  }
}
