import bytebound.*;
import java.util.*;
import java.util.function.*;

/** Calls of the JDK, and callbacks. Each label is model-labelled; `if` names the conditions. */
class Absent {
  static final class Node { int value; String name; Node next; }

  static final class Loud { @Override public String toString() { Resource.consume(); return ""; } }

  interface Filter { boolean accepts(int value); }

  static final class Above implements Filter {
    int limit;
    public boolean accepts(int value) { Resource.consume(); return value > limit; }
  }

  static final class Counting extends ArrayDeque<Object> {
    @Override public void addFirst(Object item) { Resource.consume(); }
  }

  static final Runnable KEPT = () -> Resource.consume();
  static final String P = "{ | lseg(a, @arg p, null) | b }";
  static final String ITEMS = "{ | | a * len(@arg items) + b }";

  //! checks: verified a=1 b=0
  @Requires(P)
  static void checks(Node p) {
    Objects.requireNonNull(p);
    if (p.value < 0) throw new IllegalArgumentException("negative: " + p.value);
    for (; p != null; p = p.next) Resource.consume();
  }

  //! collects: verified a=2 b=0
  @Requires(P)
  static void collects(Node p) {
    List<String> names = new ArrayList<>();
    for (; p != null; p = p.next) { Resource.consume(); names.add(p.name); }
    for (String name : names) Resource.consume();
  }

  //! digits: verified a=96 b=56
  @Requires(metric = "heap-bytes", value = P)
  static Object digits(Node p) {
    StringBuilder out = new StringBuilder();
    for (; p != null; p = p.next) out.append(p.value);
    return out;
  }

  //! namesOfAnyLength: tokens
  @Requires(metric = "heap-bytes", value = P)
  static Object namesOfAnyLength(Node p) {
    StringBuilder out = new StringBuilder();
    for (; p != null; p = p.next) out.append(p.name);
    return out;
  }

  //! toArray: verified a=4 b=20
  @Requires(metric = "heap-bytes", value = P)
  static int[] toArray(Node p) { int n = 0; for (; p != null; p = p.next) n++; return new int[n]; }

  //! toArrayTooPoor: tokens
  @Requires(metric = "heap-bytes", value = "{ | lseg(4, @arg p, null) | 1000 }")
  static long[] toArrayTooPoor(Node p) { int n = 0; for (; p != null; p = p.next) n++; return new long[n]; }

  //! doubles: verified a=8 b=20
  @Requires(metric = "heap-bytes", value = ITEMS)
  static int[] doubles(int[] items) { return new int[2 * items.length]; }

  //! joins: tokens
  @Requires(metric = "heap-bytes", value = P)
  static String joins(Node p) { String text = ""; for (; p != null; p = p.next) text += p.value; return text; }

  //! refills: tokens
  @Requires(ITEMS)
  static void refills(Deque<String> items) { while (!items.isEmpty()) { Resource.consume(); items.addLast(items.pop()); } }

  //! composes: callee
  @Requires("{ | | 1 }")
  static void composes() { Consumer<String> once = text -> Resource.consume(); once.andThen(once).accept(""); }

  //! copies: verified
  @Requires(metric = "instructions", value = "{ | | len(@arg items) + 20 }")
  static void copies(int[] items, int[] to) { System.arraycopy(items, 0, to, 0, items.length); }

  //! copiesTooPoor: tokens
  @Requires(metric = "instructions", value = "{ | | 1000 }")
  static void copiesTooPoor(int[] items, int[] to) { System.arraycopy(items, 0, to, 0, items.length); }

  //! letters: verified a=1 b=0
  @Requires(ITEMS)
  static void letters(String items) { for (int i = 0; i < items.length(); i++) if (items.charAt(i) == 'x') Resource.consume(); }

  //! iterates: verified a=1 b=0
  @Requires(ITEMS)
  static Object iterates(List<String> items) {
    List<String> out = new ArrayList<>();
    for (String item : items) { Resource.consume(); out.add(item); }
    return out;
  }

  //! iteratesTwice: verified a=2 b=0
  @Requires(ITEMS)
  static void iteratesTwice(List<String> items) { iterates(items); iterates(items); }

  //! mayFeedItself: tokens
  @Requires(ITEMS)
  static void mayFeedItself(List<String> items, List<String> out) { for (int i = 0; i < items.size(); i++) { Resource.consume(); out.add(""); } }

  //! grows: verified
  @Requires("{ | | 0 }")
  static void grows(List<String> items, int n) { for (int i = 0; i < n; i++) items.add(""); }

  //! growsFirst: tokens
  @Requires(ITEMS)
  static void growsFirst(List<String> items, int n) { grows(items, n); iterates(items); }

  //! least: verified a=1 b=0
  @Requires("{ | | a * nat(@arg n) + b }")
  static void least(int n, int m) { for (int i = Math.min(n, m); i > 0; i--) Resource.consume(); }

  //! each: verified a=1 b=0 if test
  @Requires(P) @Ensures("{ | lseg(0, @arg p, null) | 0 }")
  static void each(Node p, IntPredicate test) { for (; p != null; p = p.next) { Resource.consume(); test.test(p.value); } }

  //! passesFree: verified a=1 b=0 if test
  @Requires(P)
  static void passesFree(Node p) { each(p, value -> value > 0); }

  //! passesDear: callee
  @Requires(P)
  static void passesDear(Node p) { each(p, value -> { Resource.consume(); return true; }); }

  //! passesWriter: callee
  @Requires(P)
  static void passesWriter(Node p) { each(p, value -> { p.next = p; return true; }); }

  //! forEach: verified a=1 b=0 if accept iterator
  @Requires(ITEMS)
  static void forEach(Collection<String> items) { items.forEach(item -> Resource.consume()); }

  //! sortsDearly: callee
  @Requires("{ | | 0 }")
  static void sortsDearly(List<String> items) { items.stream().sorted((x, y) -> { Resource.consume(); return 0; }).count(); }

  //! runsKept: verified b=1 if run
  @Requires("{ | | b }")
  static void runsKept() { KEPT.run(); }

  //! startsThread: callee
  @Requires("{ | | 0 }")
  static void startsThread() { new Thread(() -> Resource.consume()).run(); }

  //! prints: verified b=1
  @Requires("{ | | b }")
  static Object prints() { return new StringBuilder().append(new Loud()); }

  //! printsMany: callee
  @Requires("{ | | 5 }")
  static Object printsMany(List<Object> items) { items.add(new Loud()); return items.toString(); }

  //! filters: verified a=1 b=0 if accepts
  @Requires("{ @arg filter != null | lseg(a, @arg p, null) | b }")
  static void filters(Node p, Filter filter) { for (; p != null; p = p.next) filter.accepts(p.value); }

  //! inherits: callee
  @Requires("{ | | 0 }")
  static void inherits() { new Counting().push(""); }

  //! reflects: callee
  @Requires(P)
  static void reflects(Node p, java.lang.reflect.Field next) throws Exception { next.set(p, p); }

  //! unpriced: callee
  @Requires(metric = "heap-bytes", value = "{ | | 100 }")
  static Object unpriced() { return new java.util.zip.Deflater(); }
}
