import java.util.ArrayList;
import java.util.List;

/** One receiver or argument of one call, and what it was built from. */
final class Value {
  Object object;
  /** The collections, arrays and sinks of which it is a view. */
  final List<Object> backing = new ArrayList<>();
  /** The class that the contract of its maker gave it, if it came from one. */
  String madeAs;
  /** The call that made it, if its contract says that it holds something. */
  Target maker;
  /** What its contract says that it holds, in order. */
  final List<Value> held = new ArrayList<>();
  /** The spy that it wraps under the same interface, and that the analyzer takes it to be. */
  Object wrapped;
  /** Whether it is a range of a sorted set or map, which compares keys with its ends. */
  boolean isRange;
  /** What its maker was charged for and has not yet allocated, such as a buffer. */
  double prepaid;

  <T> T range(T view) {
    isRange = true;
    return view;
  }

  <T> T viewOf(T backing) {
    this.backing.add(backing);
    return backing;
  }

  <T> T wrapping(T spy) {
    wrapped = spy;
    return spy;
  }

  boolean standsFor(Object other) {
    return other == object || other == wrapped;
  }
}
