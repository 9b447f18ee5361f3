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
}
