import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.AtomicInteger;

// Each nearly marks what it visits, or nearly builds a forest. The counter keeps the search for a witness from a repeated state.
public class Revisited {
  static long turns;

  static final class Node {
    List<Node> below = new ArrayList<>();
    Node next;
    boolean seen;
  }

  static final class Stamped {
    int stamp;

    @Override public int hashCode() { return stamp; }
  }

  static final class Unequal {
    @Override public boolean equals(Object other) { return false; }
  }

  //! hangs
  static void makesKeys(int n) {
    Set<Node> seen = new HashSet<>();
    for (Node at = new Node(); seen.add(at); at = new Node()) turns++;
  }

  //! hangs
  static void makesTexts(int n) {
    Set<String> seen = new HashSet<>();
    for (String at = ""; seen.add(at); at = Long.toString(turns++)) turns++;
  }

  //! hangs
  static void removesKey(int n) {
    Set<Node> seen = new HashSet<>();
    for (Node at = new Node(); seen.add(at); turns++) seen.remove(at);
  }

  //! hangs
  static void changesHash(int n) {
    Set<Stamped> seen = new HashSet<>();
    for (Stamped at = new Stamped(); seen.add(at); turns++) at.stamp++;
  }

  //! hangs
  static void neverEqual(int n) {
    List<Unequal> seen = new ArrayList<>();
    for (Unequal at = new Unequal(); !seen.contains(at); turns++) seen.add(at);
  }

  static final class Counting {
    int asked;

    @Override public int hashCode() { return asked++; }
  }

  static final class Timed {
    @Override public int hashCode() { return (int) System.nanoTime(); }
  }

  static final class Atomic {
    final AtomicInteger stamp = new AtomicInteger();

    @Override public int hashCode() { return stamp.get(); }
  }

  //! hangs
  static void hashCounts(int n) {
    Set<Counting> seen = new HashSet<>();
    for (Counting at = new Counting(); seen.add(at); ) n++;
  }

  //! hangs
  static void hashReadsClock(int n) {
    Set<Timed> seen = new HashSet<>();
    for (Timed at = new Timed(); seen.add(at) || seen.add(at) || seen.add(at); ) n++;
  }

  //! hangs
  static void hashReadsAtomic(int n) {
    Set<Atomic> seen = new HashSet<>();
    for (Atomic at = new Atomic(); seen.add(at); ) at.stamp.incrementAndGet();
  }

  //! hangs
  static void unhashedSet(int n) {
    Set<Unequal> seen = new CopyOnWriteArraySet<>();
    for (Unequal at = new Unequal(); seen.add(at); ) n++;
  }

  //! hangs
  static void offerFails(int n) {
    Queue<Node> seen = new ArrayBlockingQueue<>(1);
    seen.offer(new Node());
    for (Node at = new Node(); !seen.contains(at); turns++) seen.offer(at);
  }

  //! hangs
  static void asksForValue(int n) {
    Hashtable<Node, String> seen = new Hashtable<>();
    for (Node at = new Node(); !seen.contains(at); turns++) seen.put(at, "");
  }

  private static final int[] SWAP = {1, 0};

  //! hangs
  static void constantTable(int n) {
    for (int at = 0; SWAP[at] != at; turns++) at = SWAP[at];
  }

  //! hangs
  static void neverAlike(int n) {
    Set<Node> seen = new TreeSet<>((a, b) -> -1);
    for (Node at = new Node(); seen.add(at); ) turns++;
  }

  //! hangs
  static void boxesByIdentity(int n) {
    Set<Integer> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    while (seen.add(1000)) turns++;
  }

  //! hangs
  static void flagsNewNodes(int n) {
    for (Node at = new Node(); !at.seen; at = at.next) {
      at.seen = true;
      at.next = new Node();
      turns++;
    }
  }

  private static void walk(Node at) {
    turns++;
    for (Node child : at.below) walk(child);
  }

  //! hangs
  static void linksUpwards(int n) {
    Node root = new Node(), child = new Node();
    root.below.add(child);
    child.below.add(root);
    walk(root);
  }

  //! hangs
  static void sharesChildren(int n) {
    Node root = new Node(), child = new Node();
    root.below.add(child);
    child.below = root.below;
    walk(root);
  }

  //! ends costs=1000000 size=20
  static void linksTwice(int n) {
    Node root = new Node(), last = root;
    for (int i = 0; i < n; i++) {
      Node child = new Node();
      last.below.add(child);
      last.below.add(child);
      last = child;
    }
    walk(root);
  }

  private static Throwable first(Throwable thrown) {
    for (; thrown.getCause() != null; turns++) thrown = thrown.getCause();
    return thrown;
  }

  //! hangs
  static void causesItself(int n) {
    Throwable inner = new RuntimeException(), outer = new RuntimeException(inner);
    inner.initCause(outer);
    first(outer);
  }

  static int root(int[] parent, int at) {
    for (; parent[at] != at; turns++) at = parent[at];
    return at;
  }

  //! hangs
  static void ownTable(int n) { root(new int[] {1, 0}, 0); }

  //! hangs
  static void wrapsCount(int n) {
    for (int bits = 0; (1 << bits) < Integer.MAX_VALUE; bits++) turns++;
  }

  //! hangs
  static void absorbsStep(int n) {
    for (float x = 0; x < 20000000; x += 1) turns++;
  }
}
