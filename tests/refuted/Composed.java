import java.util.Comparator;
import java.util.function.BiFunction;
import java.util.stream.Stream;

// A function that is built from lambdas of another type runs them when it is called.
public class Composed {
  //! hangs
  public static void comparator(int n) {
    int[] left = { n };
    Comparator<Integer> first = (x, y) -> x - y;
    Comparator<Integer> order = first.thenComparingInt(x -> left[0]++);
    for (; left[0] > 0; left[0]--) order.compare(1, 1);
  }

  //! hangs
  public static void andThen(int n) {
    int[] left = new int[1];
    BiFunction<Integer, Integer, Integer> first = (x, y) -> x;
    BiFunction<Integer, Integer, Integer> both = first.andThen(x -> left[0]++);
    for (left[0] = n; left[0] > 0; left[0]--) both.apply(1, 1);
  }

  //! hangs
  public static void nothingReachesTheLimit(int n) {
    Stream.generate(() -> 1).mapMulti((x, sink) -> {
      for (int i = 0; i < n; i++) sink.accept(x);
    }).limit(5).toList();
  }
}
