import java.io.*;

// The method rewinds the reader below its own wrapper.
public class RewoundReader {
  //! hangs
  static void rewinds(int n) throws IOException {
    Reader below = new StringReader("xx");
    Reader above = new BufferedReader(below);
    while (above.read() != -1) below.reset();
  }
}
