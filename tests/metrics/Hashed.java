import java.util.HashSet;

/** The JDK calls `Key.hashCode` under the name of `Object`'s. */
class Hashed {
  static final class Key { public int hashCode() { return 1; } }

  static void fill(int n) {
    HashSet<Key> keys = new HashSet<>();
    for (int i = 0; i < n; i++) keys.add(new Key());
  }
}
