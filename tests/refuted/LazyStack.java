import java.util.*;
import java.util.stream.*;

// The function of a stage runs at the depth of the terminal operation.
public class LazyStack {
  static int _leaf(int x) { return x; }
  static int _inner(int x) { return _leaf(x); }
  static int _outer(int x) { return _inner(x); }
  static int _sum(IntStream s) { return s.sum(); }
  static int _total(IntStream s) { return _sum(s); }
  static int _report(IntStream s) { return _total(s); }

  //! ends metric=stack costs=8 size=1
  static int stackA(int[] a) {
    return _report(Arrays.stream(a).map(x -> _outer(x)));
  }
}
