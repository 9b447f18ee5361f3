import java.util.*;
import java.util.concurrent.*;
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

  static void tick() {}

  //! ends costs=4950 size=100 metric=calls:tick
  static void readsWhatItFills(int n) {
    ArrayList<Integer> out = new ArrayList<>();
    IntStream.range(0, n).boxed()
        .filter(x -> { for (int i = 0; i < out.size(); i++) tick(); return true; })
        .collect(Collectors.toCollection(() -> out));
  }

  //! hangs
  static void fillsItsSource(int n) {
    Queue<Integer> queue = new ConcurrentLinkedQueue<>(List.of(1, 2));
    queue.stream().map(x -> x).collect(Collectors.toCollection(() -> queue));
  }

  //! hangs
  static void fillsWhatFeedsIt(int n) {
    Queue<Integer> queue = new ConcurrentLinkedQueue<>(List.of(1, 2));
    queue.forEach(x -> Stream.of(x).collect(Collectors.toCollection(() -> queue)));
  }
}
