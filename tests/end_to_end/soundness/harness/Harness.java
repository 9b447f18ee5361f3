import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Runs static methods under the {@link Meter}. The arguments are folders of classes.
 *
 * <p>Each line of the input is one call, in words: the class, the method, the most instructions to
 * run, and then objects, arguments and {@code field=value} settings of static fields. An object is
 * written {@code +Node{"next":"#0"}}, where {@code "#0"} refers to the first one. Each line of the
 * output tells of one call, in JSON.
 *
 * <p>With {@code -Dcounted=NAME} it also tells of the call's {@link Usage}.
 */
public final class Harness extends ClassLoader {
  /** Enough for the deepest recursion that a limit on instructions allows. */
  private static final long STACK_BYTES = 1L << 30;
  /** The name of the methods whose calls are counted, or null if no usage is wanted. */
  private static final String COUNTED = System.getProperty("counted");
  /** The JVM allocates for itself now and then, so the lightest of this many runs is taken. */
  private static final int WEIGHINGS = 3;

  private final String[] folders;
  /** The objects that the current call is given. */
  private final List<Object> objects = new ArrayList<>();

  private Harness(String[] folders) {
    super(Harness.class.getClassLoader());
    this.folders = folders;
  }

  public static void main(String[] args) {
    new Thread(null, new Harness(args)::serve, "calls", STACK_BYTES).start();
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    try {
      var files = Arrays.stream(folders).map(folder -> Path.of(folder, name + ".class"));
      byte[] original = Files.readAllBytes(files.filter(Files::exists).findFirst().orElseThrow());
      byte[] metered = Instrumenter.instrument(original, COUNTED);
      return defineClass(name, metered, 0, metered.length);
    } catch (IOException e) {
      throw new ClassNotFoundException(name, e);
    }
  }

  private void serve() {
    try (PrintWriter out = new PrintWriter(System.out)) {
      BufferedReader in = new BufferedReader(new InputStreamReader(System.in));
      in.lines().map(this::answer).forEach(out::println);
    }
  }

  private String answer(String line) {
    if (COUNTED == null) {
      return "{" + run(line, () -> {}) + "}";
    }
    String lightest = traced(line, false);
    long least = Long.MAX_VALUE;
    for (int round = 0; round < WEIGHINGS && !Usage.threw(); round++) {
      String weighed = traced(line, true);
      if (!Usage.threw() && Usage.bytes() < least) {
        least = Usage.bytes();
        lightest = weighed;
      }
    }
    return lightest;
  }

  private String traced(String line, boolean weighed) {
    return "{" + run(line, () -> Usage.reset(weighed)) + "," + Usage.readings() + "}";
  }

  /** Makes the call, and gives the members of a JSON object. */
  private String run(String line, Runnable onceBuilt) {
    String[] words = line.split(" ");
    String end;
    try {
      Meter.reset(Long.MAX_VALUE);
      build(Arrays.stream(words).filter(word -> word.startsWith("+")).toList());
      fill(loadClass(words[0]));
      onceBuilt.run();
      Meter.reset(Long.parseLong(words[2]));
      int inputs = 3 + objects.size();
      call(loadClass(words[0]), words[1], Arrays.copyOfRange(words, inputs, words.length));
      end = "ended";
    } catch (InvocationTargetException e) {
      end = howItEnded(Meter.stop == null ? e.getCause() : Meter.stop);
    } catch (IllegalArgumentException e) {
      end = "refused";
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(line, e);
    }
    return "\"end\":\"" + end + "\"," + Meter.readings();
  }

  /** A program with a nested class {@code Data} has its inputs there, and makes them anew for each run. */
  private static void fill(Class<?> program) throws ReflectiveOperationException {
    for (Class<?> nested : program.getDeclaredClasses()) {
      if (nested.getSimpleName().equals("Data")) {
        Method fill = nested.getDeclaredMethod("fill");
        fill.setAccessible(true);
        fill.invoke(null);
      }
    }
  }

  private static String howItEnded(Throwable thrown) {
    if (thrown == Meter.REPEATED) {
      return "repeated";
    }
    // The verdicts assume that stack and heap do not run out.
    if (thrown == Meter.LIMIT || thrown instanceof VirtualMachineError) {
      return "stopped";
    }
    if (thrown instanceof Error faultOfOurs) {
      throw faultOfOurs;
    }
    return "ended";
  }

  /** Makes all the objects before it links any, since they may form cycles. */
  private void build(List<String> descriptions) throws ReflectiveOperationException {
    objects.clear();
    for (String description : descriptions) {
      String type = description.substring(1, description.indexOf('{'));
      if (type.endsWith("[]")) {
        objects.add(Array.newInstance(loadClass(type.replace("[]", "")), items(description).length));
      } else {
        Constructor<?> constructor = loadClass(type).getDeclaredConstructor();
        constructor.setAccessible(true);
        objects.add(constructor.newInstance());
      }
    }
    for (int at = 0; at < objects.size(); at++) {
      for (String item : items(descriptions.get(at))) {
        String slot = item.substring(1, item.indexOf(':') - 1);
        set(objects.get(at).getClass(), objects.get(at), slot, item.substring(slot.length() + 3));
      }
    }
  }

  /** What stands between the braces or brackets at the end of the text, split at commas. */
  private static String[] items(String text) {
    String inside = text.substring(Math.max(text.indexOf('{'), 0) + 1, text.length() - 1);
    return inside.isEmpty() ? new String[0] : inside.split(",");
  }

  private void set(Class<?> type, Object owner, String slot, String value)
      throws ReflectiveOperationException {
    if (type.isArray()) {
      Array.set(owner, Integer.parseInt(slot), parse(type.getComponentType(), value));
    } else if (type.getSuperclass() != Object.class) {
      // No subclass adds a field.
      set(type.getSuperclass(), owner, slot, value);
    } else {
      Field field = type.getDeclaredField(slot);
      field.setAccessible(true);
      field.set(owner, parse(field.getType(), value));
    }
  }

  private void call(Class<?> owner, String name, String[] inputs)
      throws ReflectiveOperationException {
    Method method =
        Arrays.stream(owner.getDeclaredMethods())
            .filter(declared -> declared.getName().equals(name))
            .findFirst()
            .orElseThrow();
    Class<?>[] types = method.getParameterTypes();
    Object[] arguments = new Object[types.length];
    int given = 0;
    for (String input : inputs) {
      String[] setting = input.split("=", 2);
      if (setting.length == 2) {
        set(owner, null, setting[0], setting[1]);
      } else if (given < types.length) {
        arguments[given] = parse(types[given++], input);
      } else {
        throw new IllegalArgumentException("too many arguments");
      }
    }
    method.setAccessible(true);
    method.invoke(null, arguments);
  }

  /** Reads JSON that has no spaces, and refuses a value that its type cannot hold. */
  private Object parse(Class<?> type, String text) {
    if (text.equals("null")) {
      return null;
    }
    if (text.startsWith("\"")) {
      String inside = text.substring(1, text.length() - 1);
      return type == String.class ? inside : objects.get(Integer.parseInt(inside.substring(1)));
    }
    if (type.isArray() && text.startsWith("[")) {
      String[] elements = items(text);
      Object array = Array.newInstance(type.getComponentType(), elements.length);
      for (int i = 0; i < elements.length; i++) {
        Array.set(array, i, parse(type.getComponentType(), elements[i]));
      }
      return array;
    }
    if (type == boolean.class && text.matches("true|false")) {
      return Boolean.valueOf(text);
    }
    if (type == char.class && Integer.parseInt(text) >>> Character.SIZE == 0) {
      return (char) Integer.parseInt(text);
    }
    return switch (type.getName()) {
      case "byte" -> Byte.valueOf(text);
      case "short" -> Short.valueOf(text);
      case "int" -> Integer.valueOf(text);
      case "long" -> Long.valueOf(text);
      default -> throw new IllegalArgumentException(text + " is no " + type);
    };
  }
}
