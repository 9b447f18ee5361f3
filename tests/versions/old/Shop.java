package shop;

import java.util.ArrayList;
import java.util.function.IntUnaryOperator;

/** The first of two versions. */
public class Shop {
  public static int pairs(int[] prices) {
    int pairs = 0;
    for (int i = 0; i < prices.length; i++) {
      pairs += prices[i] & 1;
    }
    return pairs;
  }

  public static int stocked(int[] wanted, ArrayList<String> stock) {
    int found = 0;
    for (int i = 0; i < wanted.length; i++) {
      found += stock.size();
    }
    return found;
  }

  public static void pages(int items, int size) {
    for (int left = items; left > 0; left--) {}
  }

  public static int total(int n) {
    int total = 0;
    for (int i = 0; i < n; i++) total += i;
    return total;
  }

  public static IntUnaryOperator[] discounts() {
    return new IntUnaryOperator[] {
      n -> n,
      n -> {
        while (n > 0) n--;
        return n;
      }
    };
  }
}
