import java.util.*;

// Each breaks the condition of a walk by itself. The counter keeps the search for a witness from a repeated state.
public class Retied {
  static long turns;
  static final int[] SWAP = {1, 0};

  static final class Node {
    final List<Node> below = new ArrayList<>();
    Object[] cells;
    Node next;
    int to;
  }

  static final Node ROOT = new Node();

  static void follow(Node at) { for (; at != null; at = at.next) turns++; }

  static void walk(Node at) {
    turns++;
    for (Node child : at.below) walk(child);
  }

  static void climb(int[] parent) { for (int at = 0; parent[at] != at; turns++) at = parent[at]; }

  static void search(Node[] first, boolean[] seen, int at) {
    seen[at] = true;
    for (Node edge = first[at]; edge != null; edge = edge.next, turns++) if (!seen[edge.to]) search(first, seen, edge.to);
  }

  static void visit(Node at, int step) {
    for (Object cell : at.cells) {
      if (cell instanceof Node child) visit(child, step);
      else for (int i = 0; i < 10; i += step) turns++;
    }
  }

  //! hangs
  static void inCallback(int n) {
    Node ring = new Node();
    ring.next = ring;
    Optional.of(ring).ifPresent(Retied::follow);
  }

  //! hangs
  static void tableInCallback(int n) { Optional.of(new int[] {1, 0}).ifPresent(Retied::climb); }

  //! hangs
  static void constantTable(int n) { climb(SWAP); }

  //! hangs
  static void addsAll(int n) {
    ROOT.below.addAll(List.of(ROOT));
    walk(ROOT);
  }

  //! hangs
  static void amongEdges(int n) {
    Node ring = new Node();
    ring.next = ring;
    search(new Node[] {ring}, new boolean[1], 0);
  }

  //! hangs
  static void holdsTexts(String text) {
    Node root = new Node();
    root.cells = text.split(",");
    visit(root, 0);
  }
}
