import java.lang.ref.WeakReference;
import java.util.*;
import java.util.function.Supplier;

// What the collector, the environment and the JDK's own classes do, unasked.
public class Surroundings {
  static Object kept;

  //! ends
  static void readsMessage(int n) {
    while (true) try { n = 1 / (n - n); } catch (ArithmeticException e) { if (e.getMessage() != null) return; }
  }

  //! ends
  static void readsTrace(int n) {
    while (new Error().getStackTrace().length == 0) kept = null;
  }

  //! ends
  static void notifiesUnlocked(int n) {
    Object lock = new Object();
    synchronized (lock) { lock.notify(); }
    lock.notify();
    while (new StringBuilder().reverse().length() == 0) kept = null;
  }

  //! ends
  static void awaitsCollector(int n) {
    WeakReference<Object> weak = new WeakReference<>(new Object());
    while (weak.get() != null) kept = new byte[10000];
  }

  //! ends
  static void awaitsEmptyMap(int n) {
    Map<Object, Integer> weak = new WeakHashMap<>();
    weak.put(new Object(), 1);
    while (!weak.isEmpty()) kept = new byte[10000];
  }

  //! hangs
  static void losesEntry(int n) {
    Map<Object, Integer> weak = new WeakHashMap<>();
    weak.put(new Object(), 1);
    if (weak.size() == 0) return;
    for (int i = 0; i < 200000; i++) kept = new byte[10000];
    for (int i = 0; i < 10; i += weak.size()) kept = null;
  }

  //! ends
  static void readsEnvironment(int n) {
    while (System.getenv("PATH") == null) kept = null;
  }

  //! ends
  static void comparesLambdas(int n) {
    Supplier<Runnable> source = () -> () -> {};
    while (source.get() != source.get()) kept = null;
  }

  //! hangs
  static void wrapsLength(int n) {
    BitSet bits = new BitSet();
    bits.set(Integer.MAX_VALUE);
    while (bits.length() < 0) kept = null;
  }

  //! ends costs=50 size=50 metric=calls:java.util.ArrayList.add
  static void addsThroughInterface(int n) {
    List<Integer> list = new ArrayList<>();
    for (int i = 0; i < n; i++) list.add(i);
  }
}
