import java.util.*;

/** An element that a loop reads is larger than any that the inputs had. The labels are model-labelled. */
class GrownElements {
  static int sink;

  static void work(int n) { for (int i = 0; i < n; i++) sink++; }

  //! ends costs=9000 size=1
  static void copiedEntries(Map<String, int[]> map) {
    List<Map.Entry<String, int[]>> entries = new ArrayList<>(map.entrySet());
    map.replaceAll((key, value) -> new int[9000]);
    work(entries.get(0).getValue().length);
  }

  //! ends costs=9000 size=1
  static void copiedOwnEntries(int[] small) {
    Map<String, int[]> map = new HashMap<>();
    map.put("a", small);
    List<Map.Entry<String, int[]>> entries = new ArrayList<>(map.entrySet());
    map.put("a", new int[9000]);
    work(entries.get(0).getValue().length);
  }

  //! ends costs=9000 size=1
  static void addedKey(Map<String, String> map) {
    Set<String> keys = Collections.unmodifiableSet(map.keySet());
    map.put("k".repeat(9000), "");
    for (String key : keys) work(key.length());
  }

  //! ends costs=9000 size=1
  static void writtenNumbers(int[] numbers) {
    numbers[0] = 9000;
    Iterator<Integer> each = Arrays.stream(numbers).iterator();
    work(each.next());
  }

  //! ends costs=18000 size=9000 metric=calls:GrownElements.tick
  static void formatted(Object[] values) {
    for (int i = String.format("%s%s%s", values).length(); i > 0; i--) tick();
  }

  //! ends costs=90000 size=900 metric=calls:GrownElements.tick
  static void rotated(String text) {
    String[] pieces = text.split(",");
    for (int at = 0; at < pieces.length; at++) {
      for (int i = pieces[at].length(); i > 0; i--) tick();
      Collections.rotate(Arrays.asList(pieces), 1);
    }
  }

  static void tick() {}
}
