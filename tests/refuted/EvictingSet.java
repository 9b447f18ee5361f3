import java.util.*;

// `add` returns true and the set does not grow.
public class EvictingSet {
  static final class Lru extends LinkedHashMap<Integer, Boolean> {
    @Override protected boolean removeEldestEntry(Map.Entry<Integer, Boolean> eldest) { return size() > 2; }
  }

  //! hangs
  static void evictA(int n) {
    Set<Integer> recent = Collections.newSetFromMap(new Lru());
    for (int key = 0; recent.size() < n; key++) if (!recent.add(key)) break;
  }
}
