import java.io.*;
import java.util.*;
import java.util.logging.Logger;
import java.util.regex.Pattern;

/** Each method has one fault, whose kind is the model-labelled comment above it. */
public class Faults {
  public interface Store { void save(String row); }

  private static final Logger LOG = Logger.getLogger("faults");
  private static final Pattern WORDS = Pattern.compile("(a|b)*");

  //! hang
  public static void logged(List<String> rows) {
    for (int i = 0; i < rows.size(); ) {
      if (rows.get(i).isEmpty()) { LOG.fine("empty"); continue; }
      i++;
    }
  }

  //! hang
  public static void saved(Store store, int rows) { for (int i = 0; i < rows; ) store.save("row"); }

  //! hang
  public static int cutOff(InputStream raw) throws IOException {
    DataInputStream in = new DataInputStream(raw);
    if (in.readInt() != 0x42424631) throw new IOException("no such format");
    int length = 0;
    while (in.read() != 0) length++;
    return length;
  }

  //! hang
  public static int unsigned(byte[] header) {
    long count = header[0] & 255 | (header[1] & 255) << 8 | (header[2] & 255) << 16 | (header[3] & 255L) << 24;
    int sum = 0;
    for (int i = 0; i < count; i++) sum += header[4];
    return sum;
  }

  // No other thread knows of this stack, so its lock excuses nothing.
  //! hang
  public static void neverPopped(String top) {
    Stack<String> open = new Stack<>();
    open.push(top);
    while (!open.isEmpty()) open.peek();
  }

  public static final class Cursor {
    private final String text;
    private int at;
    private boolean isInside;

    public Cursor(String text) { this.text = text; }

    public void enter() {
      if (text.charAt(at++) != '{') throw new IllegalStateException();
      isInside = true;
    }

    //! hang
    public void leave() {
      while (isInside) if (at < text.length() && text.charAt(at++) == '}') isInside = false;
    }
  }

  //! deep-recursion
  public static int nested(Reader in) throws IOException { return in.read() == '(' ? 1 + nested(in) : 0; }

  //! deep-recursion
  public static boolean matched(String text) { return WORDS.matcher(text).matches(); }

  //! allocation
  public static byte[] block(DataInput in) throws IOException {
    byte[] block = new byte[in.readInt()];
    in.readFully(block);
    return block;
  }

  //! superlinear
  public static String trimmed(String text) {
    while (text.startsWith("0")) text = text.substring(1);
    return text;
  }

  //! superlinear
  public static int distinct(int[] values) {
    List<Integer> seen = new ArrayList<>();
    for (int value : values) if (!seen.contains(value)) seen.add(value);
    return seen.size();
  }

  //! superlinear
  public static boolean splits(String text) { return splits(text, 0); }

  private static boolean splits(String text, int at) {
    if (at >= text.length() || at > 200) return false;
    return splits(text, at + 1) || splits(text, at + 2);
  }

  // No public method leads here.
  private static int stuck(Faults.Store store, int tries) {
    while (tries < 3) store.save("again");
    return tries;
  }
}
