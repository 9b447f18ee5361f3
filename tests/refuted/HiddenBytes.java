import java.util.BitSet;
import java.util.function.Function;
import java.util.function.Supplier;

/** Allocations that no instruction in view shows. The labels are model-labelled. */
class HiddenBytes {
  static Object kept;

  record Point(int x, int y) {}

  static long large() { return 123456L; }

  //! ends costs=24000 size=1000 metric=heap-bytes
  static void boxesResult(int n) {
    Supplier<Long> each = HiddenBytes::large;
    for (int i = 0; i < n; i++) kept = each.get();
  }

  //! ends costs=1000 size=1000 metric=allocations
  static void refersToJdk(int n, Integer large) {
    Function<Integer, Object> each = Long::valueOf;
    for (int i = 0; i < n; i++) kept = each.apply(large);
  }

  //! ends costs=2000 size=1000 metric=allocations
  static void showsRecord(int n) {
    Point point = new Point(1, 2);
    for (int i = 0; i < n; i++) kept = point.toString();
  }

  //! ends costs=125000 metric=heap-bytes
  static void setsFarBit() { new BitSet().set(1_000_000); }

  //! ends costs=672 metric=heap-bytes
  static void showsReal(double tiny) { kept = "x" + tiny; }

  // Each copy is an object of 48 bytes, though its constructor allocates nothing.
  //! ends costs=4800 size=100 metric=heap-bytes
  public static void copiesUnsized(int n) {
    java.util.Map<Integer, Integer> empty = new java.util.HashMap<>() { public int size() { return super.size(); } };
    for (int i = 0; i < n; i++) new java.util.HashMap<>(empty);
  }
}
