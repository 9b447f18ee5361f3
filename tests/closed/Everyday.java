import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.DataInput;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.StringTokenizer;

/** Loops over sizes that are not parameters, in a closed world. The labels are model-labelled. */
public class Everyday {
  public static final class Order {
    public List<String> lines;
    public int count;
    private List<String> notes;

    public List<String> notes() {
      if (notes == null) notes = new ArrayList<>();
      return notes;
    }
  }

  public interface Repository {
    List<Order> open();
    String name(Order order);
  }

  static int sink;

  //! ends O(n^2)
  static void linesOfOrders(List<Order> orders) {
    for (Order order : orders) for (String line : order.lines) sink++;
  }

  //! ends O(n^2)
  static void countsOfOrders(Order[] orders) {
    for (Order order : orders) for (int i = 0; i < order.count; i++) sink++;
  }

  //! ends O(n^2)
  static void valuesOfMap(Map<String, List<String>> groups) {
    for (Map.Entry<String, List<String>> group : groups.entrySet()) for (String member : group.getValue()) sink++;
  }

  //! ends O(n)
  static void lazyGetter(Order order) {
    for (String note : order.notes()) sink++;
  }

  //! ends O(n)
  static void oneOfTwo(boolean first, List<String> a, List<String> b) {
    for (String each : first ? a : b) sink++;
  }

  //! ends O(n)
  static void boxed(Integer limit) {
    for (int i = 0; i < limit; i++) sink++;
  }

  //! ends-if
  static void query(Repository repository) {
    for (Order order : repository.open()) repository.name(order);
  }

  //! ends O(n)
  static void header(DataInput input) throws IOException {
    for (int left = input.readInt(); left > 0; left--) sink++;
  }

  //! ends O(n)
  static void pieces(String text) {
    for (String word : text.split(",")) for (int i = 0; i < word.length(); i++) sink++;
  }

  //! ends O(n)
  static void occurrences(String text) {
    for (int at = text.indexOf(','); at >= 0; at = text.indexOf(',', at + 1)) sink++;
  }

  //! ends O(n)
  static void buffer(ByteBuffer bytes) {
    while (bytes.hasRemaining()) sink += bytes.get();
  }

  //! ends O(n)
  static int preorder(Deque<Integer> cells) {
    Integer cell = cells.poll();
    return cell == null || cell == 0 ? 0 : 1 + preorder(cells) + preorder(cells);
  }

  static final class Brackets {
    String text;
    int at;

    int items() {
      int count = 0;
      while (at < text.length()) {
        char next = text.charAt(at++);
        if (next == ')') break;
        count += next == '(' ? items() : 1;
      }
      return count;
    }
  }

  //! ends O(n)
  static int descent(Brackets parser) {
    return parser.items();
  }

  static final class Tokens {
    BufferedReader lines;
    StringTokenizer line = new StringTokenizer("");

    String next() throws IOException {
      while (!line.hasMoreTokens()) line = new StringTokenizer(lines.readLine());
      return line.nextToken();
    }
  }

  //! ends O(n)
  //! pinned terminates O(n^2): the bound is too coarse
  static void wrappedReader(String text) throws IOException {
    Tokens tokens = new Tokens();
    tokens.lines = new BufferedReader(new StringReader(text));
    for (int left = Integer.parseInt(tokens.next()); left > 0; left--) tokens.next();
  }

  //! ends O(n)
  static void records(ByteBuffer bytes) {
    while (bytes.hasRemaining()) {
      int length = bytes.get() & 255;
      bytes.position(bytes.position() + length);
    }
  }

  //! hangs
  static void signedRecords(ByteBuffer bytes) {
    while (bytes.hasRemaining()) {
      int length = bytes.get();
      bytes.position(bytes.position() + length);
    }
  }

  static final class Counting extends FilterInputStream {
    Counting(InputStream in) { super(in); }

    int next() throws IOException {
      sink++;
      return in.read();
    }

    void back() throws IOException { super.reset(); }
  }

  //! ends O(n)
  static void filtered(byte[] bytes) throws IOException {
    Counting input = new Counting(new ByteArrayInputStream(bytes));
    while (input.next() >= 0) {}
  }

  //! hangs
  static void filteredAndReset(Counting input) throws IOException {
    while (input.next() >= 0) input.back();
  }

  //! ends O(n^2)
  static void drainsArray(ArrayList<String> list) {
    for (Iterator<String> each = list.iterator(); each.hasNext(); each.remove()) each.next();
  }

  //! ends O(n)
  static void drainsLinked(LinkedList<String> list) {
    for (Iterator<String> each = list.iterator(); each.hasNext(); each.remove()) each.next();
  }

  //! ends O(n)
  static void adjacency(int vertices, int[] from) {
    List<List<Integer>> edges = new ArrayList<>();
    for (int vertex = 0; vertex < vertices; vertex++) edges.add(new ArrayList<>());
    for (int edge = 0; edge < from.length; edge++) edges.get(from[edge]).add(edge);
    for (int vertex = 0; vertex < vertices; vertex++) for (int edge : edges.get(vertex)) sink++;
  }

  //! ends O(n)
  static void grouped(int[] values) {
    Map<Integer, List<Integer>> groups = new HashMap<>();
    for (int value : values) groups.computeIfAbsent(value % 10, key -> new ArrayList<>()).add(value);
    for (List<Integer> group : groups.values()) for (int value : group) sink++;
  }

  //! ends O(n^2)
  static void triangle(int n) {
    List<List<Integer>> rows = new ArrayList<>();
    for (int i = 0; i < n; i++) {
      List<Integer> row = new ArrayList<>();
      for (int j = 0; j <= i; j++) row.add(j);
      rows.add(row);
    }
    for (List<Integer> row : rows) for (int cell : row) sink++;
  }

  //! ends O(n)
  static void tableOfCounts(int[] counts) {
    for (int i = 0; i < (counts[0] ^ counts[1]); i++) sink += counts[i];
  }

  //! ends O(n^2)
  static void area(int width, int height) {
    for (int cell = 0; cell < width * height; cell++) sink++;
  }

  //! ends EXP
  static void subsets(int n) {
    for (int set = 0; set < 1 << n; set++) sink++;
  }

  //! ends O(sqrt n)
  static void root(int n) {
    for (int d = 2; d <= Math.sqrt(n); d++) sink++;
  }
}
