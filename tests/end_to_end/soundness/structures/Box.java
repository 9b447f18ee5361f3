/** Holds a list, and serves as a cursor over it. */
final class Box {
  Node head;
  Node tail;
  int size;

  void push() {
    head = new Node(head);
    if (tail == null) {
      tail = head;
    }
    size++;
  }

  void add(Node last) {
    if (tail == null) {
      head = last;
    } else {
      tail.next = last;
    }
    tail = last;
    size++;
  }

  boolean more() {
    return head != null;
  }

  Node take() {
    Node first = head;
    head = first.next;
    size--;
    return first;
  }
}
