/** Recursion over integers and arrays. */
class Recursion {
  //! ends O(n)
  static long factorial(int n) { return n <= 1 ? 1 : n * factorial(n - 1); }

  //! ends O(n)
  static boolean even(int n) { return n <= 0 || odd(n - 1); }

  static boolean odd(int n) { return n > 0 && even(n - 1); }

  //! ends EXP
  static int fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }

  //! ends EXP
  static int hanoi(int n) { return n <= 0 ? 0 : hanoi(n - 1) + 1 + hanoi(n - 1); }

  //! ends O(log n)
  static long power(long b, int e) {
    if (e <= 0) return 1;
    long half = power(b, e / 2);
    return e % 2 == 0 ? half * half : half * half * b;
  }

  //! ends O(n)
  static int sumByHalves(int[] a) { return sumRange(a, 0, a.length); }

  private static int sumRange(int[] a, int lo, int hi) {
    if (hi - lo <= 1) return hi > lo ? a[lo] : 0;
    int mid = lo + (hi - lo) / 2;
    return sumRange(a, lo, mid) + sumRange(a, mid, hi);
  }

  //! ends O(n log n)
  static void mergeSort(int[] a) { sortRange(a, new int[a.length], 0, a.length); }

  private static void sortRange(int[] a, int[] spare, int lo, int hi) {
    if (hi - lo < 2) return;
    int mid = (lo + hi) >>> 1;
    sortRange(a, spare, lo, mid);
    sortRange(a, spare, mid, hi);
    for (int k = lo, i = lo, j = mid; k < hi; k++) spare[k] = j >= hi || i < mid && a[i] <= a[j] ? a[i++] : a[j++];
    for (int k = lo; k < hi; k++) a[k] = spare[k];
  }

  //! ends O(n^2)
  static void quickSort(int[] a) { quick(a, 0, a.length - 1); }

  private static void quick(int[] a, int lo, int hi) {
    if (lo >= hi) return;
    int p = lo;
    for (int i = lo; i < hi; i++) if (a[i] < a[hi]) { int t = a[i]; a[i] = a[p]; a[p++] = t; }
    int t = a[p]; a[p] = a[hi]; a[hi] = t;
    quick(a, lo, p - 1);
    quick(a, p + 1, hi);
  }

  //! ends
  static int ackermann(int m, int n) {
    if (m <= 0) return n + 1;
    return n <= 0 ? ackermann(m - 1, 1) : ackermann(m - 1, ackermann(m, n - 1));
  }

  //! ends
  static int ninetyOne(int n) { return n > 100 ? n - 10 : ninetyOne(ninetyOne(n + 11)); }

  //! ends
  static void halvesOfRange(int lo, int hi) {
    if (hi - lo > 1) { int m = (lo + hi) / 2; halvesOfRange(lo, m); halvesOfRange(m, hi); }
  }
}
