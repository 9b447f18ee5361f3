import java.util.*;

// `reverseOrder` unwraps a reversed comparator, and gives a constant for null.
public class SameComparator {
  static final class Own implements Comparator<Object> {
    public int compare(Object a, Object b) { return 0; }
    void spin() { for (;;); }
  }

  //! hangs
  static void twice(int n) { ((Own) Collections.reverseOrder(Collections.reverseOrder(new Own()))).spin(); }

  //! hangs
  static void constant(int n) { if (Collections.reverseOrder(null) == Collections.reverseOrder(null)) for (;;); }
}
