class Config { static boolean FAST, LOG, SPIN; }

class Few {
  static int scan(int n) { int sum = 0; for (int i = 0; i < n; i++) sum += i; return sum; }

  static int direct(int n) { return Config.FAST ? n : scan(n); }

  static int throughCallee(int n) { return direct(n) + 1; }

  static int throughLocal(int n) {
    boolean slow = !Config.FAST;
    return slow ? scan(n) : n;
  }

  static int byParameter(int n, boolean exact) { return exact ? scan(n) : n; }

  static int throughArgument(int n) { return byParameter(n, Config.LOG); }

  static int constantExtra(int n) { return Config.LOG ? n * n + n * 3 : n; }

  static int overwrites(int n) { Config.FAST = false; return direct(n); }

  static void spins(int n) { while (Config.SPIN && n > 0) {} }

  static void spinsByParameter(boolean exact, int n) { while (!exact && n > 0) {} }
}
