import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.function.LongSupplier;

/**
 * Prints the CPU time of four kinds of work. Run it under {@code java} and under {@code bytebound
 * measure --main}; the quotients are the profiler's slow-down.
 */
public class Slowdown {
  private static final int ROUNDS = 5;

  public static void main(String[] args) {
    time("array loops", () -> sort(new Random(0).ints(20_000).toArray()));
    time("recursive calls", () -> fibonacci(34));
    time("linked objects", () -> tree(100_000));
    time("JDK calls", () -> words(1_000_000));
  }

  /** The best round counts, so that compilation does not. */
  static void time(String name, LongSupplier work) {
    ThreadMXBean clock = ManagementFactory.getThreadMXBean();
    long best = Long.MAX_VALUE;
    long result = 0;
    for (int round = 0; round < ROUNDS; round++) {
      long start = clock.getCurrentThreadCpuTime();
      result += work.getAsLong();
      best = Math.min(best, clock.getCurrentThreadCpuTime() - start);
    }
    System.out.printf("%-16s %8.1f ms  (result %d)%n", name, best / 1e6, result);
  }

  static long sort(int[] a) {
    for (int i = 1; i < a.length; i++) {
      int item = a[i];
      int j = i;
      for (; j > 0 && a[j - 1] > item; j--) {
        a[j] = a[j - 1];
      }
      a[j] = item;
    }
    return a[0];
  }

  static long fibonacci(int n) {
    return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
  }

  static final class Node {
    int key;
    Node left;
    Node right;
  }

  static long tree(int size) {
    Random random = new Random(0);
    Node root = null;
    for (int i = 0; i < size; i++) {
      root = insert(root, random.nextInt());
    }
    return root.key;
  }

  static Node insert(Node node, int key) {
    if (node == null) {
      node = new Node();
      node.key = key;
    } else if (key < node.key) {
      node.left = insert(node.left, key);
    } else {
      node.right = insert(node.right, key);
    }
    return node;
  }

  static long words(int count) {
    Map<String, Integer> seen = new HashMap<>();
    for (int i = 0; i < count; i++) {
      seen.merge(Integer.toString(i % 1000), 1, (a, b) -> a + b);
    }
    return seen.size();
  }
}
