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

  //! hangs
  static void throughView(int n) {
    if (key * key * key != 1881365963625L) return;
    byte[] count = new byte[4];
    ShortBuffer view = ByteBuffer.wrap(count).asShortBuffer();
    for (int k = n & 1; count[k] == 0; turns++) { count[k] = 1; view.put(0, (short) 0); }
  }

  //! hangs
  static void throughRaster(int n) {
    if (key * key * key != 1881365963625L) return;
    int[] count = new int[1];
    java.awt.image.DataBuffer view = new java.awt.image.DataBufferInt(count, 1);
    for (; count[0] < 5; turns++) { count[0]++; view.setElem(0, 0); }
  }
}
