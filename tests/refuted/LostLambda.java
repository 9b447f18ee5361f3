import java.util.function.IntConsumer;

// A lambda arrives at its call as an object of unknown class.
public class LostLambda {
  static int sink;

  public static void times(int n, IntConsumer body) { for (int i = 0; i < n; i++) body.accept(i); }
  static void work(int k) { for (int j = 0; j < k; j++) sink++; }

  //! ends costs=90000 size=100
  static void throughArray(int n) {
    IntConsumer[] both = {i -> work(n), i -> work(n)};
    times(n, both[n & 1]);
  }

  //! hangs
  static void spinsFromArray(int n) {
    IntConsumer[] both = {i -> {}, i -> { for (;;) {} }};
    both[n & 1].accept(n);
  }
}
