import java.util.*;
import java.util.concurrent.ConcurrentHashMap;

// `setValue` on an entry of a ConcurrentHashMap puts the key back.
public class EntryReinserts {
  //! hangs
  static void entryA(int n) {
    ConcurrentHashMap<Integer, Integer> map = new ConcurrentHashMap<>();
    map.put(1, n);
    while (!map.isEmpty()) {
      Map.Entry<Integer, Integer> first = map.entrySet().iterator().next();
      map.clear();
      first.setValue(0);
    }
  }
}
