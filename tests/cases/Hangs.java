import java.util.*;

/** Each hangs on a real JVM for some input. */
class Hangs {
  //! hangs
  static int forgottenStep(int[] a) { int s = 0; for (int i = 0; i < a.length; ) s += a[i]; return s; }

  //! hangs
  static int continueSkipsStep(int[] a) {
    int s = 0, i = 0;
    while (i < a.length) { if (a[i] == 7) continue; s += a[i++]; }
    return s;
  }

  //! hangs
  static void stepsOver(int n) { for (int i = 0; i != n; i += 2) {} }

  //! hangs
  static int roundUpCapacity(int wanted) { int c = 1; while (c < wanted) c <<= 1; return c; }

  //! hangs
  static int growFromZero(int capacity, int wanted) { while (capacity < wanted) capacity *= 2; return capacity; }

  //! hangs
  static int narrowCounter(long count) { int s = 0; for (int i = 0; i < count; i++) s++; return s; }

  //! hangs
  static void byteCounter(int n) { for (byte b = 0; b < n; b++) {} }

  //! hangs
  static int signedShift(int x) { int c = 0; while (x != 0) { c += x & 1; x >>= 1; } return c; }

  //! hangs
  static int stuckMidpoint(int lo, int hi) { while (lo < hi) lo = lo + (hi - lo) / 2; return lo; }

  //! hangs
  static int subtractiveGcd(int a, int b) { while (a != b) { if (a > b) a -= b; else b -= a; } return a; }

  //! hangs
  static int noBaseCase(int n) { return n == 0 ? 0 : 1 + noBaseCase(n); }

  //! hangs
  static int ring(int n) {
    Node first = new Node(), head = first;
    for (int i = 0; i < n; i++) head = new Node(i, head);
    first.next = head;
    return Heap.length(head);
  }

  //! hangs
  static void aliasUndoes(int n) {
    Node a = new Node(n, null), b = a;
    while (a.value > 0) { a.value--; b.value++; }
  }

  //! hangs
  static void retriesForever(int n) {
    int[] empty = new int[0];
    while (n > 0) { try { n -= 1 + empty[0]; } catch (RuntimeException e) { /* try again */ } }
  }

  //! hangs
  static int emptyNeedle(String text, String needle) {
    int c = 0;
    for (int at = text.indexOf(needle); at >= 0; at = text.indexOf(needle, at + needle.length())) c++;
    return c;
  }

  //! hangs
  static void neverAdvances(List<Integer> items) { for (Iterator<Integer> it = items.iterator(); it.hasNext(); ) {} }

  //! hangs
  static int followsTable(int[] next) { int c = 0; for (int i = 0; i >= 0; i = next[i]) c++; return c; }

  //! hangs
  static void floatCounter(int n) { for (float f = 0; f < n; f++) {} }

  //! ends O(1)
  static int landsExactly() { int c = 0; for (int i = 0; i != 9; i += 3) c++; return c; }

  //! ends O(1)
  static void neverEntered(int x) { while (x > 5 && x < 3) {} }
}
