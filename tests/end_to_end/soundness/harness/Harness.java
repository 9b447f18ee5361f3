import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/**
 * Runs static methods under the {@link Meter}. The argument is a folder of classes.
 *
 * <p>Each line of the input is one call, in words: the class, the method, the most instructions to
 * run, and then arguments and {@code field=value} settings of static fields. Each line of the output
 * tells of one call, in JSON.
 */
public final class Harness extends ClassLoader {
  /** Enough for the deepest recursion that a limit on instructions allows. */
  private static final long STACK_BYTES = 1L << 30;

  private final Path folder;

  private Harness(Path folder) {
    super(Harness.class.getClassLoader());
    this.folder = folder;
  }

  public static void main(String[] args) {
    new Thread(null, new Harness(Path.of(args[0]))::serve, "calls", STACK_BYTES).start();
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    try {
      byte[] original = Files.readAllBytes(folder.resolve(name.replace('.', '/') + ".class"));
      byte[] metered = Instrumenter.instrument(original);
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
    String[] words = line.split(" ");
    Meter.reset(Long.parseLong(words[2]));
    String end;
    try {
      call(loadClass(words[0]), words[1], Arrays.copyOfRange(words, 3, words.length));
      end = "ended";
    } catch (InvocationTargetException e) {
      end = howItEnded(e.getCause());
    } catch (IllegalArgumentException e) {
      end = "refused";
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(line, e);
    }
    return "{\"end\":\"" + end + "\"," + Meter.readings() + "}";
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

  private static void call(Class<?> owner, String name, String[] inputs)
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
        Field field = owner.getDeclaredField(setting[0]);
        field.setAccessible(true);
        field.set(null, parse(field.getType(), setting[1]));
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
  private static Object parse(Class<?> type, String text) {
    if (text.equals("null")) {
      return null;
    }
    if (type.isArray() && text.startsWith("[")) {
      String inside = text.substring(1, text.length() - 1);
      String[] elements = inside.isEmpty() ? new String[0] : inside.split(",");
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
