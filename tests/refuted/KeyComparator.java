import java.util.*;

// The key function of a comparator runs at each comparison.
public class KeyComparator {
  static int query(int x) { return x * 7 % 11; }

  //! ends metric=calls:*.query costs=214 size=30
  static void keyA(List<Integer> list) {
    list.sort(Comparator.comparingInt(x -> query(x)));
  }
}
