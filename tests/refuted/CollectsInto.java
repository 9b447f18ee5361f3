import java.util.*;
import java.util.stream.*;

// A collector fills a collection that the method already has.
public class CollectsInto {
  //! hangs
  static void refills(int n) {
    List<Integer> list = new ArrayList<>();
    list.add(1);
    while (!list.isEmpty()) {
      list.remove(0);
      Stream.of(1).collect(Collectors.toCollection(() -> list));
    }
  }

  //! hangs
  static void toMap(int n) {
    Map<Integer, Integer> map = new HashMap<>();
    Stream.of(1).collect(Collectors.toMap(x -> x, x -> x, (a, b) -> a, () -> map));
    if (!map.isEmpty()) for (;;);
  }

  //! hangs
  static void groups(int n) {
    Map<Integer, List<Integer>> map = new HashMap<>();
    Stream.of(1).collect(Collectors.groupingBy(x -> x, () -> map, Collectors.toList()));
    if (!map.isEmpty()) for (;;);
  }
}
