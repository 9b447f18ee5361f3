/** One loop over integers or an array. */
class Loops {
  static final int ROUNDS = 16;

  //! ends O(1)
  static int straight(int a, int b) { return a > b ? a * b : a - b; }

  //! ends O(1)
  static int fixedRounds(int seed) {
    for (int i = 0; i < ROUNDS; i++) seed = seed * 31 + i;
    return seed;
  }

  //! ends O(n)
  static int countUp(int n) { int s = 0; for (int i = 0; i < n; i++) s += i; return s; }

  //! ends O(n)
  static long countDown(long n) { long s = 0; while (n-- > 0) s ^= n; return s; }

  //! ends O(n)
  static int between(int lo, int hi) { int s = 0; do { s++; } while (lo < hi && ++lo < hi); return s; }

  //! ends O(n)
  static int sum(int[] a) { int s = 0; for (int v : a) s += v; return s; }

  //! ends O(n)
  static void reverse(int[] a) {
    for (int i = 0, j = a.length - 1; i < j; i++, j--) { int t = a[i]; a[i] = a[j]; a[j] = t; }
  }

  //! ends O(n)
  static int untilEqual(int[] a) { int s = 0; for (int i = 0; i != a.length; i++) s += a[i]; return s; }

  //! ends O(n)
  static int untilThrown(int[] a) {
    int s = 0;
    try { for (int i = 0; ; i++) s += a[i]; } catch (ArrayIndexOutOfBoundsException e) { return s; }
  }

  //! ends O(n)
  static int withFlag(int[] a, int key) {
    boolean done = false;
    int i = 0;
    while (!done) { if (i >= a.length || a[i] == key) done = true; else i++; }
    return i;
  }

  //! ends O(n)
  static int merge(int[] a, int[] b) {
    int i = 0, j = 0, s = 0;
    while (i < a.length && j < b.length) { if (a[i] <= b[j]) s += a[i++]; else s -= b[j++]; }
    return s;
  }

  //! ends O(n)
  static int towardZero(int x) { int s = 0; while (x != 0) { x += x > 0 ? -1 : 1; s++; } return s; }

  //! ends O(n)
  static int byCase(int[] a) {
    int s = 0;
    for (int i = 0; i < a.length; i++) {
      switch (a[i]) {
        case 0: continue;
        case 1: s += 2;
        case 2: s += 3; break;
        case 1000: return s;
        default: s--;
      }
    }
    return s;
  }

  //! ends O(log n)
  static int search(int[] a, int key) {
    int lo = 0, hi = a.length - 1;
    while (lo <= hi) {
      int mid = (lo + hi) >>> 1;
      if (a[mid] < key) lo = mid + 1; else if (a[mid] > key) hi = mid - 1; else return mid;
    }
    return -1;
  }

  //! ends O(log n)
  static int digitSum(long n) { int s = 0; while (n != 0) { s += n % 10; n /= 10; } return s; }

  //! ends <=O(log n)
  static int bitCount(int x) { int c = 0; while (x != 0) { c += x & 1; x >>>= 1; } return c; }

  //! ends O(log n)
  static long power(long base, int e) {
    long r = 1;
    for (; e > 0; e >>= 1) { if ((e & 1) == 1) r *= base; base *= base; }
    return r;
  }

  //! ends O(log n)
  static void siftDown(int[] heap) {
    int half = heap.length >>> 1;
    for (int i = 0; i < half; ) {
      int child = 2 * i + 1;
      if (child + 1 < heap.length && heap[child + 1] > heap[child]) child++;
      if (heap[i] > heap[child]) return;
      int t = heap[i]; heap[i] = heap[child]; heap[child] = t;
      i = child;
    }
  }

  //! ends O(sqrt n)
  static boolean prime(int n) {
    for (long d = 2; d * d <= n; d++) if (n % d == 0) return false;
    return n > 1;
  }

  //! ends O(n)
  static int twoPhases(int x, int y) {
    if (x < 0 || x > 1 << 20 || y < 0 || y > 1 << 20) return 0;
    int s = 0;
    while (x > 0) { if (y > 0) { y--; x++; } else x--; s++; }
    return s;
  }

  //! ends-if O(n)
  static int stride(int n, int step) { int s = 0; for (int i = 0; i < n; i += step) s++; return s; }

  //! ends-if O(n)
  static int inclusive(int n) { int s = 0; for (int i = 1; i <= n; i++) s += i; return s; }
}
