import java.io.*;

// `flush` makes the sink below a buffer longer.
public class FlushGrows {
  //! hangs
  static void flushA(int n) {
    ByteArrayOutputStream sink = new ByteArrayOutputStream();
    PrintStream out = new PrintStream(new BufferedOutputStream(sink));
    do {
      out.print('x');
      sink.reset();
      out.flush();
    } while (sink.size() > 0);
  }
}
