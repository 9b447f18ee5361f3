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
import java.util.concurrent.ConcurrentHashMap;

/** Reads the sizes that a bound names, such as {@code len(this.items)}, from the real arguments. */
final class Sizes {
  private static final String RESULT = "result(\"";

  private final Map<String, Long> known = new ConcurrentHashMap<>();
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

  /** The sizes on entry. One that starts at a result is 0 until a call has given one. */
  Map<String, Long> read() {
    for (Object name : job.list("sizes")) {
      boolean isOfResult = ((String) name).contains(RESULT);
      known.put((String) name, 0L);
      if (!isOfResult) {
        raise((String) name, null);
      }
    }
    return known;
  }

  /** Notes what a call of this method has returned. */
  synchronized void noteResult(String method, Object value) {
    for (String name : List.copyOf(known.keySet())) {
      if (name.contains(RESULT + method + "\")")) {
        long before = known.get(name);
        raise(name, value);
        known.computeIfPresent(name, (same, now) -> Math.max(before, now));
      }
    }
  }

  private void raise(String name, Object result) {
    try {
      known.put(name, size(name, result));
    } catch (ReflectiveOperationException | RuntimeException | LinkageError e) {
      // The report names the size as missing.
      known.remove(name);
    }
  }

  /** The greatest over all that its path leads to. */
  private long size(String name, Object result) throws ReflectiveOperationException {
    int open = name.startsWith(RESULT) ? -1 : name.indexOf('(');
    String measure = open < 0 ? "" : name.substring(0, open);
    List<Long> sizes = new ArrayList<>();
    for (Object value : follow(open < 0 ? name : name.substring(open + 1, name.length() - 1), result)) {
      if (result != null && value != null && value.getClass().getClassLoader() == loader) {
        throw new NoSuchFieldException("asking for its length would run counted code");
      }
      sizes.add(measure(measure, value));
    }
    return sizes.stream().mapToLong(size -> size).max().orElse(0);
  }

  private long measure(String measure, Object value) throws ReflectiveOperationException {
    return switch (measure) {
      case "" -> number(value);
      case "len" -> length(value);
      case "maxlen" -> each(value).stream().mapToLong(this::length).max().orElse(0);
      case "depth" -> new Structure(value).depth();
      case "nodes" -> new Structure(value).nodes();
      case "cyclic" -> new Structure(value).isCyclic ? 1 : 0;
      case "shared" -> new Structure(value).isShared ? 1 : 0;
      default -> throw new NoSuchFieldException(measure);
    };
  }

  private static long number(Object value) {
    if (value instanceof Boolean flag) {
      return flag ? 1 : 0;
    }
    return value == null ? 0 : value instanceof Character c ? c : ((Number) value).longValue();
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
    } else if (value instanceof java.io.File file) {
      return file.getPath().length();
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

  /** What `[*]` stands for: the elements of an array or a collection, or the values of a map. */
  private List<Object> each(Object value) {
    value = arguments.iterated.containsKey(value) ? arguments.iterated.get(value) : value;
    List<Object> all = new ArrayList<>();
    if (value instanceof Map<?, ?> map) {
      all.addAll(map.values());
    } else if (value instanceof Map.Entry<?, ?> entry) {
      all.add(entry.getValue());
    } else if (value instanceof Collection<?> items) {
      all.addAll(items);
    } else if (value != null) {
      for (int i = 0; i < Array.getLength(value); i++) {
        all.add(Array.get(value, i));
      }
    }
    return all;
  }

  /** With null where the path leaves the objects that exist, as the bound does not read it then. */
  private List<Object> follow(String path, Object result) throws ReflectiveOperationException {
    boolean isOfResult = path.startsWith(RESULT);
    String[] steps = (isOfResult ? "r" + path.substring(path.indexOf("\")") + 2) : path).split("\\.|(?=\\[)");
    boolean isStatic = !isOfResult && !roots.containsKey(steps[0]);
    List<Object> values = new ArrayList<>();
    values.add(isOfResult ? result : isStatic ? staticField(steps[0], steps[1]).get(null) : roots.get(steps[0]));
    for (int i = isStatic ? 2 : 1; i < steps.length; i++) {
      List<Object> next = new ArrayList<>();
      for (Object value : values) {
        if (steps[i].equals("[*]")) {
          next.addAll(each(value));
        } else {
          next.add(value == null ? null : step(value, steps[i]));
        }
      }
      values = next;
    }
    return values;
  }

  private static Object step(Object value, String step) throws ReflectiveOperationException {
    if (step.startsWith("[")) {
      int index = Integer.parseInt(step.substring(1, step.length() - 1));
      return index < Array.getLength(value) ? Array.get(value, index) : null;
    }
    List<Field> fields = Arguments.fields(value.getClass());
    fields.removeIf(field -> !identifier(field.getName()).equals(step));
    return fields.isEmpty() ? null : only(fields).get(value);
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
