import java.util.*;

// An object of the JDK that was built elsewhere runs code in view.
public class Adapters {
  static final class Stuck extends HashMap<Object, Boolean> { @Override public int size() { for (;;); } }
  static Set<Object> set = Collections.newSetFromMap(new Stuck());

  //! hangs
  static int setFromMap(int n) { return set.size(); }

  static final class Constant extends Random { @Override protected int next(int bits) { return Integer.MAX_VALUE; } }
  static Random random = new Constant();

  //! hangs
  static int rejectsForEver(int n) { return random.nextInt(6); }
}
