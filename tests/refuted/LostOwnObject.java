import java.io.*;
import java.util.*;

// The method's own object passes through a join, an array or a list.
public class LostOwnObject {
  //! hangs
  static void listed(int n) {
    List<Integer> list = new ArrayList<>(List.of(2, 1));
    Queue<Integer> queue = new ArrayDeque<>(List.of(1));
    Comparator<Integer> order = List.<Comparator<Integer>>of(
        Comparator.comparingLong((Integer x) -> 1).thenComparing((Integer x) -> { if (queue.size() < 30) queue.add(7); return x; })).get(0);
    while (queue.poll() != null) list.sort(order);
  }

  //! hangs
  static void joined(int n) throws IOException {
    OutputStream below = new OutputStream() { public void write(int b) {} };
    OutputStream sink = n > 1 ? new BufferedOutputStream(new FilterOutputStream(new FilterOutputStream(below)) {
      public void write(int b) { while (n == 2) {} }
    }, 1) : new ByteArrayOutputStream();
    new DataOutputStream(sink).writeUTF("abc");
  }

  static int left;

  //! hangs
  static void stored(int n) throws IOException {
    OutputStream bytes = new ByteArrayOutputStream();
    OutputStream below = n > 1 ? new ByteArrayOutputStream() { public void write(int b) { left = 2; } } : bytes;
    OutputStream middle = n > 1 ? new PrintStream(new FilterOutputStream(below) {
      public void write(int b) throws IOException { out.write(b); }
    }) : bytes;
    OutputStream sink = (new OutputStream[] { new FilterOutputStream(middle) })[0];
    for (left = n; left > 0; left--) sink.write(1);
  }
}
