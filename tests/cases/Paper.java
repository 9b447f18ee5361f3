/** The five loop shapes of the COSTA paper on non-linear operations, each behind its guard. */
class Paper {
  //! ends-if O(log n)
  static int logBase(int x, int b) {
    int y = 1, z = 0;
    if (b > 1) while (y < x) { z++; y *= b; }
    return z;
  }

  //! ends <=O(n)
  static void clearBits(int x) { while (x > 0) x = x & (x - 1); }

  //! ends <=O(n)
  static int gcd(int a, int b) {
    while (b > 0 && a > 0) { int t = b; b = a % b; a = t; }
    return a;
  }

  //! ends O(log n)
  static int digits(int i, int radix) {
    if (radix < 2 || radix > 32) radix = 10;
    if (i > 0) i = -i;
    int count = 1;
    while (i <= -radix) { i = i / radix; count++; }
    return count;
  }

  //! ends O(log n)
  static void shiftOut(int i, int shift) {
    if (shift < 1 || shift > 4) return;
    while (i > 0) i >>= shift;
  }
}
