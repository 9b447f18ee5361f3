// A `finally` that returns swallows the StackOverflowError.
public class FinallyReturns {
  //! ends
  static void swallows(int n) { try { swallows(n); } finally { return; } }
}
