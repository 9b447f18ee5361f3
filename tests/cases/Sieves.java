/** Inner loops whose step changes with the outer loop, so that their rounds make a harmonic sum. */
class Sieves {
  //! ends O(n log n)
  static int fromSquares(boolean[] struck) {
    int count = 0;
    for (long p = 2; p * p < struck.length; p++)
      for (long m = p * p; m < struck.length; m += p) count++;
    return count;
  }

  //! ends O(n log n)
  //! pinned conditional O(n log n): it needs that the arithmetic at line 14 does not overflow
  static void fromDoubles(boolean[] struck) {
    for (int i = 2; i < struck.length; i++)
      if (!struck[i]) for (int j = 2 * i; j < struck.length; j += i) struck[j] = true;
  }

  //! ends O(n log n)
  static boolean[] upTo(int n) {
    boolean[] struck = new boolean[n + 1];
    for (int i = 2; i <= n; i++)
      if (!struck[i]) for (int j = 2 * i; j <= n; j += i) struck[j] = true;
    return struck;
  }

  //! ends O(n log n)
  //! pinned terminates: the search for a bound ran out of steps
  static boolean[] upToRoot(int n) {
    boolean[] struck = new boolean[n + 1];
    for (int i = 2; i * i <= n; i++)
      if (!struck[i]) for (int j = i * i; j <= n; j += i) struck[j] = true;
    return struck;
  }

  //! hangs O(n log n)
  static int divisors(int n) {
    int count = 0;
    for (int i = 1; i <= n; i++) for (int j = 2 * i; j <= n; j += i) count++;
    return count;
  }

  //! ends O(n log n)
  //! pinned conditional O(n log n): it needs that the arithmetic at line 43 does not overflow
  static void oddMultiples(boolean[] struck) {
    for (int i = 3; i < struck.length; i += 2)
      for (int j = 3 * i; j < struck.length; j += 2 * i) struck[j] = true;
  }

  //! ends O(n log n)
  //! pinned conditional O(n log n): it needs that the arithmetic at line 49 does not overflow
  static int shrinkingGaps(int[] a) {
    int sum = 0;
    for (int gap = a.length; gap > 0; gap--) for (int j = 0; j < a.length; j += gap) sum += a[j];
    return sum;
  }

  //! ends O(n^2)
  //! pinned conditional O(n^2): it needs that the arithmetic at line 57 does not overflow
  static int sameGap(int[] a, int gap) {
    int sum = 0;
    if (gap < 1) return 0;
    for (int i = 0; i < a.length; i++) for (int j = 0; j < a.length; j += gap) sum += a[j];
    return sum;
  }

  //! ends O(n^2)
  static int gapStartsOver(int[] a) {
    int sum = 0, gap = 1;
    for (int i = 0; i < a.length; i++) {
      for (int j = 0; j < a.length; j += gap) sum += a[j];
      gap = a[i] < 0 ? 1 : gap + 1;
    }
    return sum;
  }
}
