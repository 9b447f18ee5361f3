import java.util.*;

/** Searches of graphs, walks over trees of collections, and walks over tables. */
class Searches {
  static final class Vertex {
    final List<Vertex> out = new ArrayList<>();
    Vertex next;
    boolean seen;
  }

  //! ends
  static boolean loops(Vertex at) {
    Set<Vertex> seen = new HashSet<>();
    for (; at != null; at = at.next) if (!seen.add(at)) return true;
    return false;
  }

  //! ends
  static void flag(Vertex at) {
    at.seen = true;
    for (Vertex to : at.out) if (!to.seen) flag(to);
  }

  //! ends
  static int reach(Map<String, List<String>> graph, String start) {
    Set<String> seen = new HashSet<>();
    Deque<String> open = new ArrayDeque<>();
    open.add(start);
    while (!open.isEmpty()) for (String to : graph.get(open.poll())) if (seen.add(to)) open.add(to);
    return seen.size();
  }

  //! ends O(n)
  static int orbit(int[] next) {
    Set<Integer> seen = new HashSet<>();
    for (int at = 0; at >= 0 && at < next.length && seen.add(at); ) at = next[at];
    return seen.size();
  }

  //! ends <=O(n^2)
  static int sorted(int[][] edges, int[] degree, int first) {
    Queue<Integer> ready = new ArrayDeque<>();
    ready.add(first);
    int count = 0;
    for (; !ready.isEmpty(); count++) for (int to : edges[ready.poll()]) if (degree[to] > 0 && --degree[to] == 0) ready.add(to);
    return count;
  }

  //! ends-if O(n)
  static int size(Vertex at) {
    int count = 1;
    for (Vertex child : at.out) count += size(child);
    return count;
  }

  //! ends-if
  static int values(Object json) {
    int count = 1;
    if (json instanceof List<?> list) for (Object child : list) count += values(child);
    if (json instanceof Map<?, ?> map) for (Object child : map.values()) count += values(child);
    return count;
  }

  //! ends O(n)
  static int chain(int[] marks) {
    Vertex root = new Vertex(), last = root;
    for (int mark : marks) {
      Vertex added = new Vertex();
      last.out.add(added);
      if (mark > 0) last = added;
    }
    return size(root);
  }

  //! ends-if O(n)
  static Throwable rootCause(Throwable thrown) {
    while (thrown.getCause() != null) thrown = thrown.getCause();
    return thrown;
  }

  private int[] parent;
  private Object[] keys;

  //! ends-if O(n)
  int find(int at) {
    while (at != parent[at]) {
      parent[at] = parent[parent[at]];
      at = parent[at];
    }
    return at;
  }

  //! ends-if O(n)
  boolean has(Object key, int start) {
    for (int at = start; keys[at] != null; at = (at + 1) % keys.length) if (keys[at] == key) return true;
    return false;
  }

  //! ends
  static void boxed(List<List<Integer>> edges, int[] seen, int at) {
    seen[at] = 1;
    for (Integer to : edges.get(at)) if (seen[to] == 0) boxed(edges, seen, to);
  }

  static final class Edge {
    int to;
    Edge next;
  }

  //! ends-if O(n^2)
  static void alongEdges(Edge[] first, boolean[] seen, int at) {
    seen[at] = true;
    for (Edge edge = first[at]; edge != null; edge = edge.next) if (!seen[edge.to]) alongEdges(first, seen, edge.to);
  }

  //! ends O(n^2)
  static void flood(boolean[][] wet, int y, int x) {
    if (y < 0 || x < 0 || y >= wet.length || x >= wet[y].length || wet[y][x]) return;
    wet[y][x] = true;
    flood(wet, y + 1, x);
    flood(wet, y - 1, x);
    flood(wet, y, x + 1);
    flood(wet, y, x - 1);
  }

  //! ends O(n)
  static int fillsAndEmpties(int n) {
    ArrayList<Integer> all = new ArrayList<>();
    for (int i = 0; i < n; i++) all.add(i);
    for (int i = n - 1; i >= 0; i--) all.remove(i);
    return all.size();
  }

  enum Step { HEAD, BODY, TAIL }

  //! ends O(n)
  static int frames(byte[] data) {
    Step step = Step.HEAD;
    int frames = 0;
    for (int at = 0; at < data.length; ) {
      switch (step) {
        case HEAD -> step = data[at++] == 0 ? Step.TAIL : Step.BODY;
        case BODY -> step = Step.TAIL;
        default -> {
          frames++;
          step = Step.HEAD;
        }
      }
    }
    return frames;
  }

  //! ends O(log n)
  static int width(int n) {
    int bits = 0;
    while ((1L << bits) < n) bits++;
    return bits;
  }

  //! ends O(log n)
  static int euclid(int a, int b) { return b == 0 ? a : euclid(b, a % b); }

  //! ends <=O(log n)
  static int ones(int bits) {
    int count = 0;
    for (; bits != 0; bits &= bits - 1) count++;
    return count;
  }

  //! ends O(n)
  static int steps(int limit) {
    int count = 0;
    for (double x = 0; x < limit; x += 0.25) count++;
    return count;
  }

  //! hangs
  static int absorbed(int limit) {
    int count = 0;
    for (float x = 0; x < limit; x += 1) count++;
    return count;
  }
}
