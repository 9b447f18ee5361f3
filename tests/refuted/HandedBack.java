import java.util.*;
import java.util.concurrent.atomic.AtomicReference;

// The JDK hands the method its own list back. The test of `key`, which 12345 passes, hides the witness.
public class HandedBack {
  static long key;

  //! hangs
  static void byDefault() {
    if (key * key * key != 1881365963625L) return;
    List<Integer> own = new ArrayList<>(), same = new HashMap<Integer, List<Integer>>().getOrDefault(1, own);
    same.add(1);
    while (!same.isEmpty()) { same.remove(0); own.add(1); }
  }

  //! hangs
  static void orElse() {
    if (key * key * key != 1881365963625L) return;
    List<Integer> own = new ArrayList<>(), same = Optional.<List<Integer>>empty().orElse(own);
    same.add(1);
    while (!same.isEmpty()) { same.remove(0); own.add(1); }
  }

  //! hangs
  static void inOptional() {
    if (key * key * key != 1881365963625L) return;
    List<Integer> own = new ArrayList<>(), same = Optional.of(own).get();
    same.add(1);
    while (!same.isEmpty()) { same.remove(0); own.add(1); }
  }

  //! hangs
  static void unlessNull() {
    if (key * key * key != 1881365963625L) return;
    List<Integer> own = new ArrayList<>(), same = Objects.requireNonNullElse(null, own);
    same.add(1);
    while (!same.isEmpty()) { same.remove(0); own.add(1); }
  }

  //! hangs
  static void inList() {
    if (key * key * key != 1881365963625L) return;
    List<Integer> own = new ArrayList<>(), same = List.of(own).get(0);
    same.add(1);
    while (!same.isEmpty()) { same.remove(0); own.add(1); }
  }

  //! hangs
  static void inReference() {
    if (key * key * key != 1881365963625L) return;
    List<Integer> own = new ArrayList<>(), same = new AtomicReference<>(own).get();
    same.add(1);
    while (!same.isEmpty()) { same.remove(0); own.add(1); }
  }

  //! hangs
  static void merged() {
    if (key * key * key != 1881365963625L) return;
    List<Integer> own = new ArrayList<>(), same = new HashMap<Integer, List<Integer>>().merge(1, own, (x, y) -> x);
    same.add(1);
    while (!same.isEmpty()) { same.remove(0); own.add(1); }
  }
}
