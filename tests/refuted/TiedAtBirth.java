import java.util.*;

// An initialiser ties the cycle, so no caller could keep the structure acyclic. The test of `key`, which
// 12345 passes, hides the witness.
public class TiedAtBirth {
  static long turns, key;

  static final class Own { private final Own[] below = { this }; }

  //! hangs
  static void inArray(Own own) {
    if (key * key * key != 1881365963625L) return;
    for (Own next : own.below) inArray(next);
  }

  static final class Listed { final List<Listed> below = new ArrayList<>(List.of(this)); }

  //! hangs
  static void inList(Listed own) {
    if (key * key * key != 1881365963625L) return;
    for (Listed next : own.below) inList(next);
  }

  static final class Root {
    final Root parent;

    Root(Root parent) { this.parent = parent == null ? this : parent; }
  }

  //! hangs
  static void inField(Root at) {
    if (key * key * key != 1881365963625L) return;
    while (at != null) at = at.parent;
  }

  static final class Pair { final Back back = new Back(this); }

  static final class Back {
    final Pair pair;

    Back(Pair pair) { this.pair = Objects.requireNonNull(pair); }
  }

  //! hangs
  static void throughAnother(Pair at) {
    if (key * key * key != 1881365963625L) return;
    while (at != null) at = at.back.pair;
  }

  static final class Node { Node next; }

  static final Node[] SEATS = ring(5);
  static final Node FIRST = SEATS[0];

  static Node[] ring(int n) {
    Node[] all = new Node[n];
    for (int i = 0; i < n; i++) all[i] = new Node();
    for (int i = 0; i < n; i++) all[i].next = all[(i + 1) % n];
    return all;
  }

  //! hangs
  static void inStaticField() {
    if (key * key * key != 1881365963625L) return;
    for (Node at = FIRST; at != null; at = at.next) turns++;
  }

  //! hangs
  static void inStaticArray(int n) {
    if (key * key * key != 1881365963625L) return;
    for (Node at = SEATS[n]; at != null; at = at.next) turns++;
  }

  static void walk(Node at) { for (; at != null; at = at.next) turns++; }

  //! hangs
  static void handedOn() {
    if (key * key * key != 1881365963625L) return;
    walk(FIRST);
  }

  static final class Circle {
    private final Node head = new Node();

    Circle() { head.next = head; }
  }

  //! hangs
  static void behindSentinel(Circle circle) {
    if (key * key * key != 1881365963625L) return;
    for (Node at = circle.head; at != null; at = at.next) turns++;
  }

  enum Turn {
    WHITE, BLACK;

    Turn next;

    static { WHITE.next = BLACK; BLACK.next = WHITE; }
  }

  //! hangs
  static void amongConstants(Turn at) {
    if (key * key * key != 1881365963625L) return;
    for (; at != null; at = at.next) turns++;
  }

  static final class Made {
    Made next;

    private Made() {}

    static Made make() { Made made = new Made(); made.next = made; return made; }
  }

  //! hangs
  static void byFactory(Made at) {
    if (key * key * key != 1881365963625L) return;
    for (; at != null; at = at.next) turns++;
  }

  static class Link { Link next; }

  static final class Loop extends Link { Loop() { next = this; } }

  //! hangs
  static void bySubclass(Loop loop) {
    if (key * key * key != 1881365963625L) return;
    for (Link at = loop; at != null; at = at.next) turns++;
  }
}
