/** An element or key that records what containers ask of it. Its hash is well spread. */
final class Item implements Comparable<Object> {
  private static int unused = 1 << 20;

  final int key;

  Item(int key) {
    this.key = key;
  }

  /** One that no container has yet. */
  static Item fresh() {
    return new Item(unused++);
  }

  /** The first `count`, out of order. */
  static Item[] first(int count) {
    Item[] items = new Item[count];
    for (int i = 0; i < count; i++) items[i] = new Item(i * 37 % count);
    return items;
  }

  /** An order on all objects that asks nothing of them. */
  static int order(Object a, Object b) {
    return Integer.compare(a instanceof Item item ? item.key : -1, b instanceof Item item ? item.key : -1);
  }

  private void record(String method) {
    Recorder.enter(this, method);
    Recorder.leave();
  }

  @Override
  public int hashCode() {
    record("hashCode()");
    return key;
  }

  @Override
  public boolean equals(Object other) {
    record("equals(Ljava/lang/Object;)");
    return other instanceof Item item && item.key == key;
  }

  @Override
  public int compareTo(Object other) {
    record("compareTo(Ljava/lang/Object;)");
    return order(this, other);
  }

  @Override
  public String toString() {
    record("toString()");
    return "item";
  }
}
