import java.io.*;
import java.util.*;
import java.util.logging.Logger;
import java.util.regex.Pattern;

/** Methods that a hasty search would take for faults. */
public class Sound {
  public interface Service { boolean isReady(); }

  private static final Logger LOG = Logger.getLogger("sound");

  public List<String> mail;
  private volatile boolean isDone;

  public static int wrapsRound(int start) { int rounds = 0; for (int i = start | 1; i != 0; i++) rounds ^= i; return rounds; }

  public static int fillsUp() {
    List<String> rows = new ArrayList<>();
    while (rows.size() < 5_000_000) rows.add("row");
    return rows.size();
  }

  public static int growsLong() {
    StringBuilder text = new StringBuilder();
    do text.append('x'); while (text.length() < 5_000_000);
    return text.length();
  }

  public static double addsUp() { double sum = 0; while (sum < 1e8) sum += 1; return sum; }

  public static void awaitsService(Service service) { while (!service.isReady()) Objects.requireNonNull(service); }

  public static void awaitsClock() { for (long end = System.nanoTime() + 1000; System.nanoTime() < end; ) Math.abs(end); }

  public void awaitsThread() { while (!isDone) Math.abs(1); }

  public static void awaitsText(StringBuffer text) { while (text.length() == 0) Math.abs(1); }

  public void awaitsMail() {
    mail = Collections.synchronizedList(new ArrayList<>());
    while (mail.isEmpty()) Math.abs(1);
  }

  public static final class Ring implements Iterator<String> {
    public boolean hasNext() { return true; }

    public String next() { return "again"; }
  }

  public static void drains(Ring ring) {
    for (Iterator<String> endless = ring; endless.hasNext(); ) LOG.fine(endless.next());
  }

  public static int recovers() {
    try { return recovers() + 1; } catch (StackOverflowError deepEnough) { return 0; }
  }

  public static void recoversLate() { descend(0); }

  private static void descend(int depth) {
    try { descend(depth + 1); } catch (StackOverflowError error) { if (depth < 2000) throw error; }
  }

  public static int onNumber(int depth) { return depth <= 0 ? 0 : 1 + onNumber(depth - 1); }

  public static int limited(Reader in) throws IOException { return limited(in, 0); }

  private static int limited(Reader in, int depth) throws IOException {
    if (depth > 1500) throw new IOException("too deep");
    return in.read() == '(' ? limited(in, depth + 1) : depth;
  }

  // The compiler of a long pattern overflows first, and makes an exception of that.
  public static boolean compiled(String stars) { return stars.replace("x", "").isEmpty() && Pattern.matches(stars.replace("x", "a*"), ""); }

  public static byte[] sized(int length) { return new byte[length]; }

  public static byte[] capped(DataInput in) throws IOException { return new byte[Math.min(in.readInt(), 1 << 16)]; }

  public static int cappedSquare(int[] values) {
    if (values.length > 3000) throw new IllegalArgumentException("too many");
    int pairs = 0;
    for (int a : values) for (int b : values) if (a < b) pairs++;
    return pairs;
  }

  public static int bufferedSquare(Reader in) throws IOException {
    char[] buffer = new char[8192];
    int length = in.read(buffer), pairs = 0;
    if (in.read() >= 0) return -1;
    String text = new String(buffer, 0, Math.max(length, 0));
    for (int i = 0; i < text.length(); i++) pairs += text.indexOf(0x7f, i);
    return pairs;
  }

  public static int shortSquare(byte[] extra) {
    new java.util.zip.ZipEntry("entry").setExtra(new byte[extra.length]);
    int pairs = 0;
    for (byte a : extra) for (byte b : extra) pairs += a ^ b;
    return pairs;
  }

  public static int sorted(List<Integer> values) { return new TreeSet<>(values).size(); }

  // The heap fills up before the time matters.
  public static String copies(String text) {
    StringBuilder all = new StringBuilder(9000);
    for (int i = 0; i < text.length(); i++) all.append(text);
    return all.toString();
  }

  // It does hang, but only after a step that the interpreter does not take.
  public static void writes() throws IOException {
    new FileOutputStream("written").close();
    for (int i = 0; i >= 0; i = (i + 1) % 7) Math.abs(i);
  }
}
