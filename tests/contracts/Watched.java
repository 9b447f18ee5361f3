import java.lang.reflect.Array;
import java.util.List;

/** An object that a call can reach through `subject`, as it was before the call and after. */
final class Watched {
  final String subject;
  final Object object;
  /** Whether the subject is only a view of it. */
  final boolean isBehind;
  final Long before;
  Long after;
  private final Object[] elements;

  private Watched(String subject, Object object, boolean isBehind, Long before) {
    this.subject = subject;
    this.object = object;
    this.isBehind = isBehind;
    this.before = before;
    elements = object.getClass().isArray() ? new Object[Array.getLength(object)] : null;
    for (int i = 0; elements != null && i < elements.length; i++) elements[i] = Array.get(object, i);
  }

  /** Adds a value and all that lies behind it. */
  static void collect(String subject, Value value, Long length, List<Watched> all) {
    if (value.object == null) return;
    all.add(new Watched(subject, value.object, false, length));
    collectBehind(subject, value, all);
  }

  private static void collectBehind(String subject, Value value, List<Watched> all) {
    for (Object backing : value.backing) all.add(new Watched(subject, backing, true, Lengths.of(backing)));
    for (Value held : value.held) {
      if (held.object != null && !Lengths.usesUp(held.object)) {
        all.add(new Watched(subject, held.object, true, Lengths.of(held.object)));
      }
      collectBehind(subject, held, all);
    }
  }

  void measureAgain() {
    after = before == null ? null : Lengths.of(object);
  }

  boolean isResized() {
    return after != null && !after.equals(before);
  }

  boolean hasGrown() {
    return after != null && after > before;
  }

  boolean isWritten() {
    if (elements == null) return false;
    boolean isOfObjects = object instanceof Object[];
    for (int i = 0; i < elements.length; i++) {
      Object now = Array.get(object, i);
      if (isOfObjects ? now != elements[i] : !now.equals(elements[i])) return true;
    }
    return false;
  }
}
