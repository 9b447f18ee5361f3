import java.io.*;

// Methods of java.io run the method's own override. Each hangs for n = 2.
public class OwnOverride {
  static void spin(int n) { while (n == 2) {} }

  //! hangs
  static void append(int n) throws IOException {
    Writer out = new Writer() {
      @Override public void write(char[] c, int from, int count) { spin(n); }
      @Override public void flush() {}
      @Override public void close() {}
    };
    out.append('x');
  }

  static void _drain(InputStream in) throws IOException { in.readAllBytes(); }

  //! hangs
  static void readAll(int n) throws IOException {
    _drain(new InputStream() { @Override public int read() { spin(n); return -1; } });
  }

  //! hangs
  static void transfer(int n) throws IOException {
    OutputStream out = new PrintStream(new FilterOutputStream(new ByteArrayOutputStream()) {
      @Override public void write(int b) { spin(n); }
    });
    new ByteArrayInputStream(new byte[1]).transferTo(out);
  }

  //! hangs
  static void sequence(int n) throws IOException {
    InputStream second = new InputStream() { @Override public int read() { spin(n); return -1; } };
    new BufferedInputStream(new SequenceInputStream(new ByteArrayInputStream(new byte[0]), new DataInputStream(second)), 4).skip(2);
  }
}
