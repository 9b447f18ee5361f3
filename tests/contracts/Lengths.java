import java.io.ByteArrayOutputStream;
import java.io.CharArrayWriter;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.io.StringWriter;
import java.lang.reflect.Array;
import java.lang.reflect.Modifier;
import java.nio.Buffer;
import java.nio.channels.Channels;
import java.nio.channels.ReadableByteChannel;
import java.util.BitSet;
import java.util.Collection;
import java.util.Enumeration;
import java.util.Iterator;
import java.util.Map;
import java.util.Scanner;
import java.util.Spliterator;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.DoubleConsumer;
import java.util.function.IntConsumer;
import java.util.function.LongConsumer;
import java.util.regex.Matcher;
import java.util.stream.BaseStream;

/** Measures what contracts call `len`, `value` and `shown`. */
final class Lengths {
  /** A longer stream is not run. */
  private static final int LONGEST = 100_000;

  private static long counted;

  private Lengths() {}

  /** The length of a thread is the most frames that it reports, however deep its stack is. */
  private static final class Deep {
    static final int FRAMES = framesBelow(3000);

    private static int framesBelow(int depth) {
      return depth == 0 ? Thread.currentThread().getStackTrace().length : framesBelow(depth - 1);
    }
  }

  /** Whether measuring it changes it. */
  static boolean usesUp(Object object) {
    if (object instanceof Spy spy && spy.spyState().delegate != null) return usesUp(spy.spyState().delegate);
    return object instanceof Iterator || object instanceof Enumeration || object instanceof BaseStream
        || object instanceof InputStream || object instanceof Reader || object instanceof Matcher
        || object instanceof ReadableByteChannel;
  }

  /** Null if it has no length, or is closed or broken. */
  static Long of(Object object) {
    if (object instanceof Spy spy && spy.spyState().delegate != null) return of(spy.spyState().delegate);
    // Nothing stands behind the abstract methods of an heir that a constructor under test has made.
    if (object instanceof Spy && Modifier.isAbstract(Spy.spiedType(object).getModifiers())) return null;
    try {
      long length = usesUp(object) ? rest(object) : size(object);
      return length < 0 ? null : Long.valueOf(length);
    } catch (IOException | RuntimeException e) {
      return null;
    }
  }

  /** The integer that a box holds or a string spells, or null. */
  static Long numberIn(Object object) {
    if (object instanceof Character letter) return (long) letter;
    if (object instanceof Boolean truth) return truth ? 1L : 0L;
    if (object instanceof String text) return text.matches("[-+]?\\d{1,18}") ? Long.valueOf(text) : null;
    boolean isInteger = object instanceof Long || object instanceof Integer || object instanceof Short
        || object instanceof Byte;
    return isInteger ? Long.valueOf(((Number) object).longValue()) : null;
  }

  /** What contracts call the `total` of a buffer, or null. */
  static Long limit(Object object) {
    return object instanceof Buffer buffer ? Long.valueOf(buffer.limit()) : null;
  }

  /** The length of its text. Null for a spy, which would record the call. */
  static Long shown(Object object) {
    if (object == null) return 0L;
    boolean isPlain = !(object instanceof Spy) && (object instanceof CharSequence || object instanceof Number);
    return isPlain ? Long.valueOf(object.toString().length()) : null;
  }

  private static long size(Object object) {
    if (object instanceof Collection<?> collection) return collection.size();
    if (object instanceof Map<?, ?> map) return map.size();
    if (object instanceof CharSequence text) return text.length();
    if (object instanceof Buffer buffer) return buffer.remaining();
    if (object instanceof BitSet bits) return bits.length();
    if (object instanceof ByteArrayOutputStream sink) return sink.size();
    if (object instanceof CharArrayWriter sink) return sink.size();
    if (object instanceof StringWriter sink) return sink.getBuffer().length();
    if (object instanceof AtomicIntegerArray array) return array.length();
    if (object instanceof AtomicLongArray array) return array.length();
    if (object instanceof AtomicReferenceArray<?> array) return array.length();
    if (object instanceof Thread thread) return thread == Thread.currentThread() ? Deep.FRAMES : -1;
    if (object instanceof Throwable thrown && !(thrown instanceof Spy)) return thrown.getStackTrace().length;
    if (object instanceof Class<?> type) return height(type);
    if (object instanceof Iterable<?> iterable) return count(iterable.iterator());
    return object != null && object.getClass().isArray() ? Array.getLength(object) : -1;
  }

  private static long height(Class<?> type) {
    if (type == null) return -1;
    return 1 + Math.max(height(type.getSuperclass()), height(type.getComponentType()));
  }

  private static long rest(Object object) throws IOException {
    if (object instanceof Scanner scanner) return scanner.findWithinHorizon("(?s).*", 0).length();
    if (object instanceof Iterator<?> iterator) return count(iterator);
    if (object instanceof Enumeration<?> enumeration) return count(enumeration.asIterator());
    if (object instanceof BaseStream<?, ?> stream) return run(stream);
    long count = 0;
    if (object instanceof ReadableByteChannel channel) return rest(Channels.newInputStream(channel));
    if (object instanceof Matcher matcher) {
      while (matcher.find()) count++;
    }
    // Going back to a mark leaves a source as it was for whatever wraps it.
    if (object instanceof InputStream input) {
      if (input.markSupported()) input.mark(LONGEST);
      while (input.read() >= 0) count++;
      if (input.markSupported()) input.reset();
    } else if (object instanceof Reader reader) {
      if (reader.markSupported()) reader.mark(2048);
      while (reader.read() >= 0) count++;
      if (reader.markSupported()) reader.reset();
    }
    return count;
  }

  private static long count(Iterator<?> iterator) {
    long count = 0;
    for (; iterator.hasNext(); iterator.next()) count++;
    return count;
  }

  /** Runs every stage of a stream in this thread, and boxes nothing. */
  static long run(BaseStream<?, ?> stream) {
    Spliterator<?> source = stream.sequential().spliterator();
    if (source.getExactSizeIfKnown() > LONGEST) return source.getExactSizeIfKnown();
    counted = 0;
    if (source instanceof Spliterator.OfInt ints) ints.forEachRemaining((IntConsumer) each -> countOne());
    else if (source instanceof Spliterator.OfLong longs) longs.forEachRemaining((LongConsumer) each -> countOne());
    else if (source instanceof Spliterator.OfDouble reals) reals.forEachRemaining((DoubleConsumer) each -> countOne());
    else source.forEachRemaining(each -> countOne());
    return counted;
  }

  private static void countOne() {
    if (++counted > LONGEST) throw new IllegalStateException("the stream is too long to run");
  }
}
