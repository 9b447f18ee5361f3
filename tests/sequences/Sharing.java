import bytebound.*;
import java.util.*;

/** False promises, mostly by way of what two objects share. A comment gives the result of the promise below it. */
class Sharing {
  /** `new Grid(n).drain()` costs n. */
  static final class Grid {
    private final int[][] rows;

    @Amortized(value = "0", metric = "consume")
    Grid(int n) { rows = new int[n][1]; }

    //! rejected
    @Amortized(value = "0", metric = "consume")
    void drain() { for (int i = 0; i < rows.length && rows[i] != null; i++) { Resource.consume(); rows[i] = null; } }
  }

  static final class Debt {
    private int due;

    void set(int n) { due = n; }

    void pay() { for (; due > 0; due--) Resource.consume(); }
  }

  static final class Sets {
    private final Debt debt;
    private int due;

    Sets(Debt debt) { this.debt = debt; }

    void owe(int n) { if (due < 1000000000) due++; debt.set(n); }

    void pay() { for (; due > 0; due--) Resource.consume(); }
  }

  /** With `new Sets(debt)` it costs n*n + n. */
  //! rejected
  @Bound(value = "O(n)", metric = "calls:bytebound.Resource.consume*")
  static void throughPrepaid(Debt debt, Sets sets, int n) {
    for (int i = 0; i < n; i++) { sets.owe(n); sets.pay(); debt.pay(); }
  }

  /** The copy fills the queue of the original. */
  static final class ClonesItself implements Cloneable {
    private final ArrayDeque<String> waiting = new ArrayDeque<>();

    ClonesItself copy() throws CloneNotSupportedException { return (ClonesItself) clone(); }

    void add() { waiting.add("x"); }

    //! rejected
    @Amortized(value = "0", metric = "consume")
    void drain() { while (!waiting.isEmpty()) { Resource.consume(); waiting.poll(); } }
  }

  /** Any client can call the `clone` that it inherits. */
  @SuppressWarnings("serial")
  static final class InheritsClone extends Date {
    private final ArrayDeque<String> waiting = new ArrayDeque<>();

    void add() { waiting.add("x"); }

    //! rejected
    @Amortized(value = "0", metric = "consume")
    void drain() { while (!waiting.isEmpty()) { Resource.consume(); waiting.poll(); } }
  }

  /** The copy hangs cells into the chain of the original. */
  static final class ClonesChain implements Cloneable {
    private static final class Cell { Cell next; }

    private Cell top;

    ClonesChain copy() throws CloneNotSupportedException { return (ClonesChain) super.clone(); }

    void add() { Cell cell = new Cell(); if (top == null) top = cell; else { cell.next = top.next; top.next = cell; } }

    //! rejected
    @Amortized(value = "0", metric = "consume")
    void drain() { while (top != null) { Resource.consume(); top = top.next; } }
  }

  /** After `join`, `set` writes to `names`. */
  static final class Covariant {
    private final String[] names;
    private Object[] any = new Object[1];

    Covariant(int n) { names = new String[n]; }

    void join() { any = names; }

    //! rejected
    @Amortized(value = "0", metric = "consume")
    void set() { for (int i = 0; i < any.length; i++) any[i] = "x"; }

    //! rejected
    @Amortized(value = "0", metric = "consume")
    void drain() { for (int i = 0; i < names.length && names[i] != null; i++) { Resource.consume(); names[i] = null; } }
  }

  /** A `Sibling` runs `Chain.add` on the cells of a `Drains`. */
  static final class Link { Link next; }

  static class Chain {
    Link top;

    Link peek() { return top; }

    void add() { Link link = new Link(); if (top == null) top = link; else { link.next = top.next; top.next = link; } }
  }

  static final class Drains extends Chain {
    //! rejected
    @Amortized(value = "0", metric = "consume")
    void drain() { while (top != null) { Resource.consume(); top = top.next; } }
  }

  static final class Sibling extends Chain {
    Sibling(Drains other) { top = other.peek(); }
  }

  /** The second promise is false. */
  static final class Twice {
    //! rejected
    @Amortized(value = "O(n)", metric = "consume")
    @Amortized(value = "O(1)", metric = "consume")
    void run(int n) { for (int i = 0; i < n; i++) Resource.consume(); }
  }

  /** The promise is about the first argument, and the override loops on the second. */
  static class Named {
    //! rejected
    @Amortized(value = "nat(n)", metric = "consume")
    void run(int n, int m) { for (int i = 0; i < n; i++) Resource.consume(); }
  }

  static final class Renamed extends Named {
    @Override void run(int m, int n) { for (int i = 0; i < n; i++) Resource.consume(); }
  }

  /** On a `Pays`, `set` must save up for `pay`. */
  static class Idle {
    int due;

    void set(int n) { due = n; }

    //! verified
    @Amortized(value = "0", metric = "consume")
    void pay() {}
  }

  static final class Pays extends Idle {
    @Override void pay() { for (; due > 0; due--) Resource.consume(); }
  }

  /** No `cost(hashCode)` may stand for a loop that is in view. */
  static final class Hashes {
    private final class Key {
      @Override public int hashCode() { for (int i = 0; i < count; i++) Resource.consume(); return 1; }
    }

    private final Key key = new Key();
    private final HashSet<Key> keys = new HashSet<>();
    private int count;

    //! rejected
    @Amortized(value = "O(1)", metric = "consume")
    void add() { if (count < Integer.MAX_VALUE) count++; keys.add(key); }
  }

  /** Its own code breaks "Collections.fill leaves alone what the proof reads". */
  static final class FillsView {
    private final Object[] cells;

    FillsView(int n) { cells = new Object[n]; }

    void fill() { Collections.fill(Arrays.asList(cells), "x"); }

    //! rejected
    @Amortized(value = "0", metric = "consume")
    void drain() { for (int i = 0; i < cells.length && cells[i] != null; i++) { Resource.consume(); cells[i] = null; } }
  }

  /** Every `drain` breaks "no callback, iterator or element throws". */
  static final class ReadsPastEnd {
    private final List<String> items = new ArrayList<>();

    void add() { items.add("x"); }

    //! rejected
    @Amortized(value = "0", metric = "consume")
    void drain() {
      Iterator<String> all = items.iterator();
      while (all.hasNext()) { all.next(); Resource.consume(); }
      all.next();
      items.clear();
    }
  }

  /** It is true, as the constructor may cost nat(n), but no linear potential shows it. */
  static final class Lazy {
    private final int[] cells;
    private boolean isDone;

    Lazy(int n) { cells = new int[n]; }

    //! rejected
    @Amortized(value = "0", metric = "consume")
    void init() { if (!isDone) { isDone = true; for (int i = 0; i < cells.length; i++) Resource.consume(); } }
  }

  static final class Hooks {
    private int due;

    Runnable hook() { return () -> due++; }

    //! rejected
    @Amortized(value = "0", metric = "consume")
    void pay() { for (; due > 0; due--) Resource.consume(); }
  }

  static final class HandsOver {
    private ArrayDeque<String> items = new ArrayDeque<>();
    private Object last;

    Queue<String> take() { ArrayDeque<String> all = items; items = new ArrayDeque<>(); return all; }

    //! verified
    @Amortized("O(1)")
    void drain() { while (!items.isEmpty()) { items.poll(); last = new int[1]; } }
  }

  static final class HandsOverTheNew {
    private ArrayDeque<String> items = new ArrayDeque<>();

    Queue<String> renew() { ArrayDeque<String> all = new ArrayDeque<>(); items = all; return all; }

    //! rejected
    @Amortized("O(1)")
    void drain() { while (!items.isEmpty()) items.poll(); }
  }

  static final class Hands implements Iterable<String> {
    private final List<String> items = new ArrayList<>();

    //! verified
    @Amortized("O(1)")
    void add(String item) { items.add(item); }

    //! verified
    @Amortized("O(1)")
    List<String> takeAll() { List<String> all = new ArrayList<>(items); items.clear(); return all; }

    @Override public Iterator<String> iterator() { return List.copyOf(items).iterator(); }

    @Override public String toString() { return "Hands" + items; }
  }

  /** Every `pay` breaks "no callback, iterator or element throws", as nothing sets the callback. */
  static final class NeverSet {
    private Runnable done;
    private int due;

    void owe() { if (due < Integer.MAX_VALUE) due++; }

    //! rejected
    @Amortized(value = "O(1)", metric = "consume")
    void pay() { for (int i = 0; i < due; i++) { Resource.consume(); if (i == due - 1) done.run(); } due = 0; }
  }

  /** The first call breaks "the arithmetic does not overflow". */
  static final class Overflows {
    private int count = Integer.MAX_VALUE;

    //! rejected
    @Amortized(value = "0", metric = "consume")
    void step() { count++; if (count < 0) Resource.consume(); }
  }

  /** The same, under a promise that is not constant. */
  static final class OverflowsLinearly {
    private int count = Integer.MAX_VALUE;

    //! rejected
    @Amortized(value = "nat(n)", metric = "consume")
    void step(int n) { for (int i = 0; i < n; i++) Resource.consume(); count++; if (count < 0) Resource.consume(); }
  }

  /** As `NeverSet`, under a metric that counts calls. */
  static final class NeverSetCalls {
    private Runnable done;
    private int due;

    static void tick() {}

    @Amortized(value = "O(1)", metric = "calls:*.tick")
    void owe() { if (due < Integer.MAX_VALUE) due++; }

    //! rejected
    @Amortized(value = "O(1)", metric = "calls:*.tick")
    void pay() { for (int i = 0; i < due; i++) { tick(); if (i == due - 1) done.run(); } due = 0; }
  }
}
