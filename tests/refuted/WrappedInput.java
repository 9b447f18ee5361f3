import java.io.*;

// Wrappers of the JDK read a stream in view.
public class WrappedInput {
  static final class Source extends InputStream {
    int left = 50;

    @Override public int read() {
      for (int i = 0; i < 200; i++) {}
      return left-- > 0 ? 1 : -1;
    }
  }

  //! ends costs=51833
  static int inputA(int n) throws IOException {
    return new InputStreamReader(new PushbackInputStream(new Source(), 3)).read();
  }
}
