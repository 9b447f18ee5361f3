import java.io.*;
import java.nio.CharBuffer;
import java.util.Scanner;

/** Streams and buffers that are reached under another name. The labels are model-labelled. */
class OwnStreams {
  static final class Sink extends ByteArrayOutputStream {}

  static void put(OutputStream out, int depth) throws IOException {
    if (depth > 0) put(out, depth - 1);
    else out.write(1);
  }

  //! hangs
  static void growsBehind() throws IOException {
    Sink sink = new Sink();
    for (int i = 0; i <= sink.size(); i++) put(sink, 1);
  }

  //! hangs
  static void rewinds() {
    CharBuffer text = CharBuffer.wrap("a b c ");
    for (Scanner words = new Scanner(text); words.hasNext(); text.rewind()) words.next();
  }

  //! ends costs=9000 size=9000
  static void consumed(CharSequence text, Readable same, CharBuffer into) throws IOException {
    int before = text.length();
    same.read(into);
    for (int i = text.length(); i < before; i++) {}
  }
}
