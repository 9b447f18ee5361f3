import java.util.List;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/** Answers that cross calls, in a closed world. The labels are model-labelled. */
public class Summaries {
  static int sink;

  public static void work(int k) { for (int j = 0; j < k; j++) sink++; }
  public static void times(int n, IntConsumer body) { for (int i = 0; i < n; i++) body.accept(i); }
  public static void again(int n, IntConsumer body) { times(n, body); }
  public static void onceMore(int n, IntConsumer body) { again(n, body); }

  //! ends O(n^2)
  static void lambdaThroughHelpers(int n) { onceMore(n, i -> work(n)); }

  public static final class Runner {
    private final IntConsumer body;
    public Runner(IntConsumer body) { this.body = body; }
    public void run(int n) { times(n, body); }
  }

  //! ends O(n^2)
  static void lambdaThroughField(int n) { new Runner(i -> work(n)).run(n); }

  public static final class Count { public int left; }
  public static void drain(Count count, Runnable each) { for (; count.left > 0; count.left--) each.run(); }

  //! hangs
  static void lambdaUndoesProgress(int n) {
    Count count = new Count();
    count.left = n;
    drain(count, () -> count.left++);
  }

  //! ends O(n^2)
  static void lambdaInStream(int n) { IntStream.range(0, n).forEach(i -> work(n)); }

  //! hangs
  static void streamUndoesProgress(int n) {
    int[] done = {0};
    for (; done[0] < n; done[0]++) IntStream.of(1).map(x -> done[0] = -1).sum();
  }

  public static void stride(int n, int step) { while (n > 0) n -= step; }
  public static void stride1(int n, int step) { stride(n, step); }
  public static void stride2(int n, int step) { stride1(n, step); }
  public static void stride3(int n, int step) { stride2(n, step); }
  public static void stride4(int n, int step) { stride3(n, step); }

  //! ends O(n)
  static void preconditionMet(int n) { stride4(n, 2); }

  //! ends-if O(n)
  static void preconditionRestated(int n, int by) { stride4(n, by); }

  //! hangs
  static void preconditionBroken(int n) { stride4(n, 0); }

  public static class Scale { public int weigh(int[] a) { int s = 0; for (int x : a) s += x; return s; } }

  //! ends O(n^2)
  static int overridable(Scale scale, int[] a) { int s = 0; for (int x : a) s += scale.weigh(a); return s; }

  public interface Source { int next(); }
  public static final class Zero implements Source { public int next() { return 0; } }
  public static final class Plus implements Source {
    private final Source inner;
    public Plus(Source inner) { this.inner = inner; }
    public int next() { return inner.next() + 1; }
  }

  //! ends
  static int wrappersEnd(Source source) { return source.next(); }

  public static int first(Source source) { return wrappersEnd(source); }

  //! ends O(n)
  static int wrappersBelowCallers(Source source) { return first(source); }

  public interface Relay { int next(); }
  public static final class Rewired implements Relay {
    public Relay inner;
    public int next() { return inner.next() + 1; }
  }

  //! hangs
  static int wrapperOfItself(int n) {
    Rewired ring = new Rewired();
    ring.inner = ring;
    return ring.next();
  }

  //! ends O(n)
  static int lambdaOnElements(List<Integer> all) { all.forEach(x -> sink++); return sink; }
}
