import java.util.*;
import java.util.concurrent.atomic.*;

// Each breaks a condition of its own proof, in a way that only a run shows.
public class SelfBroken {
  static long turns;

  static final class Node {
    Node next;
  }

  static final class LateRing {
    private static final Node HEAD = new Node();

    static {
      Node last = HEAD;
      for (int i = 0; i < 20_000; i++) last = last.next = new Node();
      last.next = HEAD;
    }
  }

  //! hangs
  static void lateRing() { for (Node at = LateRing.HEAD; at != null; at = at.next) turns++; }

  static final class HandedRing {
    private static final Node HEAD = new Node();

    static { HEAD.next = new AtomicReference<>(HEAD).get(); }
  }

  //! hangs
  static void handedRing() { for (Node at = HandedRing.HEAD; at != null; at = at.next) turns++; }

  static void walkAll(List<Node> all) { for (Node at : all) for (; at != null; at = at.next) turns++; }

  //! hangs
  static void longRing(List<Node> all) {
    for (Node first : all) if (first != null) {
      first.next = new Node();
      first.next.next = new Node();
      first.next.next.next = new Node();
      first.next.next.next.next = new Node();
      first.next.next.next.next.next = first;
    }
    walkAll(all);
  }

  //! hangs
  static void ringOfElements(List<Node> all) {
    if (all.isEmpty()) return;
    for (int i = 0; i < all.size(); i++) all.get(i).next = all.get((i + 1) % all.size());
    walkAll(all);
  }

  static class Full {
    //! hangs
    int slot(char key) {
      int at = key & 63;
      while (keys[at] != 0) at = (at + 1) & 63;
      return at;
    }

    private final int[] keys = new int[64];

    Full() { Arrays.fill(keys, -1); }
  }

  static class Wheel {
    //! hangs
    int root(int at) {
      while (next[at] != at) at = next[at];
      return at;
    }

    private final int[] next = new int[100];

    Wheel() { for (int i = 0; i < 100; i++) next[i] = (i + 1) % 100; }
  }

  static final class Pair {
    Object other;

    @Override public String toString() { return "(" + other; }
  }

  static Pair circle() {
    Pair one = new Pair(), two = new Pair();
    one.other = two;
    two.other = one;
    for (int i = 0; i < 3; i++) turns++;
    return one;
  }

  static Object[] boxed() {
    Pair one = new Pair();
    one.other = new ArrayList<>(List.of(one));
    return new Object[] {one};
  }

  //! hangs
  static void printsCircle() { String.valueOf(circle()); }

  //! hangs
  static void printsBoxed() { Arrays.toString(boxed()); }

  static final class Growing extends AbstractList<Integer> {
    int size = 1;

    @Override public Integer get(int at) { size++; return at; }

    @Override public int size() { return size; }
  }

  //! hangs
  static void walksGrowing() { for (int own : new Growing()) turns++; }
}
