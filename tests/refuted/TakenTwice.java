import java.util.*;

// One collection under two names, which were both taken from the same place. The test of `key`, which
// 12345 passes, hides the witness.
public class TakenTwice {
  static long key;

  //! hangs
  static void fromMap(Map<String, List<Integer>> map, String name) {
    if (key * key * key != 1881365963625L) return;
    List<Integer> read = map.get(name), written = map.get(name);
    for (int i = 0; i < read.size(); i++) written.add(i);
  }

  //! hangs
  static void fromEntry(Map<String, List<Integer>> map) {
    if (key * key * key != 1881365963625L) return;
    for (Map.Entry<String, List<Integer>> entry : map.entrySet()) {
      List<Integer> read = entry.getValue(), written = map.get(entry.getKey());
      for (int i = 0; i < read.size(); i++) written.add(i);
    }
  }

  //! hangs
  static void afterWrite(List<List<Integer>> all, List<Integer> log) {
    if (key * key * key != 1881365963625L) return;
    log.add(0);
    List<Integer> read = all.get(0);
    for (int i = 0; i < read.size(); i++) all.get(0).add(i);
  }

  //! hangs
  static void fromArray(List<Integer>[] all, int at) {
    if (key * key * key != 1881365963625L) return;
    List<Integer> read = all[at];
    for (int i = 0; i < read.size(); i++) all[at].add(i);
  }

  static final class Bag { List<Integer> items; }

  //! hangs
  static void fromFieldOfElement(List<Bag> all) {
    if (key * key * key != 1881365963625L) return;
    List<Integer> read = all.get(0).items;
    for (int i = 0; i < read.size(); i++) all.get(0).items.add(i);
  }

  //! hangs
  static void fromOwnList(int n) {
    if (key * key * key != 1881365963625L) return;
    List<List<Integer>> all = new ArrayList<>();
    all.add(new ArrayList<>(List.of(n)));
    List<Integer> read = all.get(0), written = all.get(0);
    for (int i = 0; i < read.size(); i++) written.add(i);
  }

  static List<Integer> find(Map<String, List<Integer>> map, String[] names) {
    int at = 0;
    while (at < names.length - 1 && names[at] == null) at++;
    return map.get(names[at]);
  }

  //! hangs
  static void fromHelper(Map<String, List<Integer>> map, String[] names) {
    if (key * key * key != 1881365963625L) return;
    List<Integer> read = find(map, names), written = find(map, names);
    for (int i = 0; i < read.size(); i++) written.add(i);
  }

  static void copy(List<Integer> read, List<Integer> written) {
    for (int i = 0; i < read.size(); i++) written.add(i);
  }

  //! hangs
  static void handedOn(Map<String, List<Integer>> map, String name) {
    if (key * key * key != 1881365963625L) return;
    copy(map.get(name), map.get(name));
  }

  //! hangs
  static void viewOfResult(java.util.function.Supplier<List<Integer>> source) {
    if (key * key * key != 1881365963625L) return;
    List<Integer> written = source.get(), read = Collections.unmodifiableList(written);
    for (int i = 0; i < read.size(); i++) written.add(i);
  }

  //! hangs
  static void viewWithoutContract(int n) {
    if (key * key * key != 1881365963625L) return;
    Vector<Integer> all = new Vector<>();
    all.add(n);
    for (Enumeration<Integer> rest = all.elements(); rest.hasMoreElements();) all.add(rest.nextElement());
  }

  //! hangs
  static void fromCopy(List<List<Integer>> all) {
    if (key * key * key != 1881365963625L) return;
    List<List<Integer>> copy = new ArrayList<>(all);
    List<Integer> read = all.get(0);
    for (int i = 0; i < read.size(); i++) copy.get(0).add(i);
  }

  //! hangs
  static void fromThreadLocal(ThreadLocal<List<Integer>> held) {
    if (key * key * key != 1881365963625L) return;
    List<Integer> read = held.get();
    for (int i = 0; i < read.size(); i++) held.get().add(i);
  }

  //! hangs
  static void asElement(Map<String, List<Integer>> map) {
    if (key * key * key != 1881365963625L) return;
    map.forEach((name, read) -> { for (int i = 0; i < read.size(); i++) map.get(name).add(i); });
  }

  static void copyToFirst(List<Integer> read, List<List<Integer>> all) {
    for (int i = 0; i < read.size(); i++) all.get(0).add(i);
  }

  //! hangs
  static void withItsHolder(List<List<Integer>> all) {
    if (key * key * key != 1881365963625L) return;
    copyToFirst(all.get(0), all);
  }
}
