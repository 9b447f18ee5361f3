/** A cell of a list, which may be doubly linked. */
class Node {
  int value;
  Node next;
  Node prev;

  Node() {}

  Node(Node next) {
    this.next = next;
  }

  Node step() {
    return next;
  }

  int length() {
    return next == null ? 1 : 1 + next.length();
  }
}

/** Steps faster than a plain node. */
final class Skip extends Node {
  @Override
  Node step() {
    return next == null ? null : next.next;
  }
}

/** Makes no progress. */
final class Stay extends Node {
  @Override
  Node step() {
    return this;
  }
}
