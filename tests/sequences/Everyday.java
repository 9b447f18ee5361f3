import bytebound.*;
import java.util.*;
import java.util.function.*;

/** Containers as people write them. A comment gives the result of the promise below it. */
@SuppressWarnings("unchecked")
class Everyday {
  static class IntList implements Iterable<Integer> {
    private static final int[] EMPTY = {};
    private int[] data = EMPTY;
    private int size;
    private int modCount;

    //! verified
    @Amortized(value = "O(1)", metric = "heap-bytes")
    public boolean add(int x) { modCount++; ensure(size + 1); data[size++] = x; return true; }

    public void ensure(int min) {
      if (min > data.length) {
        int cap = Math.max(10, data.length * 3 / 2 + 1);
        if (cap < min) cap = min;
        data = Arrays.copyOf(data, cap);
      }
    }

    public int removeAt(int i) {
      if (i < 0 || i >= size) throw new IndexOutOfBoundsException("index " + i + " size " + size);
      int old = data[i];
      System.arraycopy(data, i + 1, data, i, size - i - 1);
      size--; modCount++;
      return old;
    }

    public Iterator<Integer> iterator() {
      return new Iterator<>() {
        int at;
        public boolean hasNext() { return at < size; }
        public Integer next() { return data[at++]; }
        public void remove() { removeAt(--at); }
      };
    }

    public String toString() { return Arrays.toString(Arrays.copyOf(data, size)); }
  }

  static final class Capacity<T> {
    private T[] a;
    private int n, capacity = 8;

    Capacity() { a = (T[]) new Object[capacity]; }

    private void resize(int c) { T[] b = (T[]) new Object[c]; for (int i = 0; i < n; i++) b[i] = a[i]; a = b; capacity = c; }

    //! verified
    @Amortized("O(1)")
    void push(T x) { if (n == capacity) resize(capacity * 2); a[n++] = x; }

    //! verified
    @Amortized("O(1)")
    T pop() {
      if (n == 0) throw new NoSuchElementException("empty");
      T x = a[--n]; a[n] = null;
      if (capacity > 8 && n <= capacity / 4) resize(capacity / 2);
      return x;
    }
  }

  static final class Compacting {
    private int[] a = new int[8];
    private int head, tail;

    //! verified
    @Amortized("O(1)")
    void add(int x) {
      if (tail == a.length) {
        int n = tail - head;
        int[] b = new int[Math.max(8, 2 * n)];
        System.arraycopy(a, head, b, 0, n);
        a = b; head = 0; tail = n;
      }
      a[tail++] = x;
    }

    //! verified
    @Amortized("O(1)")
    int poll() { return head == tail ? -1 : a[head++]; }
  }

  static final class Masked {
    private Object[] a = new Object[16];
    private int head, size;

    //! verified
    @Amortized(value = "O(1)", metric = "heap-bytes")
    void add(Object x) {
      if (size == a.length) {
        Object[] b = new Object[a.length << 1];
        for (int i = 0; i < size; i++) b[i] = a[(head + i) & (a.length - 1)];
        a = b; head = 0;
      }
      a[(head + size++) & (a.length - 1)] = x;
    }

    //! verified
    @Amortized(value = "O(1)", metric = "heap-bytes")
    Object poll() {
      if (size == 0) return null;
      Object x = a[head]; head = (head + 1) & (a.length - 1); size--;
      return x;
    }
  }

  static final class Probing {
    private int[] keys = new int[16];
    private int size;

    //! verified
    @Amortized(value = "O(1)", metric = "heap-bytes")
    void add(int k) {
      if (size * 4 >= keys.length * 3) {
        int[] old = keys;
        keys = new int[old.length * 2];
        for (int o : old) if (o != 0) insert(o);
      }
      if (insert(k)) size++;
    }

    private boolean insert(int k) {
      int i = Math.floorMod(k * 31, keys.length);
      while (keys[i] != 0) { if (keys[i] == k) return false; i = (i + 1) % keys.length; }
      keys[i] = k;
      return true;
    }
  }

  static final class Chained<K, V> {
    private static final class Entry<K, V> { K key; V value; Entry<K, V> next; }
    private Entry<K, V>[] table = new Entry[8];
    private int size;

    //! verified
    @Amortized(value = "O(1)", metric = "heap-bytes")
    void put(K key, V value) {
      int at = (key.hashCode() & 0x7fffffff) % table.length;
      for (Entry<K, V> e = table[at]; e != null; e = e.next) if (e.key == key) { e.value = value; return; }
      Entry<K, V> e = new Entry<>(); e.key = key; e.value = value; e.next = table[at]; table[at] = e;
      if (++size > table.length) {
        Entry<K, V>[] old = table;
        table = new Entry[2 * old.length];
        for (Entry<K, V> o : old) while (o != null) { Entry<K, V> n = o.next; int i = (System.identityHashCode(o.key) & 0xffff) % table.length; o.next = table[i]; table[i] = o; o = n; }
      }
    }
  }

  static final class Heap {
    private int[] a = new int[4];
    private int n;

    //! verified
    @Amortized(value = "O(1)", metric = "heap-bytes")
    @Amortized("O(log n)")
    void add(int x) {
      if (n == a.length) a = Arrays.copyOf(a, 2 * n);
      int i = n++;
      while (i > 0 && a[(i - 1) / 2] > x) { a[i] = a[(i - 1) / 2]; i = (i - 1) / 2; }
      a[i] = x;
    }
  }

  static final class Monotonic {
    private final int[] stack;
    private int top;

    Monotonic(int n) { stack = new int[n]; }

    //! verified
    @Amortized("O(1)")
    int next(int x) {
      while (top > 0 && stack[top - 1] <= x) top--;
      int r = top == 0 ? -1 : stack[top - 1];
      stack[top++] = x;
      return r;
    }
  }

  static final class Limiter {
    private final LinkedList<Long> times = new LinkedList<>();

    //! verified
    @Amortized("O(1)")
    boolean allow(long now) {
      while (!times.isEmpty() && times.getFirst() < now - 1000) times.removeFirst();
      if (times.size() >= 100) return false;
      times.addLast(now);
      return true;
    }
  }

  static final class Undo {
    private final List<String> done = new ArrayList<>();
    private final Stack<String> undone = new Stack<>();

    //! verified
    @Amortized("O(1)")
    void act(String s) { done.add(s); while (!undone.empty()) undone.pop(); }

    //! verified
    @Amortized("O(1)")
    void undo() { if (!done.isEmpty()) undone.push(done.remove(done.size() - 1)); }
  }

  static final class Clears {
    private final List<String> items = new ArrayList<>();
    private final Consumer<String> sink;

    Clears(Consumer<String> sink) { this.sink = sink; }

    //! verified
    @Amortized("O(1)")
    void add(String s) { items.add(s); if (items.size() >= 64) flush(); }

    void flush() { int n = items.size(); for (int i = 0; i < n; i++) Resource.consume(); items.clear(); }
  }

  static final class Lines {
    private final StringBuilder line = new StringBuilder();
    private String last;

    //! verified
    @Amortized("O(1)")
    void put(char c) {
      if (c == '\n') { last = line.toString(); line.setLength(0); } else line.append(c);
    }
  }

  static final class Linked<T> {
    private static final class Node<T> { T item; Node<T> next; }
    private Node<T> head, tail;
    private int size;

    //! verified
    @Amortized("O(1)")
    void add(T x) {
      Node<T> n = new Node<>(); n.item = x;
      if (tail == null) head = n; else tail.next = n;
      tail = n; size++;
    }

    //! verified
    @Amortized("O(1)")
    void clear() { while (head != null) { Node<T> n = head.next; head.next = null; head = n; } tail = null; size = 0; }
  }

  static final class Copying {
    private static final class Node { final int v; final Node next; Node(int v, Node n) { this.v = v; next = n; } }
    private Node in, out;

    //! verified
    @Amortized(value = "O(1)", metric = "heap-bytes")
    void add(int v) { in = new Node(v, in); }

    //! verified
    @Amortized(value = "O(1)", metric = "heap-bytes")
    int take() {
      if (out == null) { for (Node p = in; p != null; p = p.next) out = new Node(p.v, out); in = null; }
      int v = out.v; out = out.next; return v;
    }
  }

  static final class Tombstones {
    private int[] a = new int[4];
    private int used, dead;

    //! verified
    @Amortized("O(1)")
    void add(int x) { if (used == a.length) a = Arrays.copyOf(a, 2 * used + 1); a[used++] = x; }

    //! verified
    @Amortized("O(1)")
    void remove(int i) {
      a[i] = -1; dead++;
      if (2 * dead > used) {
        int k = 0;
        for (int j = 0; j < used; j++) if (a[j] != -1) a[k++] = a[j];
        used = k; dead = 0;
      }
    }
  }

  static final class Cursor {
    private final String text;
    private int pos;

    Cursor(String text) { this.text = text; }

    //! verified
    @Amortized("O(1)")
    void skipSpaces() { while (pos < text.length() && text.charAt(pos) == ' ') pos++; }
  }

  static final class Slots {
    private final Object[] more;
    Slots(int n) { more = new Object[n]; }

    //! verified
    @Amortized("O(1)")
    void insert(Object x) {
      int i = 0;
      while (i < more.length && more[i] != null) more[i++] = null;
      if (i < more.length) more[i] = x;
    }
  }

  static final class Bits {
    private boolean[] bits = new boolean[1];

    //! verified
    @Amortized("O(1)")
    void inc() {
      int i = 0;
      while (i < bits.length && bits[i]) { bits[i] = false; i++; }
      if (i == bits.length) bits = new boolean[bits.length + 1];
      bits[i] = true;
    }
  }

  static final class Periodic {
    private final Map<String, Integer> m = new HashMap<>();

    //! verified
    @Amortized("O(1)")
    void put(String k) { m.put(k, 1); }

    //! verified
    @Amortized("O(1)")
    int drain() { int n = 0; for (int v : m.values()) n += v; m.clear(); return n; }
  }

  static final class Two {
    private int[] xs = new int[2], ys = new int[2];
    private int n;

    //! verified
    @Amortized(value = "O(1)", metric = "heap-bytes")
    void add(int x, int y) {
      if (n == xs.length) { xs = Arrays.copyOf(xs, 2 * n); ys = Arrays.copyOf(ys, 2 * n); }
      xs[n] = x; ys[n] = y; n++;
    }
  }

  static final class Factor {
    private int[] a = new int[4];
    private int n;

    //! verified
    @Amortized(value = "O(1)", metric = "heap-bytes")
    void add(int x) { if (n == a.length) a = Arrays.copyOf(a, (int) (n * 1.5)); a[n++] = x; }
  }

  static final class Text {
    private char[] c = new char[16];
    private int n;

    //! verified
    @Amortized(value = "O(n)", metric = "heap-bytes")
    Text append(String s) {
      int need = n + s.length();
      if (need > c.length) { int cap = c.length; while (cap < need) cap *= 2; c = Arrays.copyOf(c, cap); }
      s.getChars(0, s.length(), c, n); n = need;
      return this;
    }

    //! verified
    @Amortized(value = "O(1)", metric = "heap-bytes")
    Text put(char x) { if (n == c.length) c = Arrays.copyOf(c, n * 2); c[n++] = x; return this; }
  }

  static final class Sink {
    private final List<String> items = new ArrayList<>();
    private final Consumer<String> sink;

    Sink(Consumer<String> sink) { this.sink = sink; }

    //! verified
    @Amortized("O(1)")
    void add(String s) { items.add(s); }

    //! verified
    @Amortized("O(1)")
    void flush() { for (String s : items) sink.accept(s); items.clear(); }
  }

  static final class Loaded {
    private long[] slots = new long[8];
    private int size;

    //! verified
    @Amortized(value = "O(1)", metric = "heap-bytes")
    void add() { if (++size > slots.length * 0.75) slots = new long[2 * slots.length]; }
  }

  static final class Owner {
    private final Two pairs = new Two();

    //! verified
    @Bound(value = "O(n)", metric = "heap-bytes")
    void addAll(int[] xs) { for (int x : xs) pairs.add(x, x); }
  }

  static final class Resets {
    private int[] a = new int[1];
    private int n;

    void add() { if (n == a.length) a = Arrays.copyOf(a, 2 * n); n++; }

    void fillUp() { n = a.length; }
  }

  //! rejected
  @Bound(value = "O(n)", metric = "heap-bytes")
  static void throughAlias(Resets r, Resets[] same, int n) {
    for (int i = 0; i < n; i++) { r.add(); same[0].fillUp(); }
  }

  //! verified
  @Bound("O(n)")
  static int pushPop(int n) {
    Capacity<String> s = new Capacity<>();
    for (int i = 0; i < n; i++) s.push("x");
    for (int i = 0; i < n; i++) s.pop();
    return 0;
  }

  //! verified
  @Bound(value = "O(n)", metric = "heap-bytes")
  static IntList of(int[] xs) {
    IntList l = new IntList();
    for (int x : xs) l.add(x);
    return l;
  }

  static final class Ints {
    private int[] items = new int[1];
    private int size;

    void add(int x) { if (size == items.length) items = Arrays.copyOf(items, 2 * size); items[size++] = x; }

    int[] toArray() { return Arrays.copyOf(items, size); }
  }

  //! verified
  @Bound(value = "O(n)", metric = "heap-bytes")
  static int[] readsWhatItAdded(int n) {
    Ints all = new Ints();
    for (int i = 0; i < n; i++) all.add(i);
    return all.toArray();
  }

  //! verified
  @Bound("O(n)")
  static void spans(int[] xs) {
    Monotonic m = new Monotonic(xs.length);
    for (int x : xs) m.next(x);
  }

  //! verified
  @Bound(value = "O(n)", metric = "heap-bytes")
  static void into(Two t, int n) {
    for (int i = 0; i < n; i++) t.add(i, i);
  }

  //! verified
  @Bound(value = "O(n)", metric = "heap-bytes")
  static Text fluent(int n) {
    Text t = new Text();
    for (int i = 0; i < n; i++) t.put('a').put('b');
    return t;
  }
}
