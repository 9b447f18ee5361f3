import java.util.*;

// A reference to a method of the JDK runs overrides, and writes arrays, as a call of it does.
// The test of `key`, which 12345 passes, hides the witness.
public class ReferencesJdk {
  static long turns, key;

  static boolean isStuck;

  static final class Stuck {
    public String toString() { while (isStuck) turns++; return ""; }

    public boolean equals(Object other) { while (isStuck) turns++; return false; }
  }

  //! hangs
  static void itself(int n) {
    if (key * key * key != 1881365963625L) return;
    List<Stuck> all = new ArrayList<>();
    all.add(new Stuck());
    isStuck = true;
    all.stream().map(Object::toString).toList();
  }

  //! hangs
  static void byContract(int n) {
    if (key * key * key != 1881365963625L) return;
    List<Stuck> all = new ArrayList<>();
    all.add(new Stuck());
    isStuck = true;
    all.stream().map(String::valueOf).toList();
  }

  //! hangs
  static void bound(int n) {
    if (key * key * key != 1881365963625L) return;
    List<Stuck> all = new ArrayList<>();
    all.add(new Stuck());
    isStuck = true;
    all.forEach(new StringBuilder()::append);
  }

  //! hangs
  static void compares(int n) {
    if (key * key * key != 1881365963625L) return;
    List<Stuck> all = new ArrayList<>();
    all.add(new Stuck());
    isStuck = true;
    all.stream().anyMatch(List.of(1)::contains);
  }

  //! hangs
  static void sorts(int n) {
    if (key * key * key != 1881365963625L) return;
    int[] steps = { 1, 0 };
    Optional.of(steps).ifPresent(Arrays::sort);
    for (int i = 0; i < 10; i += steps[0]) turns++;
  }
}
