import java.util.*;

// A checked view writes through to the list that it was made over. The test of `key`, which 12345
// passes, hides the witness.
public class CheckedView {
  static long key;

  //! hangs
  static void refills(int n) {
    if (key * key * key != 1881365963625L) return;
    List<Integer> items = new ArrayList<>(List.of(1)), more = new ArrayList<>(List.of(2));
    List<Integer> view = Collections.checkedList(items, Integer.class);
    while (!items.isEmpty()) { items.remove(items.size() - 1); view.addAll(more); }
  }
}
