import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.util.*;
import java.util.concurrent.FutureTask;
import java.util.function.IntUnaryOperator;

/** Methods whose counts the tests of `measure` know. */
public class Runs {
  static class Node { int value; Node next; }

  static class Table {
    static final int[] SQUARES = new int[squares()];
    static int squares() { return 3; }
  }

  static class Fragile { Fragile() { throw new IllegalStateException(); } }

  int size;

  static int sum(int n) { int s = 0; for (int i = 0; i < n; i++) s += i; return s; }

  static int twice(int n) { return sum(n) + sum(1); }

  static int stride(int n, int step) { int s = 0; for (int i = 0; i < n; i += step) s++; return s; }

  static int divide(int a, int b) { return a / b + 1; }

  static int recover(int b) {
    try { return divide(1, b); } catch (ArithmeticException e) { return sum(0); }
  }

  static void swallowed() {
    new FutureTask<>(Fragile::new).run();
    sum(0);
  }

  static int lambda(int n) { IntUnaryOperator f = x -> x + n; return f.applyAsInt(1); }

  static Object arrays(int n) { return new Object[] {new int[n][2][], new int[0][5]}; }

  static int table() { return Table.SQUARES.length; }

  static int fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }

  static int down(int n) { return n == 0 ? 0 : 1 + down(n - 1); }

  static void threads(int n) throws InterruptedException {
    Thread[] all = {new Thread(() -> sum(n)), new Thread(() -> sum(n))};
    for (Thread thread : all) thread.start();
    for (Thread thread : all) thread.join();
  }

  static void stubborn() {
    while (true) {
      try { synchronized (Runs.class) { sum(100); } } catch (Throwable e) { /* goes on */ }
    }
  }

  static void exit() { sum(2); System.exit(7); }

  static void halt() { sum(2); Runtime.getRuntime().halt(8); }

  static void spin() { System.out.println("spinning"); while (true) {} }

  static int length(Node p) { int n = 0; for (; p != null; p = p.next) n++; return n; }

  static int total(int[] a) { int s = 0; for (int x : a) s += x; return s; }

  int own() { return sum(size); }

  static void fits(char c, double d, long j, List<Long> list, String[][] rows, Thread.State state) {
    if (c != 'A' || !Double.isNaN(d) || j != Long.MIN_VALUE || list.get(0) != 1L
        || !rows[0][0].equals("é") || state != Thread.State.NEW) throw new AssertionError();
  }

  static void holds(SortedSet<Integer> set, ArrayDeque<Long> queue, TreeMap<String, Integer> map, StringBuilder text) {
    if (set.first() != 1 || queue.peek() != 3L || !map.firstKey().equals("a") || text.length() != 4)
      throw new AssertionError();
  }

  public static void main(String[] args) throws IOException {
    System.out.println("printed " + args[0]);
    new FileOutputStream(FileDescriptor.out).write('{');
    new Thread(() -> { java.util.concurrent.locks.LockSupport.parkNanos(50_000_000); table(); }).start();
  }
}
