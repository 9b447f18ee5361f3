import java.lang.ref.WeakReference;
import java.util.*;
import java.util.concurrent.atomic.AtomicReference;

// What a method takes from a container may be the input that it put there. Each hangs on any list
// that has an element and can grow, so no condition on the caller's collections can be met.
public class TakenBack {
  static final ThreadLocal<List<Integer>> LOCAL = new ThreadLocal<>();
  static final AtomicReference<List<Integer>> ATOMIC = new AtomicReference<>();
  static final Map<String, List<Integer>> MAP = new HashMap<>();

  static void grow(List<Integer> walked, List<Integer> grown) {
    for (int i = 0; i < walked.size(); i++) grown.add(1);
  }

  //! hangs
  public static void local(List<Integer> a) { LOCAL.set(a); grow(a, LOCAL.get()); }

  //! hangs
  public static void walksTheResult(List<Integer> a) { LOCAL.set(a); grow(LOCAL.get(), a); }

  //! hangs
  public static void atomic(List<Integer> a) { ATOMIC.set(a); grow(a, ATOMIC.get()); }

  //! hangs
  public static void map(List<Integer> a) { MAP.put("a", a); grow(a, MAP.get("a")); }

  //! hangs
  public static void weak(List<Integer> a) { grow(a, new WeakReference<>(a).get()); }

  //! hangs
  public static void optional(List<Integer> a) { grow(a, Optional.of(a).get()); }

  //! hangs
  public static void list(List<Integer> a) { grow(a, List.of(a).get(0)); }

  //! hangs
  public static void array(List<Integer> a, List<Integer>[] all, int at) {
    all[at] = a;
    grow(a, all[at]);
  }

  //! hangs
  public static void storedAfterTheChange(List<Integer> a) {
    LOCAL.set(new ArrayList<>());
    for (int i = 0; i < a.size(); i++) { LOCAL.get().add(1); LOCAL.set(a); }
  }
}
