import java.io.*;

// What the JDK allocates in the calls that a wrapper passes on.
public class HeldAllocates {
  //! ends costs=2128 metric=heap-bytes
  public static void firstWrite() {
    new PrintWriter(new Writer() {
      public void write(char[] text, int from, int length) {}
      public void flush() {}
      public void close() {}
    }).append('x');
  }

  //! ends costs=12 size=9 metric=allocations
  public static void decodes(int n) throws IOException {
    Reader text = new BufferedReader(new InputStreamReader(new ByteArrayInputStream(new byte[n])), 1);
    while (text.read() != -1) {}
  }

  //! ends costs=105 size=100 metric=allocations
  public static void pushesBack(int n) throws IOException {
    Reader text = new PushbackReader(new InputStreamReader(new ByteArrayInputStream(new byte[n])));
    while (text.read() != -1) {}
  }
}
