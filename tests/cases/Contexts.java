/** A private method may rely only on what its callers are proved to leave behind. */
public class Contexts {
  int level;

  public void setLevel(int level) { this.level = level; }

  /** It has no proof, and lies too many calls below `relayThenWait` to be inlined there. */
  static void collatzThenNotify(long n, Runnable listener) {
    while (n > 1) n = n % 2 == 0 ? n / 2 : 3 * n + 1;
    listener.run();
  }

  static void inner(long n, Runnable listener) { collatzThenNotify(n, listener); }

  static void middle(long n, Runnable listener) { inner(n, listener); }

  static void relay(long n, Runnable listener) { middle(n, listener); }

  public void relayThenWait(long n, Runnable listener) { level = 1; relay(n, listener); waitForLevel(); }

  // The listener may set the level, and no proof of `relay` lists that as a condition.
  //! ends-if
  //! pinned unknown: its caller has no proof
  private void waitForLevel() { while (level < 0) {} }

  public static final class Stride {
    private final int step;
    public Stride(boolean wide) { step = wide ? 2 : 1; }
  }

  public static void strideOfNothing(double angle) { stride(null, angle); }

  // Its caller's context says that the step is 0, which no `Stride` has.
  //! hangs
  //! pinned unknown: the search for hangs does not get past `Math.sin`
  private static void stride(Stride stride, double angle) {
    int step = stride == null ? 0 : stride.step;
    if (Math.sin(angle) > 0.5) for (int i = 0; i < 10; i += step) {}
  }

  final void stopAtRing(Node node) {
    if (node != null && node.next == node) { level = 0; return; }
    while (node != null) node = node.next;
  }

  final void near(Node node) { stopAtRing(node); }

  final void far(Node node) { near(node); }

  final void farther(Node node) { far(node); }

  public static void walkThenClimb(Node node) {
    Contexts contexts = new Contexts();
    contexts.level = 1;
    contexts.farther(node);
    climb(contexts.level);
  }

  // The summary of `farther` leaves the level alone only if the list is acyclic.
  //! ends-if
  private static void climb(int step) { for (int i = 0; i < 10; i += step) {} }
}
