import bytebound.*;

/** Linked lists. A token pays for looking at a node, or for making one. */
public final class Lists {
  static final class Node {
    int value;
    Node next;

    Node(int value, Node next) {
      this.value = value;
      this.next = next;
    }
  }

  @Requires("{ | lseg(1, @arg list, null) | 1 }")
  @Ensures("{ | lseg(0, @ret, null) | 0 }")
  static Node insert(Node list, int value) {
    Resource.consume();
    if (list == null || value <= list.value) return new Node(value, list);
    list.next = insert(list.next, value);
    return list;
  }

  @Requires("{ | lseg(1, @arg list, null) | 0 }")
  @Ensures("{ | lseg(0, @ret, null) | 0 }")
  static Node delete(Node list, int value) {
    Node before = null;
    for (Node at = list; at != null; at = at.next) {
      Resource.consume();
      if (at.value != value) before = at;
      else if (before == null) list = at.next;
      else before.next = at.next;
    }
    return list;
  }

  @Requires("{ | lseg(1, @arg a, null) * lseg(1, @arg b, null) | 0 }")
  @Ensures("{ | lseg(0, @ret, null) | 0 }")
  static Node merge(Node a, Node b) {
    Node start = new Node(0, null);
    Node last = start;
    while (a != null && b != null) {
      Resource.consume();
      if (a.value <= b.value) {
        last.next = a;
        a = a.next;
      } else {
        last.next = b;
        b = b.next;
      }
      last = last.next;
    }
    last.next = a != null ? a : b;
    return start.next;
  }

  @Requires(metric = "allocations", value = "{ | lseg(1, @arg list, null) | 0 }")
  @Ensures("{ | lseg(0, @arg list, null) * lseg(0, @ret, null) | 0 }")
  static Node copy(Node list) {
    Node first = null;
    Node last = null;
    for (Node at = list; at != null; at = at.next) {
      Node made = new Node(at.value, null);
      if (last == null) first = made;
      else last.next = made;
      last = made;
    }
    return first;
  }
}
