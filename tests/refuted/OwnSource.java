import java.io.*;

// No caller can answer for the end of a source that the method makes from nothing.
public class OwnSource {
  //! hangs
  static void buffered(int n) throws IOException {
    InputStream in = new BufferedInputStream(new InputStream() { public int read() { return 1; } }, 4);
    while (in.read() >= 0) {}
  }

  static long turn;

  // Its own `read` ends the stream now and then, but the inherited one hands on what came before.
  //! hangs
  static void inherited(int n) throws IOException {
    InputStream in = new BufferedInputStream(new InputStream() { public int read() { return (int) (turn++ % 5) - 1; } }, 4);
    turn = 1;
    while (in.read() >= 0) turn++;
  }

  //! hangs
  static void skipped(int n) throws IOException {
    int[] left = { 2 };
    Reader reader = new Reader() {
      public int read(char[] into, int at, int most) { left[0] = 2; return -1; }
      public void close() {}
    };
    for (; left[0] > 0; left[0]--) reader.skip(1);
  }
}
