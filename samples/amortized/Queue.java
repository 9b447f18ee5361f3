import bytebound.*;

/** A queue of two lists. One removal may turn a whole list round, which the additions paid for. */
public final class Queue {
  static final class Node {
    int value;
    Node next;
  }

  private static final String OWNS =
      "exists f:ref b:ref. { | [(this).front -> f] * [(this).back -> b] * lseg(0, f, null) * ";

  private Node front;
  private Node back;

  @Ensures(OWNS + "lseg(1, b, null) | 0 }")
  Queue() {}

  @Requires(OWNS + "lseg(1, b, null) | 2 }")
  @Ensures(OWNS + "lseg(1, b, null) | 0 }")
  void add(int value) {
    Resource.consume();
    Node node = new Node();
    node.value = value;
    node.next = back;
    back = node;
  }

  @Requires(OWNS + "lseg(1, b, null) | 1 }")
  @Ensures(OWNS + "lseg(1, b, null) | 0 }")
  int remove() {
    Resource.consume();
    if (front == null) turnRound();
    if (front == null) throw new IllegalStateException("the queue is empty");
    int value = front.value;
    front = front.next;
    return value;
  }

  private void turnRound() {
    while (back != null) {
      Resource.consume();
      Node moved = back;
      back = moved.next;
      moved.next = front;
      front = moved;
    }
  }

  /** Linear, although a single removal can be linear too. */
  @Requires("{ | lseg(3, @arg values, null) | 0 }")
  static void passThrough(Node values) {
    Queue queue = new Queue();
    for (Node at = values; at != null; at = at.next) {
      queue.add(at.value);
      if (at.value % 3 == 0) queue.remove();
    }
  }
}
