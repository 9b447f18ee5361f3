import java.io.*;
import java.nio.charset.StandardCharsets;

// A write to a protected field of the JDK changes what is left of a stream.
public class InheritedField {
  static final class Peeker extends ByteArrayInputStream {
    Peeker(byte[] bytes) { super(bytes); }

    void skipAll() { while (super.read() != -1) pos--; }
  }

  //! hangs
  static void fieldA(String s) { new Peeker(s.getBytes(StandardCharsets.UTF_8)).skipAll(); }
}
