/** Small methods without calls, whose flow graphs the tests read. */
class Samples {
  static int limit;

  int count;

  static int count(int n) {
    int i = 0;
    while (i < n) i++;
    return i;
  }

  static void nest(int n) {
    for (int i = 0; i < n; i++) {
      for (int j = 0; j < i; j++) {}
    }
  }

  static void halve(int n) {
    while (n != 0) n /= 2;
  }

  static int arithmetic(int a, long b) {
    return (byte) (a * b) + (a >> 1);
  }

  static int folded() {
    int a = 6;
    return a * 7 > 40 ? a : -1;
  }

  void drain() {
    while (count > limit) count--;
  }

  static int aliased(Samples a, Samples b) {
    a.count = 1;
    b.count = 2;
    return a.count;
  }

  static int fresh(int n) {
    int[] a = new int[n];
    return a.length;
  }

  static int sum(int[] a) {
    int s = 0;
    for (int i = 0; i < a.length; i++) s += a[i];
    return s;
  }

  static int caught(int[] a, int i) {
    try {
      return a[i];
    } catch (ArrayIndexOutOfBoundsException e) {
      return -1;
    }
  }
}
