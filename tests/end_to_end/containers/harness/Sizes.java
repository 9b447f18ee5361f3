import java.lang.reflect.Array;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.util.Collection;

/** Reads a size that a formula names, such as {@code len(this.items)}, at the entry of a call. */
final class Sizes {
  private Sizes() {}

  /** Gives {@code ?} if the call has no such size. */
  static Object read(String size, Object receiver, Executable target, Object[] arguments) {
    int open = size.indexOf('(');
    String[] steps = (open < 0 ? size : size.substring(open + 1, size.length() - 1)).split("\\.");
    Object value = steps[0].equals("this") ? receiver : "?";
    for (int i = 0; i < arguments.length; i++) {
      value = target.getParameters()[i].getName().equals(steps[0]) ? arguments[i] : value;
    }
    if ("?".equals(value)) {
      return value;
    }
    for (int i = 1; i < steps.length; i++) {
      value = field(value, steps[i]);
    }
    return switch (value == null ? "null" : size.substring(0, open + 1)) {
      case "null" -> 0;
      case "" -> value;
      case "len(" -> value instanceof Collection<?> items ? items.size() : Array.getLength(value);
      case "depth(", "nodes(" -> nodes(value);
      default -> "?";
    };
  }

  /** Null if there is no such field. */
  static Object field(Object owner, String name) {
    for (Field field : owner == null ? new Field[0] : owner.getClass().getDeclaredFields()) {
      if (field.getName().equals(name)) {
        field.setAccessible(true);
        try {
          return field.get(owner);
        } catch (IllegalAccessException e) {
          throw new AssertionError(e);
        }
      }
    }
    return null;
  }

  private static int nodes(Object first) {
    int count = 0;
    for (Object node = first; node != null; node = field(node, "next")) {
      count++;
    }
    return count;
  }
}
