import java.util.*;

public class ShownOtherwise {
  static final class Wide implements Formattable {
    @Override public void formatTo(Formatter to, int flags, int width, int precision) { to.format("%5000s", ""); }

    @Override public String toString() { return ""; }
  }

  static void tick() {}

  //! ends costs=5000 size=0 metric=calls:*.tick
  static void formatted(Object shown) {
    for (int left = String.format("%s", shown).length(); left > 0; left--) tick();
  }

  //! hangs
  static void fillsWeakSet() {
    Set<Object> all = Collections.newSetFromMap(new WeakHashMap<>());
    while (all.size() < 100_000) if (!all.add(new byte[1_000_000])) return;
  }
}
