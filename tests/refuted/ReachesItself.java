import java.util.*;
import java.util.function.*;

// A function that finds itself where the method has put it. The test of `key`, which 12345 passes, hides
// the witness.
public class ReachesItself {
  static long key;

  //! hangs
  static void inCell() {
    if (key * key * key != 1881365963625L) return;
    Runnable[] cell = new Runnable[1];
    cell[0] = () -> cell[0].run();
    cell[0].run();
  }

  //! hangs
  static void inAnyCell(int n) {
    if (key * key * key != 1881365963625L) return;
    IntUnaryOperator[] cells = new IntUnaryOperator[16];
    cells[n & 15] = x -> cells[n & 15].applyAsInt(x);
    cells[n & 15].applyAsInt(n);
  }

  //! hangs
  static void inList() {
    if (key * key * key != 1881365963625L) return;
    List<Runnable> all = new ArrayList<>();
    all.add(() -> all.forEach(Runnable::run));
    all.forEach(Runnable::run);
  }

  //! hangs
  static void throughAnother() {
    if (key * key * key != 1881365963625L) return;
    Map<String, Supplier<String>> all = new HashMap<>();
    Supplier<String> inner = () -> all.get("outer").get();
    all.put("outer", () -> inner.get());
    all.get("outer").get();
  }

  static final class Box { Consumer<Integer> held; }

  //! hangs
  static void inField(int n) {
    if (key * key * key != 1881365963625L) return;
    Box box = new Box();
    box.held = x -> box.held.accept(x);
    List.of(n).forEach(box.held);
  }

  static List<Runnable> tied(int n) {
    List<Runnable> all = new ArrayList<>();
    for (int i = 0; i <= (n & 3); i++) all.add(() -> all.get(0).run());
    return all;
  }

  //! hangs
  static void storedByHelper(int n) {
    if (key * key * key != 1881365963625L) return;
    tied(n).get(0).run();
  }

  static final class Bus {
    final List<Runnable> listeners = new ArrayList<>();

    void fire() { for (Runnable own : listeners) own.run(); }
  }

  //! hangs
  static void asListener(int n) {
    if (key * key * key != 1881365963625L) return;
    Bus bus = new Bus();
    bus.listeners.add(() -> bus.fire());
    bus.fire();
  }

  interface Self { void call(Self self); }

  //! hangs
  static void asArgument(int n) {
    if (key * key * key != 1881365963625L) return;
    List<Self> all = new ArrayList<>();
    all.add(self -> self.call(self));
    all.get(0).call(all.get(0));
  }

  //! hangs
  static void asResult(int n) {
    if (key * key * key != 1881365963625L) return;
    Map<Integer, Runnable> all = new HashMap<>();
    all.computeIfAbsent(0, k -> () -> all.get(0).run()).run();
  }

  //! hangs
  static void composed(int n) {
    if (key * key * key != 1881365963625L) return;
    List<Function<Integer, Integer>> all = new ArrayList<>();
    Function<Integer, Integer> first = x -> all.get(0).apply(x);
    all.add(first.andThen(x -> x));
    all.get(0).apply(n);
  }
}
