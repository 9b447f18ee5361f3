// A first use of another class runs its initialiser, which leaves `step` at 0.
public class SetOff {
  static class Early {
    private static int step;
    private static final int SIZE;

    static { step = 1; Other.used = 1; SIZE = 1; }

    static class Other { static int used; static { step = SIZE; } }
  }

  //! hangs
  static void readEarly() { for (int i = 0; i < 9; i += Early.step) {} }

  static class Stale {
    private static int step = 2;

    static class Other { static int used; static { if (step > 1) step--; } }

    static void lower() { if (step > 1) { Other.used = 1; step--; } }
  }

  //! hangs
  static void afterGuard() {
    Stale.lower();
    for (int i = 0; i < 9; i += Stale.step) {}
  }
}
