package bytebound.runtime;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Reads the sizes that a bound names, such as {@code len(this.items)}, from the real arguments. */
final class Sizes {
  private final Job job;
  private final Loader loader;
  private final Arguments arguments;
  private final Map<Object, Object> roots = new HashMap<>();

  Sizes(Job job, Loader loader, Arguments arguments, Object receiver, Object[] values) {
    this.job = job;
    this.loader = loader;
    this.arguments = arguments;
    roots.put("this", receiver);
    for (int i = 0; i < values.length; i++) {
      roots.put(identifier((String) job.list("params").get(i)), values[i]);
    }
  }

  Map<String, Long> read() {
    Map<String, Long> sizes = new HashMap<>();
    for (Object name : job.list("sizes")) {
      try {
        sizes.put((String) name, size((String) name));
      } catch (ReflectiveOperationException | RuntimeException | LinkageError e) {
        // The report names the size as missing.
      }
    }
    return sizes;
  }

  private long size(String name) throws ReflectiveOperationException {
    int open = name.indexOf('(');
    if (open < 0) {
      Object value = follow(name);
      if (value instanceof Boolean flag) {
        return flag ? 1 : 0;
      }
      return value == null ? 0 : value instanceof Character c ? c : ((Number) value).longValue();
    }
    Object value = follow(name.substring(open + 1, name.length() - 1));
    return switch (name.substring(0, open)) {
      case "len" -> length(value);
      case "maxlen" -> elements(value).stream().mapToLong(this::length).max().orElse(0);
      case "depth" -> new Structure(value).depth();
      case "nodes" -> new Structure(value).nodes();
      case "cyclic" -> new Structure(value).isCyclic ? 1 : 0;
      case "shared" -> new Structure(value).isShared ? 1 : 0;
      default -> throw new NoSuchFieldException(name);
    };
  }

  private long length(Object value) {
    value = arguments.iterated.containsKey(value) ? arguments.iterated.get(value) : value;
    boolean isBox = value instanceof Number || value instanceof Boolean;
    if (value == null || isBox || value instanceof Character) {
      return 0;
    } else if (value instanceof CharSequence text) {
      return text.length();
    } else if (value instanceof Collection<?> items) {
      return items.size();
    } else if (value instanceof Map<?, ?> map) {
      return map.size();
    }
    return Array.getLength(value);
  }

  /** The references that an array or a collection holds. */
  static Collection<?> elements(Object value) {
    if (value instanceof Object[] array) {
      return Arrays.asList(array);
    } else if (value instanceof Map<?, ?> map) {
      List<Object> both = new ArrayList<>(map.keySet());
      both.addAll(map.values());
      return both;
    }
    return value instanceof Collection<?> items ? items : List.of();
  }

  /** Null where the path leaves the objects that exist, as the bound does not read it then. */
  private Object follow(String path) throws ReflectiveOperationException {
    String[] steps = path.split("\\.|(?=\\[)");
    boolean isStatic = !roots.containsKey(steps[0]);
    Object value = isStatic ? staticField(steps[0], steps[1]).get(null) : roots.get(steps[0]);
    for (int i = isStatic ? 2 : 1; i < steps.length && value != null; i++) {
      String step = steps[i];
      if (step.startsWith("[")) {
        int index = Integer.parseInt(step.substring(1, step.length() - 1));
        value = index < Array.getLength(value) ? Array.get(value, index) : null;
      } else {
        List<Field> fields = Arguments.fields(value.getClass());
        fields.removeIf(field -> !identifier(field.getName()).equals(step));
        value = fields.isEmpty() ? null : only(fields).get(value);
      }
    }
    return value;
  }

  private Field staticField(String simpleName, String name) throws ReflectiveOperationException {
    List<Field> fields = new ArrayList<>();
    for (Object key : loader.classes.keySet()) {
      String owner = (String) key;
      // Reading it would run an initialiser that a whole program must be charged for.
      if (!job.isProgram()
          && identifier(owner.substring(owner.lastIndexOf('.') + 1)).equals(simpleName)) {
        fields.addAll(List.of(loader.loadClass(owner).getDeclaredFields()));
      }
    }
    fields.removeIf(field -> !Modifier.isStatic(field.getModifiers()));
    fields.removeIf(field -> !identifier(field.getName()).equals(name));
    only(fields).setAccessible(true);
    return only(fields);
  }

  private static Field only(List<Field> fields) throws NoSuchFieldException {
    if (fields.size() != 1) {
      throw new NoSuchFieldException();
    }
    return fields.get(0);
  }

  /** A name as formulas spell it. */
  private static String identifier(String name) {
    StringBuilder spelt = new StringBuilder(Character.isDigit(name.charAt(0)) ? "_" : "");
    name.codePoints().forEach(c -> spelt.appendCodePoint(Character.isLetterOrDigit(c) ? c : '_'));
    return spelt.toString();
  }
}
