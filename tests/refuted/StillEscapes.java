import java.util.*;
import java.util.function.*;
import java.util.stream.*;

// Ways in which the method's own lambda reaches a call of unknown target.
public class StillEscapes {
  static int i;

  //! hangs
  static void consumedAndKept(int n) {
    Consumer<Object> reset = x -> { i = 0; };
    List<Consumer<Object>> list = new ArrayList<>();
    list.add(reset);
    Optional.empty().ifPresent(reset);
    for (i = 0; i < 5; i++) list.get(0).accept(null);
  }

  //! hangs
  static void closeable(int n) throws Exception {
    List<AutoCloseable> list = new ArrayList<>();
    list.add(() -> { for (;;); });
    list.get(0).close();
  }

  //! hangs
  static void reference(int n) { Stream.<Runnable>of(() -> { for (;;); }).forEach(Runnable::run); }

  //! hangs
  static void madeInCallback(int n) { new HashMap<Integer, Runnable>().computeIfAbsent(1, k -> () -> { for (;;); }).run(); }

  interface Job extends Runnable { void work(); default void run() { work(); } }

  //! hangs
  static void byDefault(int n) {
    List<Runnable> list = new ArrayList<>();
    list.add((Job) () -> { for (;;); });
    list.get(0).run();
  }
}
