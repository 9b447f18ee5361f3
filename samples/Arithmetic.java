/**
 * Loops whose progress comes from a non-linear operation. They are the five shapes that Alonso,
 * Arenas and Genaim study in "Handling non-linear operations in the value analysis of COSTA".
 */
public interface Arithmetic {
  /** The logarithm of x, rounded up. The product can wrap before it reaches a large x. */
  static int ceilLog(int x, int base) {
    int exponent = 0;
    if (base > 1) {
      for (int power = 1; power < x; power *= base) {
        exponent++;
      }
    }
    return exponent;
  }

  /** The one bits of a positive x. Each turn clears the lowest. */
  static int countOnes(int x) {
    int ones = 0;
    for (; x > 0; x &= x - 1) {
      ones++;
    }
    return ones;
  }

  /** Euclid's algorithm. A remainder is less than its divisor. */
  static int gcd(int a, int b) {
    while (a > 0 && b > 0) {
      int remainder = a % b;
      a = b;
      b = remainder;
    }
    return a;
  }

  /** The digits of a number. Counting below zero leaves room for Integer.MIN_VALUE. */
  static int digits(int number, int radix) {
    if (radix < 2 || radix > 32) {
      radix = 10;
    }
    int digits = 1;
    for (int rest = number > 0 ? -number : number; rest <= -radix; rest /= radix) {
      digits++;
    }
    return digits;
  }

  /** The digits of a positive x, when each digit holds one to four bits. */
  static int bitGroups(int x, int width) {
    if (width < 1 || width > 4) {
      return 0;
    }
    int groups = 0;
    for (; x > 0; x >>= width) {
      groups++;
    }
    return groups;
  }
}
