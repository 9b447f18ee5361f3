import java.io.*;
import java.lang.reflect.Array;
import java.nio.Buffer;
import java.util.*;
import java.util.concurrent.atomic.*;
import java.util.stream.BaseStream;

/** `len(x)`. It is null where an object has none, or no longer tells. */
class Lengths {
  /** Whether measuring it uses it up. */
  static boolean isSource(Object x) {
    return x instanceof Iterator || x instanceof Enumeration || x instanceof BaseStream
        || x instanceof InputStream || x instanceof Reader;
  }

  static Long of(Object x) {
    try {
      long length = isSource(x) ? drain(x) : size(x);
      return length < 0 ? null : length;
    } catch (IOException | RuntimeException closed) {
      return null;
    }
  }

  private static long drain(Object x) throws IOException {
    if (x instanceof InputStream in) return in.readAllBytes().length;
    if (x instanceof Reader in) return in.transferTo(new StringWriter());
    if (x instanceof BaseStream<?, ?> stream) return drain(stream.sequential().iterator());
    if (x instanceof Enumeration<?> items) return Collections.list(items).size();
    long count = 0;
    for (Iterator<?> items = (Iterator<?>) x; items.hasNext(); items.next()) count++;
    return count;
  }

  private static int size(Object x) {
    if (x == null) return 0;
    if (x.getClass().isArray()) return Array.getLength(x);
    if (x instanceof CharSequence text) return text.length();
    if (x instanceof Collection<?> items) return items.size();
    if (x instanceof Map<?, ?> map) return map.size();
    if (x instanceof Buffer buffer) return buffer.remaining();
    if (x instanceof Class<?> type) {
      Class<?> above = type.isArray() ? type.getComponentType() : type.getSuperclass();
      return (type.isArray() ? 2 : 1) + (above == null ? 0 : size(above));
    }
    if (x instanceof BitSet bits) return bits.length();
    if (x instanceof ByteArrayOutputStream out) return out.size();
    if (x instanceof StringWriter || x instanceof CharArrayWriter) return x.toString().length();
    if (x instanceof AtomicIntegerArray array) return array.length();
    if (x instanceof AtomicLongArray array) return array.length();
    if (x instanceof AtomicReferenceArray<?> array) return array.length();
    return -1;
  }
}
