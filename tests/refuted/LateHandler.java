// The handler is within the period of the recursion.
public class LateHandler {
  //! ends
  static void down(int n) { if (n < 300) down(n + 1); else again(); }

  static void again() { try { down(0); } catch (StackOverflowError e) { } }
}
