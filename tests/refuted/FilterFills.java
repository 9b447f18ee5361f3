import java.io.*;

// The JDK writes to a buffer below a wrapper, and calls an override that writes.
public class FilterFills {
  static int tick(int x) { return x; }

  //! ends metric=calls:tick costs=100 size=100
  static void filtered(int n) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    OutputStream out = new FilterOutputStream(bytes);
    out.write(new byte[n]);
    out.close();
    for (int i = bytes.size(); i > 0; i--) tick(i);
  }

  //! ends metric=calls:tick costs=30
  static void transferred(int n) throws IOException {
    int[] count = { 0 };
    new ByteArrayInputStream(new byte[1]).transferTo(new OutputStream() {
      @Override public void write(int b) { count[0] = 30; }
    });
    for (int i = count[0]; i > 0; i--) tick(i);
  }
}
