import java.io.*;
import java.util.*;

// Code that the JDK calls back goes on to call another object of the method's own.
public class BehindCallback {
  static int left;

  //! hangs
  static void captured(int n) {
    Runnable spin = () -> { while (true) {} };
    List.of(1, 2).forEach(x -> spin.run());
  }

  //! hangs
  static void capturedWrites(int n) {
    Runnable reset = () -> left = 2;
    for (left = 2; left > 0; left--) List.of(1, 2).forEach(x -> reset.run());
  }

  //! hangs
  static void filtered(int n) throws IOException {
    OutputStream[] below = { new OutputStream() { public void write(int b) { left = 2; } } };
    OutputStream sink = new DataOutputStream(new FilterOutputStream(below[0]) {
      public void write(int b) throws IOException { out.write(b); }
    });
    for (left = 2; left > 0; left--) sink.write(new byte[12], 0, 2);
  }

  //! hangs
  static void inheritedClose(int n) throws IOException {
    Closeable source = new FilterInputStream(new InputStream() {
      public int read() { return -1; }
      public void close() { left = 2; }
    }) {
      public int read() { return -1; }
    };
    for (left = 2; left > 0; left--) source.close();
  }
}
