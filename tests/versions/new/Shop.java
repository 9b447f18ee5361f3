package shop;

import java.util.ArrayList;
import java.util.function.IntUnaryOperator;

/** The second of two versions. */
public class Shop {
  /** It has only moved, and its lambdas have changed places. */
  public static IntUnaryOperator[] discounts() {
    return new IntUnaryOperator[] {
      n -> {
        while (n > 0) n--;
        return n;
      },
      n -> n
    };
  }

  public static int pairs(int[] prices) {
    int pairs = 0;
    for (int i = 0; i < prices.length; i++) {
      for (int j = 0; j < i; j++) {
        pairs += prices[i] & prices[j];
      }
    }
    return pairs;
  }

  public static int stocked(int[] wanted, ArrayList<String> stock) {
    int found = 0;
    for (int i = 0; i < wanted.length; i++) {
      found += stock.indexOf("pen");
    }
    return found;
  }

  public static void pages(int items, int size) {
    for (int left = items; left > 0; left -= size) {}
  }

  public static void catalogue(int size) {
    pages(100, size);
  }

  public static int total(int n) {
    return n * (n - 1) / 2;
  }
}
