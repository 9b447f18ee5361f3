import bytebound.*;

/** Each label is model-labelled: the result, and the solution or the kind of rejection. */
class Cases {
  static class Node {
    int value;
    Node next;

    Node(int value, Node next) { this.value = value; this.next = next; }

    //! size: verified a=1 b=1
    @Requires("exists n:ref. { | [(@arg this).next:ref -> n] * lseg(a, n, null) | b }")
    int size() { Resource.consume(); return next == null ? 1 : 1 + next.size(); }
  }

  static class Marked extends Node { Node other; Marked(Node next) { super(0, next); } }

  static class Tree { int key; Tree left, right; }

  static class Twice { Twice forth, back; }

  static class Ends { Node first, last; }

  static final String P = "{ | lseg(a, @arg p, null) | b }";
  static final String PQ = "{ | lseg(a, @arg p, null) * lseg(b, @arg q, null) | c }";
  static final String KEEPS_P = "{ | lseg(0, @arg p, null) | 0 }";
  static final String LIST = "{ | lseg(0, @ret, null) | 0 }";

  //! concat: verified a=1 b=0 c=2 z1=0 z2=1 z3=0 z4=0
  @Requires(PQ) @Ensures(LIST)
  @Invariant(id = 1, value = "{ @var t != null | lseg(z1, @var p, @var t) * lseg(z2, @var t, null) * lseg(z3, @var q, null) | z4 }")
  static Node concat(Node p, Node q) {
    Resource.consume();
    Resource.consume();
    if (p == null) return q;
    Node t = p;
    Loop.invariant(1);
    while (t.next != null) { t = t.next; Resource.consume(); }
    t.next = q;
    return p;
  }

  //! concatLeavingSome: verified a=4 b=3 c=9
  @Requires(PQ) @Ensures("{ | lseg(3, @ret, null) | 7 }")
  static Node concatLeavingSome(Node p, Node q) {
    Resource.consume();
    Resource.consume();
    if (p == null) return q;
    Node t = p;
    while (t.next != null) { t = t.next; Resource.consume(); }
    t.next = q;
    return p;
  }

  //! concatWithItself: Shape
  @Requires(P)
  static Node concatWithItself(Node p) { return concat(p, p); }

  //! closesRing: Shape
  @Requires("{ @arg p != null | lseg(9, @arg p, null) | 9 }") @Ensures(LIST)
  static Node closesRing(Node p) { p.next = p; return p; }

  //! closesLongRing: Shape
  @Requires("{ @arg p != null | lseg(9, @arg p, null) | 9 }") @Ensures(LIST)
  static Node closesLongRing(Node p) { Node t = p; while (t.next != null) t = t.next; t.next = p; return p; }

  //! joinsUnknownEnds: Shape
  @Requires("{ | lseg(0, @arg p, @arg q) * lseg(0, @arg q, @arg r) | 0 }") @Ensures("{ | lseg(0, @arg p, @arg r) | 0 }")
  static void joinsUnknownEnds(Node p, Node q, Node r) {}

  //! sharesSubtree: Shape
  @Requires("{ @arg t != null | tree(0, @arg t) | 0 }") @Ensures("{ | tree(0, @arg t) | 0 }")
  static void sharesSubtree(Tree t) { t.left = t.right; }

  //! returnsItsArgumentTwice: Shape
  @Requires(P) @Ensures("{ | lseg(0, @arg p, null) * lseg(0, @ret, null) | 0 }")
  static Node returnsItsArgumentTwice(Node p) { return p; }

  //! readsUnowned: Shape
  @Requires(P)
  static int readsUnowned(Node p, Node q) { return q == null ? 0 : q.value; }

  //! readsNull: Shape
  @Requires(P)
  static int readsNull(Node p) { return p.value; }

  //! usesWhatItGaveAway: Shape
  @Requires(P)
  static int usesWhatItGaveAway(Node p) { everyOther(p); return p == null ? 0 : p.value; }

  //! everyOther: verified a=1/2 b=0
  @Requires(P)
  static void everyOther(Node p) { while (p != null && p.next != null) { Resource.consume(); p = p.next.next; } }

  //! until: verified a=1 b=0
  @Requires("{ | lseg(a, @arg p, @arg stop) | b }") @Ensures("{ | lseg(0, @arg p, @arg stop) | 0 }")
  static void until(Node p, Node stop) { for (Node t = p; t != stop; t = t.next) Resource.consume(); }

  //! dropLast: verified a=1 b=0
  @Requires(P) @Ensures(KEEPS_P)
  static void dropLast(Node p) {
    if (p == null || p.next == null) return;
    while (p.next.next != null) { Resource.consume(); p = p.next; }
    p.next = null;
  }

  //! allPairs: Tokens
  @Requires(PQ)
  static void allPairs(Node p, Node q) { for (; p != null; p = p.next) for (Node t = q; t != null; t = t.next) Resource.consume(); }

  //! runs: verified a=1 b=0
  @Requires(P) @Ensures(KEEPS_P)
  static void runs(Node p) {
    while (p != null) { int value = p.value; do { Resource.consume(); p = p.next; } while (p != null && p.value == value); }
  }

  //! insertionSort: verified a=1 b=0
  @Requires(P) @Ensures(LIST)
  static Node insertionSort(Node p) {
    Node sorted = null;
    while (p != null) {
      Resource.consume();
      Node node = p, before = null, at = sorted;
      p = p.next;
      while (at != null && at.value < node.value) { before = at; at = at.next; }
      node.next = at;
      if (before == null) sorted = node; else before.next = node;
    }
    return sorted;
  }

  //! thrice: verified a=3 b=0
  @Requires(P)
  static void thrice(Node p) { for (int i = 0; i < 3; i++) for (Node t = p; t != null; t = t.next) Resource.consume(); }

  //! countsToAnything: Tokens
  @Requires(P)
  static void countsToAnything(Node p, int n) { for (int i = 0; i < n; i++) Resource.consume(); }

  //! spins: Tokens
  @Requires(P)
  static void spins(Node p) { while (true) Resource.consume(); }

  //! recursesForEver: Tokens
  @Requires(P) @Ensures("{ | | 5 }")
  static void recursesForEver(Node p) { Resource.consume(); recursesForEver(p); }

  static int length(Node p) { if (p == null) return 0; Resource.consume(); return 1 + length(p.next); }

  //! measuresTwice: verified a=2 b=0
  @Requires(P) @Ensures(KEEPS_P)
  static int measuresTwice(Node p) { return length(p) + length(p); }

  //! even: verified a=1/2 b=1/2
  @Requires(P)
  static void even(Node p) { if (p != null) { Resource.consume(); odd(p.next); } }

  //! odd: verified a=1/2 b=0
  @Requires(P)
  static void odd(Node p) { if (p != null) even(p.next); }

  //! throwsDearly: verified a=0 b=2
  @Requires(P) @Ensures(KEEPS_P)
  static void throwsDearly(Node p) { if (p == null) { Resource.consume(); Resource.consume(); throw new IllegalArgumentException(); } }

  //! catches: verified a=0 b=3
  @Requires(P)
  static void catches(Node p) { try { throwsDearly(p); } catch (IllegalArgumentException e) { Resource.consume(); } }

  //! recovers: Shape
  @Requires(P) @Ensures(KEEPS_P)
  static void recovers(Node p) { try { throwsDearly(p); } catch (IllegalArgumentException e) { } }

  //! callsAbsent: verified a=0 b=0
  @Requires(P)
  static void callsAbsent(Node p, Runnable task) { if (task != null) task.run(); }

  //! callsRejected: Callee
  @Requires(P)
  static void callsRejected(Node p) { spins(p); }

  //! append: verified c=1
  @Requires("exists f:ref l:ref. { f == null | [(@arg e).first -> f] * [(@arg e).last -> l] | c } || "
      + "{ | [(@arg e).first -> f] * [(@arg e).last -> l] * lseg(0, f, l) * [(l).next -> null] * [(l).value:int -> ?] | c }")
  @Ensures("exists f:ref l:ref. { | [(@arg e).first -> f] * [(@arg e).last -> l] * lseg(0, f, l) * [(l).next -> null] * [(l).value:int -> ?] | 0 }")
  static void append(Ends e) {
    Resource.consume();
    Node node = new Node(0, null);
    if (e.first == null) e.first = node; else e.last.next = node;
    e.last = node;
  }

  //! splitsOnEmpty: verified a=1
  @Requires("{ | lseg(a, @arg p, null) | 0 }") @Ensures("{ @ret == null | | 0 } || { @ret != null | lseg(0, @ret, null) | 1 }")
  static Node splitsOnEmpty(Node p) { return p; }

  //! insertInLoop: verified a=1 b=0
  @Requires("{ @arg t != null | tree(a, @arg t) | b }") @Ensures("{ | tree(0, @arg t) | 0 }")
  static void insertInLoop(Tree t, int key) {
    Tree parent = null;
    for (Tree at = t; at != null; at = key < at.key ? at.left : at.right) { Resource.consume(); parent = at; }
    if (key < parent.key) parent.left = new Tree(); else parent.right = new Tree();
  }

  //! marks: verified a=1 b=0
  @Requires(P) @Ensures(LIST)
  static Node marks(Node p) {
    Node done = null;
    while (p != null) { Resource.consume(); Marked made = new Marked(done); made.other = new Node(0, null); done = made; p = p.next; }
    return done;
  }

  //! namedLink: verified a=1
  @Requires("{ | lseg[forth](a, @arg p, null) | }") @Ensures("{ | lseg[forth](0, @arg p, null) | }")
  static void namedLink(Twice p) { for (Twice last = null; p != null; last = p, p = p.forth) { Resource.consume(); p.back = last; } }

  //! ambiguousLink: Syntax 5
  @Requires("{ | lseg(1, @arg p, null) | 0 }")
  static void ambiguousLink(Twice p) {}

  //! noSuchParameter: Syntax 18
  @Requires("{ | lseg(1, @arg q, null) | 0 }")
  static void noSuchParameter(Node p) {}

  //! poorInvariant: Tokens
  @Requires(P) @Invariant(id = 1, value = "{ | lseg(0, @var p, null) | 0 }")
  static void poorInvariant(Node p) { Loop.invariant(1); for (; p != null; p = p.next) Resource.consume(); }

  //! falseInvariant: Shape
  @Requires(P) @Invariant(id = 1, value = "{ @var p != null | lseg(1, @var p, null) | 0 }")
  static void falseInvariant(Node p) { Loop.invariant(1); for (; p != null; p = p.next) Resource.consume(); }

  //! twoInvariants: verified a=1 b=2 c=0
  @Requires(PQ)
  @Invariant(id = 1, value = "{ | lseg(1, @var p, null) | 0 }")
  @Invariant(id = 2, value = "{ | lseg(2, @var t, null) | 0 }")
  static void twoInvariants(Node p, Node q) {
    Loop.invariant(1);
    for (; p != null; p = p.next) Resource.consume();
    Loop.invariant(2);
    for (Node t = q; t != null; t = t.next) Resource.consume();
  }

  static class Traced extends RuntimeException {
    //! <init>: Callee
    @Requires("{ | | 0 }") Traced() {}
    @Override public Throwable fillInStackTrace() { Resource.consume(); return this; }
  }

  static class TracedToo extends IllegalStateException {
    @Override public Throwable fillInStackTrace() { Resource.consume(); return this; }
  }

  static class Plain extends RuntimeException {}

  //! makesTraced: Callee
  @Requires("{ | | 0 }")
  static Object makesTraced() { return new TracedToo(); }

  //! makesPlain: verified
  @Requires("{ | | 0 }")
  static Object makesPlain() { return new Plain(); }

  abstract static class Visitor<T> { abstract void visit(T p); }

  static class Bridged extends Visitor<Node> {
    //! visit: verified a=1 b=0
    @Requires(P)
    void visit(Node p) { for (; p != null; p = p.next) Resource.consume(); }
  }

  //! callsThroughBridge: verified a=1
  @Requires("{ @arg visitor != null | lseg(a, @arg p, null) | 0 }")
  static void callsThroughBridge(Visitor<Node> visitor, Node p) { visitor.visit(p); }

  //! vast: verified a=0 b=9007199254740993
  @Requires(P) @Ensures("{ | | 9007199254740993 }")
  static void vast(Node p) {}
}
