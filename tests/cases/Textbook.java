import java.util.*;

/** Algorithms whose progress lies in what an array, a worklist or a number holds. */
class Textbook {
  private static void walk(int[][] edges, boolean[] seen, int v) {
    seen[v] = true;
    for (int w : edges[v]) if (!seen[w]) walk(edges, seen, w);
  }

  //! ends O(n^2)
  static void depthFirst(int[][] edges, int start) { walk(edges, new boolean[edges.length], start); }

  static final class Search {
    private final int[][] edges;
    private final boolean[] marked, onStack;

    Search(int[][] edges) { this.edges = edges; marked = new boolean[edges.length]; onStack = new boolean[edges.length]; }

    void visit(int v) {
      onStack[v] = true;
      marked[v] = true;
      for (int w : edges[v]) if (!marked[w]) visit(w);
      onStack[v] = false;
    }
  }

  //! ends O(n^2)
  static void withTwoMarks(Search search, int start) { search.visit(start); }

  //! ends O(n^2)
  static void breadthFirst(int[][] edges, int start) {
    boolean[] seen = new boolean[edges.length];
    Queue<Integer> open = new LinkedList<>();
    open.add(start);
    while (!open.isEmpty()) for (int w : edges[open.poll()]) if (!seen[w]) { seen[w] = true; open.add(w); }
  }

  //! ends O(n^2)
  //! pinned conditional O(n^2): it needs that the arithmetic at line 47 does not overflow
  static int[] distances(int[][] edges, int start) {
    int[] distance = new int[edges.length];
    Arrays.fill(distance, -1);
    Queue<Integer> open = new ArrayDeque<>();
    open.add(start);
    distance[start] = 0;
    while (!open.isEmpty()) {
      int v = open.poll();
      for (int w : edges[v]) if (distance[w] == -1) { distance[w] = distance[v] + 1; open.add(w); }
    }
    return distance;
  }

  //! ends
  static void flood(int[][] grid, int r, int c) {
    if (r < 0 || c < 0 || r >= grid.length || c >= grid[0].length || grid[r][c] != 0) return;
    grid[r][c] = 2;
    flood(grid, r + 1, c);
    flood(grid, r - 1, c);
    flood(grid, r, c + 1);
    flood(grid, r, c - 1);
  }

  //! ends O(n)
  static int cycles(int[] next) {
    boolean[] seen = new boolean[next.length];
    int count = 0;
    for (int i = 0; i < next.length; i++, count++) for (int j = i; !seen[j]; j = next[j]) seen[j] = true;
    return count;
  }

  //! ends O(n)
  static int[] borders(String pattern) {
    int[] border = new int[pattern.length()];
    for (int length = 0, i = 1; i < pattern.length(); ) {
      if (pattern.charAt(i) == pattern.charAt(length)) border[i++] = ++length;
      else if (length != 0) length = border[length - 1];
      else border[i++] = 0;
    }
    return border;
  }

  //! ends O(n)
  static int find(String text, String pattern) {
    int[] border = borders(pattern);
    for (int i = 0, j = 0; i < text.length(); ) {
      if (text.charAt(i) == pattern.charAt(j)) { i++; if (++j == pattern.length()) return i - j; }
      else if (j > 0) j = border[j - 1];
      else i++;
    }
    return -1;
  }

  //! ends O(n)
  static int numbers(String text) {
    int count = 0;
    for (int i = 0; i < text.length(); ) {
      if (!Character.isDigit(text.charAt(i))) { i++; continue; }
      while (i < text.length() && Character.isDigit(text.charAt(i))) i++;
      count++;
    }
    return count;
  }

  //! ends O(log n)
  static int euclid(int a, int b) {
    if (a < 0) return 0;
    while (b > 0) { int rest = a % b; a = b; b = rest; }
    return a;
  }

  //! ends O(log n)
  static int ones(int x) { int count = 0; for (; x > 0; x &= x - 1) count++; return count; }

  //! ends O(log n)
  static long prefixSum(long[] tree, int i) { long sum = 0; for (; i > 0; i -= i & -i) sum += tree[i]; return sum; }

  //! ends O(log n)
  static int halvings(int n) { int count = 0; for (double left = n; left > 1; left *= 0.5) count++; return count; }

  //! ends-if O(n)
  static int levels(Tree root) {
    Deque<Tree> level = new ArrayDeque<>();
    level.add(root);
    int height = 0;
    for (; !level.isEmpty(); height++) {
      for (int k = level.size(); k > 0; k--) {
        Tree t = level.remove();
        if (t.left != null) level.add(t.left);
        if (t.right != null) level.add(t.right);
      }
    }
    return height;
  }

  static final class Trie { final Map<Character, Trie> next = new HashMap<>(); }

  //! ends-if
  static int nodes(Trie trie) { int count = 1; for (Trie below : trie.next.values()) count += nodes(below); return count; }

  //! ends O(n^2)
  static void matchLengths(String s, int[] z) {
    for (int i = 1; i < s.length(); i++)
      while (i + z[i] < s.length() && s.charAt(z[i]) == s.charAt(i + z[i])) z[i]++;
  }

  //! ends O(log n)
  static int digits(int x) { int count = 0; do { count++; x /= 10; } while (x != 0); return count; }

  //! ends O(n)
  static int degree(HashMap<String, List<String>> edges, String from) {
    int count = 0;
    for (String to : edges.getOrDefault(from, List.of())) count++;
    return count;
  }
}
