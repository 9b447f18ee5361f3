import java.io.*;
import java.util.*;

/** Loops over collections, streams and lambdas, with the work that library calls hide. */
class Collecting {
  //! ends O(n^2)
  static void removeFromFront(ArrayList<Integer> list) { while (!list.isEmpty()) list.remove(0); }

  //! ends O(n^2)
  static int[] growByOne(int n) {
    int[] a = new int[0];
    for (int i = 0; i < n; i++) a = Arrays.copyOf(a, a.length + 1);
    return a;
  }

  //! ends O(n^2)
  static int chop(String s) { int c = 0; while (!s.isEmpty()) { s = s.substring(1); c++; } return c; }

  //! ends O(n^2)
  static int nestedLambdas(List<Integer> list) {
    int[] sum = {0};
    list.forEach(a -> list.forEach(b -> sum[0] += a * b));
    return sum[0];
  }

  //! ends O(n)
  static int countWords(String[] words) {
    Map<String, Integer> counts = new HashMap<>();
    for (String word : words) counts.merge(word, 1, Integer::sum);
    return counts.size();
  }

  //! ends O(n)
  static int squares(int n) { return java.util.stream.IntStream.range(0, n).map(x -> x * x).sum(); }

  // The two may be one concurrent queue, which then never runs out.
  //! ends-if
  static void copyInto(Collection<Integer> from, Collection<Integer> to) { for (int x : from) to.add(x); }

  //! ends-if
  static int lines(BufferedReader in) throws IOException { int n = 0; while (in.readLine() != null) n++; return n; }

  //! ends-if O(n)
  static void copy(InputStream in, OutputStream out) throws IOException {
    byte[] buffer = new byte[64];
    for (int n; (n = in.read(buffer)) != -1; ) out.write(buffer, 0, n);
  }

  //! hangs
  static void ignoresEnd(InputStream in) throws IOException { while (in.read() != '\n') {} }

  //! hangs
  static void trustsSkip(InputStream in, long n) throws IOException { while (n > 0) n -= in.skip(n); }

  //! hangs
  //! pinned unknown: nothing was found that falls on every turn of the loop at line 56
  static void growsWhileIndexing(List<Integer> list) { for (int i = 0; i < list.size(); i++) list.add(i); }
}
