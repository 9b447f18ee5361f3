import java.io.*;

// A wrapper that is one of two objects still changes the buffer below it.
public class JoinedWrapper {
  //! hangs
  static void joined(int n) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    OutputStream out = n > 1 ? new BufferedOutputStream(bytes) : bytes;
    do { out.write(1); bytes.reset(); out.flush(); } while (bytes.size() > 0);
  }

  //! hangs
  static void stacked(int n) throws IOException {
    StringWriter text = new StringWriter();
    Writer out = new PrintWriter(n > 1 ? new BufferedWriter(text) : text);
    out.write("abc");
    int before = text.getBuffer().length();
    out.flush();
    while (text.getBuffer().length() != before) {}
  }
}
