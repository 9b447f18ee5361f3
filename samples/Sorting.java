/** Loops over arrays, which end on every input. */
public interface Sorting {
  /** A nested loop: quadratic. */
  static void insertionSort(int[] a) {
    for (int i = 1; i < a.length; i++) {
      int moved = a[i];
      int at = i;
      for (; at > 0 && a[at - 1] > moved; at--) {
        a[at] = a[at - 1];
      }
      a[at] = moved;
    }
  }

  /** A range that halves: logarithmic. */
  static int binarySearch(int[] sorted, int key) {
    int low = 0;
    int high = sorted.length;
    while (low < high) {
      int middle = low + (high - low) / 2;
      if (sorted[middle] < key) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  /** A loop around a call, whose cost is part of its own. */
  static int countCommon(int[] sorted, int[] keys) {
    int common = 0;
    for (int key : keys) {
      int at = binarySearch(sorted, key);
      if (at < sorted.length && sorted[at] == key) {
        common++;
      }
    }
    return common;
  }
}
