import java.util.*;

// What the JDK allocates for its caller. The figures are the least that any JVM needs.
public class Growth {
  //! ends metric=heap-bytes costs=4000000 size=1000000
  static List<String> fill(int n) { List<String> all = new ArrayList<>(); for (int i = 0; i < n; i++) all.add("x"); return all; }

  //! ends metric=heap-bytes costs=4000000 size=1000000
  static List<String> presized(int n) { return new ArrayList<>(n); }

  //! ends metric=heap-bytes costs=1000000 size=1000000
  static StringBuilder pad(int n) { StringBuilder out = new StringBuilder(); for (int i = 0; i < n; i++) out.append('x'); return out; }
}
