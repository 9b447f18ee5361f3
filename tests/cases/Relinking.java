/** Writes to links that a proof could overlook. */
class Relinking {
  static Node kept;
  static Node first;

  private static void append(Node p, Node q) { if (p.next == null) p.next = q; else append(p.next, q); }

  private static void appendKept(Node p) { if (p.next == null) p.next = kept; else appendKept(p.next); }

  // The recursion closes no cycle, but it links to one.
  //! hangs
  static void appendRing(int n) {
    Node ring = new Node(), head = new Node();
    ring.next = ring;
    for (int i = 0; i < n; i++) head = new Node(i, head);
    append(head, ring);
    while (head != null) head = head.next;
  }

  //! hangs
  static void appendKeptRing(int n) {
    Node head = new Node();
    kept = new Node();
    kept.next = kept;
    for (int i = 0; i < n; i++) head = new Node(i, head);
    appendKept(head);
    while (head != null) head = head.next;
  }

  // What is true of `above.next` says nothing where `above` is null.
  //! ends O(n^2)
  static void absentParent(int n, int m) {
    Node list = new Node(), above = null;
    if (m > 0) above = new Node(0, new Node(0, list));
    for (int i = 0; i < n; i++) list.next = new Node(0, list.next);
    if (above != null) for (Node p = above; p != null; p = p.next) {}
    else for (Node p = list; p != null; p = p.next) for (Node q = list; q != null; q = q.next) {}
  }

  // `first` is read late, and may lead to the node that is then made a ring.
  //! hangs
  //! pinned unknown: nothing was found that falls on every turn of the loop at line 50
  static void lateInput(Node[] nodes, int i) {
    Node holder = new Node();
    kept = holder;
    Node ring = nodes[i];
    if (ring == null) return;
    holder.next = ring;
    Node p = first;
    ring.next = ring;
    while (p != null) p = p.next;
  }
}
