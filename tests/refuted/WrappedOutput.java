import java.io.*;

// A PrintStream flushes a stream in view.
public class WrappedOutput {
  static final class Sink extends OutputStream {
    final int step;

    Sink(int step) { this.step = step; }

    @Override public void write(int b) { for (int i = 0; i < 1000; i++) {} }

    @Override public void flush() { for (int left = 10; left > 0; left -= step) {} }
  }

  //! hangs
  static void wrappedA(int step) {
    new PrintStream(new Sink(step)).flush();
  }
}
