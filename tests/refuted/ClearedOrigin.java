// Where an input and null meet, the result is not that input.
public class ClearedOrigin {
  static Object keep(Object o, int k) { return k <= 0 ? o : keep(null, k - 1); }

  //! hangs
  public static void resultIsNull(int n) { if (keep(new Object(), n) == null) for (;;) {} }

  static final class Node {
    final Node up;
    Node(Node up) { this.up = up; }
  }

  static void root(Node n) { root(n == null ? null : n.up); }

  //! hangs
  public static void nullIsNotOlder() { root(new Node(null)); }
}
