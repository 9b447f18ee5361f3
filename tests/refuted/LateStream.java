import java.util.*;
import java.util.stream.*;

// A stream binds to its source when it is run.
public class LateStream {
  static int query(int x) { return x; }

  //! ends metric=calls:*.query costs=100 size=100
  static int lateA(int n) {
    List<Integer> list = new ArrayList<>();
    IntStream costs = list.stream().mapToInt(x -> query(x));
    for (int i = 0; i < n; i++) list.add(i);
    return costs.sum();
  }
}
