import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;

/**
 * What rewritten code reports to. No count is above the truth: of the JDK's work, only the copying of
 * arrays is seen, at a step for each element.
 */
public final class Counts {
  /** Stops a sequence whose arrays have grown beyond reason. */
  static final Error TOO_LARGE = new Error();

  private static final int LONGEST_ARRAY = 1 << 18;
  private static final ClassValue<Long> SIZES =
      new ClassValue<>() {
        @Override
        protected Long computeValue(Class<?> type) {
          long size = 12;
          boolean isOwn = type.getClassLoader() instanceof CountingLoader;
          for (Field field : isOwn ? type.getDeclaredFields() : new Field[0]) {
            size += Modifier.isStatic(field.getModifiers()) ? 0 : width(field.getType());
          }
          return padded(size);
        }
      };

  private static long instructions;
  private static long allocations;
  private static long bytes;

  private Counts() {}

  static long read(String metric) {
    return switch (metric) {
      case "instructions" -> instructions;
      case "allocations" -> allocations;
      case "heap-bytes" -> bytes;
      default -> throw new IllegalArgumentException(metric);
    };
  }

  public static void instruction() {
    instructions++;
  }

  public static void object(Class<?> type) {
    allocations++;
    bytes += SIZES.get(type);
  }

  public static void array(Object array) {
    int length = Array.getLength(array);
    if (length > LONGEST_ARRAY) {
      throw TOO_LARGE;
    }
    allocations++;
    bytes += padded(16 + length * width(array.getClass().getComponentType()));
  }

  public static void copy(Object array) {
    array(array);
    instructions += Array.getLength(array);
  }

  public static void arraycopy(Object from, int start, Object to, int at, int length) {
    System.arraycopy(from, start, to, at, length);
    instructions += length;
  }

  private static long width(Class<?> type) {
    return type == long.class ? 8 : type == byte.class || type == boolean.class ? 1 : 4;
  }

  private static long padded(long size) {
    return size + 7 & ~7;
  }
}
