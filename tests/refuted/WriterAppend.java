import java.io.*;

// `Writer.append` with a range calls the one without.
public class WriterAppend {
  static final class Out extends Writer {
    @Override public void write(char[] chars, int from, int count) {}
    @Override public void flush() {}
    @Override public void close() {}
    @Override public Writer append(CharSequence s) throws IOException { return super.append(s, 0, s.length()); }
  }

  //! hangs
  static void appendA(String s) throws IOException { new Out().append(s); }
}
