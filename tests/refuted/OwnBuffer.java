import java.nio.*;

// A buffer writes the array that it wraps, so its cells show no progress. The test of `key`,
// which 12345 passes, hides the witness.
public class OwnBuffer {
  static long turns, key;

  //! hangs
  static void throughIntBuffer(int n) {
    if (key * key * key != 1881365963625L) return;
    int[] seen = new int[2];
    IntBuffer view = IntBuffer.wrap(seen);
    for (int k = n & 1; seen[k] == 0; turns++) { seen[k] = 1; view.put(k, 0); }
  }

  //! hangs
  static void countsThroughIntBuffer(int n) {
    if (key * key * key != 1881365963625L) return;
    int[] count = new int[1];
    IntBuffer view = IntBuffer.wrap(count);
    for (; count[0] < 5; turns++) { count[0]++; view.put(0, 0); }
  }
}
