import java.util.*;
import java.util.function.*;
import java.util.stream.*;

// A function that a wrapper holds twice runs twice, and one that is pulled later runs as often as it is pulled.
public class HeldTwice {
  static int tick() { return 0; }

  //! ends costs=198 size=100 metric=calls:*.tick
  static void compared(int n) {
    Comparator<Integer> order = (a, b) -> tick();
    IntStream.range(0, n).boxed().max(order.thenComparing(order));
  }

  //! ends costs=200 size=100 metric=calls:*.tick
  static void collected(int n) {
    Function<Integer, Integer> same = x -> x + tick();
    IntStream.range(0, n).boxed().collect(Collectors.toMap(same, same));
  }

  //! ends costs=99 size=100 metric=calls:*.tick
  static void pulled(int n) {
    Iterator<Integer> all = Stream.iterate(0, x -> tick()).limit(n).iterator();
    while (all.hasNext()) all.next();
  }
}
