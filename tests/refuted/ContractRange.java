import java.io.*;
import java.util.Random;
import java.util.concurrent.ThreadLocalRandom;

// Corners of the JDK: a negative `available`, and a `setSeed` that throws.
public class ContractRange {
  //! hangs
  static int rangeA(int offset) throws IOException {
    int bits = 0;
    for (int left = new ByteArrayInputStream(new byte[1], offset, 1).available(); left != 0; left >>= 1) bits++;
    return bits;
  }

  static void _seed(Random random, int seed) {
    while (true) {
      try {
        random.setSeed(seed);
        return;
      } catch (UnsupportedOperationException e) {
      }
    }
  }

  //! hangs
  static void rangeB(int seed) { _seed(ThreadLocalRandom.current(), seed); }
}
