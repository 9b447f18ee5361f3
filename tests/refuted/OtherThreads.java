// Loops that wait for another thread, and a recursion that a JVM ends.
public class OtherThreads {
  public static final class Flag {
    public volatile boolean isUp;
    public boolean isSet;
    public synchronized boolean isSet() { return isSet; }
  }

  //! ends
  public static void onVolatile(Flag flag) { while (!flag.isUp) {} }

  //! ends
  public static void onMethod(Flag flag) { while (!flag.isSet()) {} }

  //! ends
  public static void onBlock(Flag flag) { for (;;) synchronized (flag) { if (flag.isSet) return; } }

  static int deeper(int n) { return deeper(n) + 1; }

  //! ends
  public static int recovers(int n) { try { return deeper(n); } catch (StackOverflowError e) { return -1; } }
}
