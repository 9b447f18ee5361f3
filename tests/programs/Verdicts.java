package app;

/** Each method gets the verdict that it is named after, when this class is the only input. */
public class Verdicts {
  static void terminates() {}

  static void conditional(int n) {
    Countdown.from(n);
  }

  /** Collatz's map: it ends for all these inputs, but only trying each shows that. */
  static void unknown(int start) {
    for (long n = start; n > 1; ) n = n % 2 == 0 ? n / 2 : 3 * n + 1;
  }

  static void diverges() {
    while (true) {}
  }
}
