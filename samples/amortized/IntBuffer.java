import bytebound.Amortized;
import bytebound.Bound;
import java.util.Arrays;

/** An array that doubles when it is full. One `add` may copy it all, but n of them take O(n) bytes. */
final class IntBuffer {
  private int[] items = new int[1];
  private int size;

  @Amortized(value = "O(1)", metric = "heap-bytes")
  void add(int value) {
    if (size == items.length) items = Arrays.copyOf(items, 2 * size);
    items[size++] = value;
  }

  int[] toArray() {
    return Arrays.copyOf(items, size);
  }

  @Bound(value = "O(n)", metric = "heap-bytes")
  static int[] squares(int n) {
    IntBuffer all = new IntBuffer();
    for (int i = 0; i < n; i++) all.add(i * i);
    return all.toArray();
  }
}
