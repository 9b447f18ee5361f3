import bytebound.*;

/** Amounts over integers and lengths, polynomial potential, and doubly linked lists. Model-labelled. */
class Sizes {
  static final class Node { int value; Node next; Node(int value, Node next) { this.value = value; this.next = next; } }

  static final class Tree { int key; Tree left, right; }

  static final class Link { int value; Link prev, next; }

  static final class Deque { Link first, last; int size; }

  static final String N = "{ | | a * nat(@arg n) + b }";
  static final String P = "{ | lseg(a, @arg p, null) | b }";
  static final String PAIRS = "{ | lseg([a, b], @arg p, null) | c }";
  static final String KEEPS_P = "{ | lseg(0, @arg p, null) | 0 }";
  static final String LIST = "{ | lseg(0, @ret, null) | 0 }";

  //! million: verified c=1000000
  @Requires("{ | | c }")
  static void million() { for (int i = 0; i < 1000; i++) for (int j = 1000; j > 0; j--) Resource.consume(); }

  //! hundredTooPoor: Tokens
  @Requires("{ | | 100 }")
  static void hundredTooPoor() { for (int i = 0; i <= 100; i++) Resource.consume(); }

  //! down: verified a=1 b=0
  @Requires(N)
  static void down(int n) { while (n-- > 0) Resource.consume(); }

  //! inclusive: verified a=1 b=1
  @Requires(N)
  static void inclusive(int n) { for (long i = 0; i <= n; i++) Resource.consume(); }

  //! wraps: Tokens
  @Requires(N)
  static void wraps(int n) { for (int i = 0; i <= n; i++) Resource.consume(); }

  //! wrapsBelow: Tokens
  @Requires(N)
  static void wrapsBelow(int n) { for (int i = n - 1; i > 0; i--) Resource.consume(); }

  //! missesZero: Tokens
  @Requires(N)
  static void missesZero(int n) { for (; n != 0; n--) Resource.consume(); }

  //! halves: verified a=1/2 b=0
  @Requires(N)
  static void halves(int n) { for (int i = 0; i < n / 2; i++) Resource.consume(); }

  //! shrinks: verified a=1/2 b=1
  @Requires(N)
  static void shrinks(int n) { for (; n > 0; n /= 2) Resource.consume(); }

  //! narrowCounter: Tokens
  @Requires("{ | | c }")
  static void narrowCounter() { for (byte i = 0; i < 200; i++) Resource.consume(); }

  //! between: verified a=1 b=0
  @Requires("{ | | a * nat(@arg high - @arg low) + b }")
  static void between(int low, int high) { for (int i = low; i < high; i++) Resource.consume(); }

  //! wrongSize: Tokens
  @Requires("{ | | a * nat(@arg high) + b }")
  static void wrongSize(int low, int high) { for (int i = low; i < high; i++) Resource.consume(); }

  //! both: verified a=3 b=2 c=0
  @Requires("{ | | a * nat(@arg n) + b * len(@arg items) + c }")
  static void both(int n, int[] items) {
    for (int item : items) { Resource.consume(); if (item > 0) Resource.consume(); }
    for (int i = 0; i < n; i++) { Resource.consume(); Resource.consume(); }
    down(n);
  }

  //! tenTimes: verified a=10 b=0
  @Requires(N)
  static void tenTimes(int n) { for (int i = 0; i < 10; i++) for (int j = 0; j < n; j++) Resource.consume(); }

  //! fiftyWalks: verified a=50 b=0
  @Requires(P)
  static void fiftyWalks(Node p) { for (int i = 0; i < 50; i++) for (Node t = p; t != null; t = t.next) Resource.consume(); }

  //! walksOften: verified a=1 b=0
  @Requires("{ | lseg(a * nat(@arg n), @arg p, null) | b }")
  static void walksOften(Node p, int n) { for (int i = 0; i < n; i++) for (Node t = p; t != null; t = t.next) Resource.consume(); }

  //! firstTen: verified a=0 b=10
  @Requires(P)
  static void firstTen(Node p) { for (int i = 0; i < 10 && p != null; i++, p = p.next) Resource.consume(); }

  //! square: Tokens
  @Requires(N)
  static void square(int n) { for (int i = 0; i < n; i++) for (int j = 0; j < i; j++) Resource.consume(); }

  //! grid: verified a=1 b=0
  @Requires("{ | | a * nat(@arg n) * nat(@arg m) + b }")
  static void grid(int n, int m) { for (int i = 0; i < n; i++) for (int j = 0; j < m; j++) Resource.consume(); }

  //! recurses: verified a=2 b=0
  @Requires(N) @Ensures("{ | lseg(1, @ret, null) | 0 }")
  static Node recurses(int n) { if (n <= 0) return null; Resource.consume(); return new Node(n, recurses(n - 1)); }

  static void from(int i, int n) { if (i < n) { Resource.consume(); from(i + 1, n); } }

  //! helped: verified a=1 b=0
  @Requires(N)
  static void helped(int n) { from(0, n); }

  //! counts: verified a=2 b=0
  @Requires(P) @Ensures("{ | lseg(0, @arg p, null) | 2 * nat(@ret) }")
  static int counts(Node p) { int n = 0; for (; p != null; p = p.next) n++; return n; }

  //! spendsTheCount: verified a=2 b=0
  @Requires(P)
  static void spendsTheCount(Node p) { down(counts(p)); }

  //! stated: verified a=1 b=0
  @Requires(N) @Invariant(id = 1, value = "{ | | nat(@arg n - @var i) }")
  static void stated(int n) { int i = 0; Loop.invariant(1); for (; i < n; i++) Resource.consume(); }

  //! field: verified a=1 b=0
  @Requires("exists n:int. { | [(@arg d).size -> n] | a * nat(n) + b }")
  static void field(Deque d) { while (d.size > 0) { Resource.consume(); d.size--; } }

  //! natOfNode: Syntax 11
  @Requires("{ | | nat(@arg p) }")
  static void natOfNode(Node p) {}

  //! lenOfNode: Syntax 11
  @Requires("{ | | len(@arg p) }")
  static void lenOfNode(Node p) {}

  //! pairs: verified a=0 b=1 c=0
  @Requires(PAIRS) @Ensures(KEEPS_P)
  static void pairs(Node p) { for (; p != null; p = p.next) for (Node q = p.next; q != null; q = q.next) Resource.consume(); }

  //! orderedPairs: verified a=1 b=2 c=0
  @Requires(PAIRS) @Ensures(KEEPS_P)
  static void orderedPairs(Node p) { for (Node t = p; t != null; t = t.next) for (Node q = p; q != null; q = q.next) Resource.consume(); }

  //! onlyLinear: verified a=1 b=0 c=0
  @Requires(PAIRS)
  static void onlyLinear(Node p) { for (; p != null; p = p.next) Resource.consume(); }

  //! triples: verified a=0 b=0 c=1 d=0
  @Requires("{ | lseg([a, b, c], @arg p, null) | d }")
  static void triples(Node p) {
    for (; p != null; p = p.next) for (Node q = p.next; q != null; q = q.next) for (Node r = q.next; r != null; r = r.next) Resource.consume();
  }

  //! triplesByCalls: verified a=0 b=0 c=1 d=0
  @Requires("{ | lseg([a, b, c], @arg p, null) | d }")
  static void triplesByCalls(Node p) { for (; p != null; p = p.next) pairs(p.next); }

  //! triplesTooPoor: Tokens
  @Requires(PAIRS)
  static void triplesTooPoor(Node p) { for (; p != null; p = p.next) pairs(p.next); }

  //! insertionSort: verified a=0 b=1 c=0
  @Requires(PAIRS) @Ensures(LIST)
  static Node insertionSort(Node p) {
    Node sorted = null;
    while (p != null) {
      Node node = p, before = null, at = sorted;
      p = p.next;
      while (at != null && at.value < node.value) { Resource.consume(); before = at; at = at.next; }
      node.next = at;
      if (before == null) sorted = node; else before.next = node;
    }
    return sorted;
  }

  static Node append(Node p, Node q) { if (p == null) return q; Resource.consume(); p.next = append(p.next, q); return p; }

  static Node naiveReverse(Node p) { return p == null ? null : append(naiveReverse(p.next), new Node(p.value, null)); }

  //! reversesTwice: verified a=0 b=2 c=0
  @Requires(PAIRS) @Ensures(LIST)
  static Node reversesTwice(Node p) { return naiveReverse(naiveReverse(p)); }

  static Node doubled(Node p) { return p == null ? null : new Node(0, new Node(0, doubled(p.next))); }

  //! pairsOfMore: verified a=1 b=4 c=0
  @Requires(PAIRS)
  static void pairsOfMore(Node p) { pairs(doubled(p)); }

  //! quicksort: verified a=0 b=1 c=0
  @Requires(PAIRS) @Ensures(LIST)
  static Node quicksort(Node p) {
    if (p == null) return null;
    Node low = null, high = null;
    for (Node t = p.next; t != null; t = t.next) {
      Resource.consume();
      if (t.value < p.value) low = new Node(t.value, low); else high = new Node(t.value, high);
    }
    return join(quicksort(low), new Node(p.value, quicksort(high)));
  }

  static Node join(Node p, Node q) { return p == null ? q : new Node(p.value, join(p.next, q)); }

  //! exponential: Tokens
  @Requires(PAIRS) @Ensures(KEEPS_P)
  static void exponential(Node p) { if (p != null) { Resource.consume(); exponential(p.next); exponential(p.next); } }

  //! buildsPairs: verified
  @Requires("{ | | nat(@arg n) * nat(@arg n) }") @Ensures("{ | lseg([1, 2], @ret, null) | 0 }")
  static Node buildsPairs(int n) { Node p = null; for (int i = 0; i < n; i++) p = new Node(i, p); return p; }

  //! buildsPairsTooPoor: Tokens
  @Requires("{ | | nat(@arg n) * nat(@arg n) }") @Ensures("{ | lseg([2, 2], @ret, null) | 0 }")
  static Node buildsPairsTooPoor(int n) { Node p = null; for (int i = 0; i < n; i++) p = new Node(i, p); return p; }

  static int size(Tree t) { if (t == null) return 0; Resource.consume(); return 1 + size(t.left) + size(t.right); }

  //! sizesEverywhere: verified a=1 b=1 c=0
  @Requires("{ | tree([a, b], @arg t) | c }") @Ensures("{ | tree(0, @arg t) | 0 }")
  static void sizesEverywhere(Tree t) { if (t != null) { size(t); sizesEverywhere(t.left); sizesEverywhere(t.right); } }

  static final String DEQUE = "exists f:ref l:ref. { | [(@arg d).first -> f] * [(@arg d).last -> l] * dlseg[next](";
  static final String ENDS = ", f, null, null, l) | ";

  //! addLast: verified c=2
  @Requires(DEQUE + 1 + ENDS + "c }") @Ensures(DEQUE + 1 + ENDS + "0 }")
  static void addLast(Deque d) {
    Resource.consume();
    Link link = new Link();
    link.prev = d.last;
    if (d.last == null) d.first = link; else d.last.next = link;
    d.last = link;
  }

  //! forgetsToLinkBack: Shape
  @Requires(DEQUE + 1 + ENDS + "c }") @Ensures(DEQUE + 1 + ENDS + "0 }")
  static void forgetsToLinkBack(Deque d) {
    Link link = new Link();
    if (d.last == null) d.first = link; else d.last.next = link;
    d.last = link;
  }

  //! dropsFromBehind: verified c=0
  @Requires(DEQUE + 1 + ENDS + "c }") @Ensures(DEQUE + 1 + ENDS + "0 }")
  static void dropsFromBehind(Deque d, int limit) {
    while (d.last != null && d.last.value > limit) {
      Resource.consume();
      d.last = d.last.prev;
      if (d.last == null) d.first = null; else d.last.next = null;
    }
  }

  //! unlinks: verified a=1 b=0
  @Requires(DEQUE + "a" + ENDS + "b }") @Ensures(DEQUE + 0 + ENDS + "0 }")
  static void unlinks(Deque d, int value) {
    for (Link at = d.first; at != null; at = at.next) {
      Resource.consume();
      if (at.value != value) continue;
      if (at.prev == null) d.first = at.next; else at.prev.next = at.next;
      if (at.next == null) d.last = at.prev; else at.next.prev = at.prev;
    }
  }

  //! thereAndBack: verified a=2 b=0
  @Requires(DEQUE + "a" + ENDS + "b }") @Ensures(DEQUE + 0 + ENDS + "0 }")
  static void thereAndBack(Deque d) {
    for (Link at = d.first; at != null; at = at.next) Resource.consume();
    for (Link at = d.last; at != null; at = at.prev) Resource.consume();
  }

  //! ring: verified a=1 b=0
  @Requires("exists f:ref l:ref. { | [(@arg s).next -> f] * [(@arg s).prev -> l] * dlseg[next](a, f, @arg s, @arg s, l) | b }")
  static void ring(Link s) { for (Link at = s.prev; at != s; at = at.prev) Resource.consume(); }

  //! copiesAndWalksBack: verified a=1 b=0
  @Requires(P)
  static void copiesAndWalksBack(Node p) {
    Link last = null;
    for (; p != null; p = p.next) { Link link = new Link(); link.prev = last; if (last != null) last.next = link; last = link; }
    for (; last != null; last = last.prev) Resource.consume();
  }

  //! linksAndWalksBack: verified a=1 b=0
  @Requires("{ | lseg[next](a, @arg p, null) | b }") @Ensures("{ | lseg[next](0, @arg p, null) | 0 }")
  static void linksAndWalksBack(Link p) {
    Link last = null;
    for (; p != null; p = p.next) { p.prev = last; last = p; }
    for (; last != null; last = last.prev) Resource.consume();
  }

  //! trustsBackLinks: Shape
  @Requires("{ | lseg[next](a, @arg p, null) | b }")
  static void trustsBackLinks(Link p) {
    if (p == null) return;
    while (p.next != null) p = p.next;
    for (; p != null; p = p.prev) Resource.consume();
  }

  //! reversesLinks: verified a=1 b=0
  @Requires("{ | lseg[next](a, @arg p, null) | b }") @Ensures("{ | lseg[next](0, @ret, null) | 0 }")
  static Link reversesLinks(Link p) {
    Link done = null;
    while (p != null) { Resource.consume(); Link rest = p.next; p.next = done; p.prev = rest; done = p; p = rest; }
    return done;
  }

  static int length(Link p) { if (p == null) return 0; Resource.consume(); return 1 + length(p.next); }

  //! measuresLinks: verified a=1 b=0
  @Requires("{ | lseg[next](a, @arg p, null) | b }")
  static int measuresLinks(Link p) { return length(p); }
}
