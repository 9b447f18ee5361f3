import java.io.*;

// The sink below a wrapper grows with what is written to it.
public class DataBytes {
  //! ends metric=heap-bytes costs=10136 size=100
  static void wraps(int n) throws IOException {
    OutputStream sink = new ByteArrayOutputStream();
    for (int i = 0; i < n; i++) new DataOutputStream(sink).writeLong(n);
  }
}
