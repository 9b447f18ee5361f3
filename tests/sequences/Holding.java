import bytebound.*;
import java.util.*;

/** Potentials over collections, nodes and cells. A comment gives the result of the promise below it. */
class Holding {
  static final class Window {
    private final Deque<Integer> falling = new ArrayDeque<>();

    //! verified
    @Amortized("O(1)")
    void see(int value) {
      while (!falling.isEmpty() && falling.peekLast() < value) falling.pollLast();
      falling.addLast(value);
    }
  }

  static final class Outbox {
    private List<String> waiting = new ArrayList<>();

    //! verified
    @Amortized(value = "1", metric = "consume")
    void post(String message) { waiting.add(message); }

    //! verified
    @Amortized(value = "0", metric = "consume")
    void send() {
      List<String> all = waiting;
      waiting = new ArrayList<>();
      for (String message : all) Resource.consume();
    }
  }

  static final class NeverEmptied {
    private final List<String> waiting = new ArrayList<>();

    //! rejected
    @Amortized(value = "O(1)", metric = "consume")
    void post(String message) { waiting.add(message); }

    //! rejected
    @Amortized(value = "O(1)", metric = "consume")
    void send() { for (String message : waiting) Resource.consume(); }
  }

  static final class Lends {
    private final ArrayDeque<String> waiting = new ArrayDeque<>();

    Queue<String> queue() { return waiting; }

    //! rejected
    @Amortized("O(1)")
    void drain() { while (!waiting.isEmpty()) waiting.poll(); }
  }

  static final class Borrows {
    private final ArrayDeque<String> waiting;

    Borrows(ArrayDeque<String> shared) { waiting = shared; }

    //! rejected
    @Amortized("O(1)")
    void drain() { while (!waiting.isEmpty()) waiting.poll(); }
  }

  static final class OneListTwice {
    private ArrayDeque<String> left = new ArrayDeque<>(), right = new ArrayDeque<>();

    void merge() { right = left; }

    //! rejected
    @Amortized("O(1)")
    void add(String item) { left.add(item); }

    //! rejected
    @Amortized("O(1)")
    void move() { for (int n = left.size(); n > 0; n--) right.add(left.remove()); }
  }

  static final class Refilled {
    private int due;

    static void refill(Refilled other, int n) { other.due = n; }

    //! rejected
    @Amortized("O(1)")
    void pay() { while (due > 0) due--; }
  }

  static final class Settable {
    private int due;

    void set(int n) { due = n; }

    //! verified
    @Amortized(value = "0", metric = "consume")
    void pay() { for (; due > 0; due--) Resource.consume(); }
  }

  static final class Node {
    final int value;
    Node next;

    Node(int value, Node next) { this.value = value; this.next = next; }
  }

  static final class TwoChains {
    private Node front, back;

    //! verified
    @Amortized("O(1)")
    void add(int value) { back = new Node(value, back); }

    //! verified
    @Amortized("O(1)")
    int remove() {
      if (front == null) {
        while (back != null) {
          Node moved = back;
          back = moved.next;
          moved.next = front;
          front = moved;
        }
      }
      if (front == null) throw new NoSuchElementException();
      int value = front.value;
      front = front.next;
      return value;
    }
  }

  static final class MultiPop {
    private static final class Cell { Cell below; }

    private Cell top;

    //! verified
    @Amortized(value = "1", metric = "consume")
    void push() { Cell cell = new Cell(); cell.below = top; top = cell; }

    //! verified
    @Amortized(value = "0", metric = "consume")
    void pop(int most) { for (; most > 0 && top != null; most--) { Resource.consume(); top = top.below; } }
  }

  static final class Steals {
    private static final class Cell { Cell below; }

    private Cell top;

    void push() { Cell cell = new Cell(); cell.below = top; top = cell; }

    /** Hangs the cells of another stack below its own, which then grows at no cost. */
    void lend(Steals other) {
      if (other.top != null) other.top.below = top;
    }

    //! rejected
    @Amortized("O(1)")
    void clear() { while (top != null) top = top.below; }
  }

  static final class Closes {
    private static final class Cell { Cell below; }

    private Cell top;

    void push() { Cell cell = new Cell(); cell.below = top; top = cell; }

    void close() { if (top != null) top.below = top; }

    //! rejected
    @Amortized("O(1)")
    void clear() { while (top != null) top = top.below; }
  }

  static final class Odometer {
    private final int[] digits;

    Odometer(int width) { digits = new int[width]; }

    //! verified
    @Amortized("O(1)")
    void advance() {
      for (int i = 0; i < digits.length; i++) {
        if (digits[i] < 9) { digits[i]++; return; }
        digits[i] = 0;
      }
    }
  }

  static final class UpAndDown {
    private final boolean[] bits;

    UpAndDown(int width) { bits = new boolean[width]; }

    //! rejected
    @Amortized("O(1)")
    void up() {
      int i = 0;
      for (; i < bits.length && bits[i]; i++) bits[i] = false;
      if (i < bits.length) bits[i] = true;
    }

    //! rejected
    @Amortized("O(1)")
    void down() {
      int i = 0;
      for (; i < bits.length && !bits[i]; i++) bits[i] = true;
      if (i < bits.length) bits[i] = false;
    }
  }

  static final class Pile {
    private int[] cells = new int[2];
    private int height;

    void push(int value) {
      if (height == cells.length) cells = Arrays.copyOf(cells, 2 * height);
      cells[height++] = value;
    }

    int pop() { return cells[--height]; }

    boolean isEmpty() { return height == 0; }
  }

  static final class TwoPiles {
    private final Pile in = new Pile(), out = new Pile();

    //! verified
    @Amortized(value = "O(1)", metric = "consume")
    void add(int value) { in.push(value); }

    //! verified
    @Amortized(value = "O(1)", metric = "consume")
    int remove() {
      if (out.isEmpty()) while (!in.isEmpty()) { Resource.consume(); out.push(in.pop()); }
      return out.isEmpty() ? -1 : out.pop();
    }
  }

  @Potential(value = "2*this.written - 2*this.synced", metric = "consume")
  static final class Journal {
    private long written, synced;

    //! verified
    @Amortized(value = "2", metric = "consume")
    void write() { written++; }

    //! verified
    @Amortized(value = "0", metric = "consume")
    void sync() { for (; synced < written; synced++) { Resource.consume(); Resource.consume(); } }
  }

  @Potential(value = "this.due", metric = "consume")
  static final class SavesTooLittle {
    private int due;

    //! rejected
    @Amortized(value = "5", metric = "consume")
    void owe() { if (due < 1000000) due++; }

    //! rejected
    @Amortized(value = "0", metric = "consume")
    void pay() { for (; due > 0; due--) { Resource.consume(); Resource.consume(); } }
  }

  static final class Searches {
    private final int[] sorted;

    Searches(int[] sorted) { this.sorted = sorted; }

    //! verified
    @Amortized("O(log n)")
    int find(int key) { return Arrays.binarySearch(sorted, key); }
  }
}
