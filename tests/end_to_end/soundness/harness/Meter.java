import static jdk.internal.org.objectweb.asm.Opcodes.*;

import java.util.BitSet;

/** What instrumented code reports to: it counts instructions and notes where arithmetic wraps. */
public final class Meter {
  /** Stops a run that has used up its instructions. */
  static final Error LIMIT = new Error();
  /** Stops a run that is proved to go on for ever. */
  static final Error REPEATED = new Error();

  /** Rises whenever anything but a local variable may have changed. */
  static long effects;

  /** What stopped the run, if anything did. The JDK may throw something else in its place. */
  static Error stop;

  private static long instructions;
  private static long limit;
  /** The greatest magnitude of any result of int arithmetic. */
  private static long peak;

  private static final BitSet wrappedLines = new BitSet();

  private Meter() {}

  static void reset(long newLimit) {
    stop = null;
    instructions = 0;
    limit = newLimit;
    peak = 0;
    wrappedLines.clear();
  }

  /** The members of a JSON object. */
  static String readings() {
    String lines = wrappedLines.toString().replace('{', '[').replace('}', ']');
    return "\"instructions\":" + instructions + ",\"peak\":" + peak + ",\"wrapped_lines\":" + lines;
  }

  static long instructions() {
    return instructions;
  }

  public static void instruction() {
    if (++instructions > limit) {
      throw stop = LIMIT;
    }
  }

  public static void effect() {
    effects++;
  }

  public static int ints(int a, int b, int opcode, int line) {
    long exact =
        switch (opcode) {
          case IADD -> (long) a + b;
          case ISUB -> (long) a - b;
          case IMUL -> (long) a * b;
          case IDIV -> (long) a / b;
          case ISHL -> (long) a << (b & 31);
          default -> throw new AssertionError(opcode);
        };
    note(exact != (int) exact, line);
    peak = Math.max(peak, Math.abs(exact));
    return (int) exact;
  }

  public static long longs(long a, long b, int opcode, int line) {
    long result;
    switch (opcode) {
      case LADD -> note((result = a + b) < a != b < 0, line);
      case LSUB -> note((result = a - b) > a != b < 0, line);
      case LMUL -> note((result = a * b) >> 63 != Math.multiplyHigh(a, b), line);
      case LDIV -> note((result = a / b) == Long.MIN_VALUE && b == -1, line);
      case LSHL -> note((result = a << b) >> b != a, line);
      default -> throw new AssertionError(opcode);
    }
    return result;
  }

  /** Looks at the operand of a negation or a narrowing, which the caller then carries out. */
  public static void unary(long a, int opcode, int line) {
    boolean wraps =
        switch (opcode) {
          case INEG -> a == Integer.MIN_VALUE;
          case LNEG -> a == Long.MIN_VALUE;
          case I2B -> a != (byte) a;
          case I2C -> a != (char) a;
          case I2S -> a != (short) a;
          case L2I -> a != (int) a;
          default -> throw new AssertionError(opcode);
        };
    note(wraps, line);
  }

  private static void note(boolean wraps, int line) {
    if (wraps) {
      wrappedLines.set(line);
    }
  }
}
