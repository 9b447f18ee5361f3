import bytebound.*;
import java.util.*;

/** Arrays that grow and shrink. A comment gives the result of the promise below it. */
class Growing {
  static final class Copied {
    private long[] cells = new long[8];
    private int used;

    //! verified
    @Amortized(value = "O(1)", metric = "heap-bytes")
    @Amortized("O(1)")
    void append(long value) {
      if (used == cells.length) {
        long[] more = new long[cells.length << 1];
        System.arraycopy(cells, 0, more, 0, used);
        cells = more;
      }
      cells[used++] = value;
    }

    void clear() { used = 0; }

    void trim() { cells = Arrays.copyOf(cells, used + 1); }

    long[] toArray() { return Arrays.copyOf(cells, used); }
  }

  static class Lazy<T> {
    private Object[] slots;
    private int count;

    //! verified
    @Amortized(value = "O(1)", metric = "heap-bytes")
    void add(T item) {
      Objects.requireNonNull(item);
      if (slots == null) slots = new Object[4];
      else if (count >= slots.length) slots = Arrays.copyOf(slots, 3 * count + 1);
      slots[count++] = item;
    }
  }

  static final class Sized {
    private byte[] bytes;
    private int end;

    Sized(int capacity) {
      if (capacity < 0) throw new IllegalArgumentException("capacity " + capacity);
      bytes = new byte[capacity];
    }

    private void reserve(int needed) {
      if (needed > bytes.length) bytes = Arrays.copyOf(bytes, Math.max(needed, 2 * bytes.length));
    }

    //! verified
    @Amortized(value = "O(1)", metric = "heap-bytes")
    void write(byte one) { reserve(end + 1); bytes[end++] = one; }

    //! verified
    @Amortized(value = "64 + 8*len(all)", metric = "heap-bytes")
    void writeAll(byte[] all) {
      reserve(end + all.length);
      System.arraycopy(all, 0, bytes, end, all.length);
      end += all.length;
    }
  }

  static final class Ring {
    private int[] cells = new int[4];
    private int first, count;

    //! verified
    @Amortized("O(1)")
    void offer(int value) {
      if (count == cells.length) resize(2 * count);
      cells[(first + count) % cells.length] = value;
      count++;
    }

    //! verified
    @Amortized("O(1)")
    int take() {
      if (count == 0) throw new NoSuchElementException();
      int value = cells[first];
      first = (first + 1) % cells.length;
      count--;
      if (count > 0 && count == cells.length / 4) resize(cells.length / 2);
      return value;
    }

    private void resize(int capacity) {
      int[] other = new int[capacity];
      for (int i = 0; i < count; i++) other[i] = cells[(first + i) % cells.length];
      cells = other;
      first = 0;
    }
  }

  static final class Textbook {
    private int[] cells = new int[1];
    private int used;

    //! verified
    @Amortized(value = "3", metric = "consume")
    void add(int value) {
      if (used == cells.length) {
        int[] more = new int[2 * used];
        for (int i = 0; i < used; i++) { Resource.consume(); more[i] = cells[i]; }
        cells = more;
      }
      Resource.consume();
      cells[used++] = value;
    }
  }

  static final class TooCheap {
    private int[] cells = new int[1];
    private int used;

    //! rejected
    @Amortized(value = "2", metric = "consume")
    void add(int value) {
      if (used == cells.length) {
        int[] more = new int[2 * used];
        for (int i = 0; i < used; i++) { Resource.consume(); more[i] = cells[i]; }
        cells = more;
      }
      Resource.consume();
      cells[used++] = value;
    }
  }

  static final class ByHundred {
    private char[] text = new char[100];
    private int end;

    //! rejected
    @Amortized("O(1)")
    void put(char c) {
      if (end == text.length) text = Arrays.copyOf(text, text.length + 100);
      text[end++] = c;
    }
  }

  static final class Thrashing {
    private int[] cells = new int[2];
    private int used;

    //! rejected
    @Amortized(value = "O(1)", metric = "heap-bytes")
    void push(int value) {
      if (used == cells.length) cells = Arrays.copyOf(cells, 2 * used);
      cells[used++] = value;
    }

    //! rejected
    @Amortized(value = "O(1)", metric = "heap-bytes")
    void drop() {
      if (used > 1 && 2 * --used <= cells.length) cells = Arrays.copyOf(cells, used);
    }
  }

  /** The larger array is thrown away with a bad argument, as often as a caller likes. */
  static final class ChecksLate {
    private int[] cells = new int[1];
    private int used;

    //! rejected
    @Amortized(value = "O(1)", metric = "heap-bytes")
    void add(int value) {
      int[] target = used == cells.length ? Arrays.copyOf(cells, 2 * used) : cells;
      if (value < 0) throw new IllegalArgumentException();
      cells = target;
      cells[used++] = value;
    }
  }

  /** Copying an integer into the array of strings throws, every time. */
  static final class StoresBadly {
    private Object[] cells = new Object[64];
    private int used;

    //! rejected
    @Amortized(value = "O(1)", metric = "heap-bytes")
    void add(Object value) {
      if (used == cells.length) {
        Object[] more = new String[2 * used];
        System.arraycopy(cells, 0, more, 0, used);
        cells = more;
      }
      cells[used++] = value;
    }

    void widen() { cells = Arrays.copyOf(cells, cells.length, Object[].class); }
  }

  static class Hooked {
    private int[] cells = new int[1];
    private int used;

    //! rejected
    @Amortized(value = "O(1)", metric = "heap-bytes")
    void add(int value) {
      if (used == cells.length) cells = Arrays.copyOf(cells, larger(used));
      cells[used++] = value;
    }

    int larger(int capacity) { return 2 * capacity; }
  }

  static final class Frugal extends Hooked {
    @Override int larger(int capacity) { return capacity + 1; }
  }

  static final class Boxes {
    //! verified
    @Amortized(value = "1", metric = "allocations")
    Object wrap() { return new Object(); }
  }

  /** It holds what lies between two indices, and has no count. */
  static final class Circle {
    private long[] cells = new long[4];
    private int head, tail;

    //! verified
    @Amortized(value = "O(1)", metric = "heap-bytes")
    void put(long value) {
      cells[tail] = value;
      tail = tail + 1 == cells.length ? 0 : tail + 1;
      if (tail != head) return;
      long[] more = new long[2 * cells.length];
      System.arraycopy(cells, head, more, 0, cells.length - head);
      System.arraycopy(cells, 0, more, cells.length - head, head);
      tail = cells.length;
      head = 0;
      cells = more;
    }

    //! verified
    @Amortized(value = "O(1)", metric = "heap-bytes")
    void skip() {
      if (head != tail) head = head + 1 == cells.length ? 0 : head + 1;
    }
  }

  static final class Spins {
    //! rejected
    @Amortized(value = "O(1)", metric = "allocations")
    void run() { while (true) new Object(); }
  }

  //! verified
  @Bound(value = "O(n)", metric = "heap-bytes")
  static long[] squares(int n) {
    Copied all = new Copied();
    for (int i = 0; i < n; i++) all.append((long) i * i);
    return all.toArray();
  }

  //! rejected
  @Bound(value = "O(n)", metric = "heap-bytes")
  static void trimsEachTime(int n) {
    Copied all = new Copied();
    for (int i = 0; i < n; i++) { all.append(i); all.trim(); }
  }

  //! rejected
  @Bound(value = "O(n)", metric = "heap-bytes")
  static void growsSlowly(int n) {
    ByHundred text = new ByHundred();
    for (int i = 0; i < n; i++) text.put('x');
  }

  private static void squeeze(Copied all) { all.trim(); }

  //! rejected
  @Bound(value = "O(n)", metric = "heap-bytes")
  static void trimsElsewhere(int n) {
    Copied all = new Copied();
    for (int i = 0; i < n; i++) { all.append(i); squeeze(all); }
  }
}
