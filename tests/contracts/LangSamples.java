import java.lang.ref.ReferenceQueue;
import java.lang.ref.SoftReference;
import java.lang.ref.WeakReference;
import java.lang.reflect.Array;
import java.lang.reflect.Method;
import java.lang.reflect.ParameterizedType;
import java.util.*;
import java.util.concurrent.TimeUnit;

/** Numbers, texts, arrays, exceptions, threads and reflection. */
final class LangSamples {
  /** The subclasses on which the contracts of all exceptions are tried. */
  static final List<String> EXCEPTIONS = List.of("java.lang.Exception", "java.lang.Error",
      "java.lang.RuntimeException", "java.lang.IllegalArgumentException", "java.lang.IllegalStateException",
      "java.lang.NullPointerException", "java.lang.UnsupportedOperationException", "java.lang.ClassNotFoundException",
      "java.lang.ExceptionInInitializerError", "java.lang.LinkageError", "java.lang.NumberFormatException",
      "java.lang.InterruptedException", "java.lang.reflect.InvocationTargetException", "java.io.IOException",
      "java.io.FileNotFoundException", "java.util.NoSuchElementException", "java.util.concurrent.ExecutionException",
      "java.util.ConcurrentModificationException");

  private LangSamples() {}

  /** Something to reflect on. */
  @Deprecated
  public static final class Reflected<T extends Comparable<T>> {
    public List<? extends Number> numbers;
    public T[] items;

    @Deprecated
    public <U> List<T> join(@Deprecated List<U> left, int right) throws java.io.IOException {
      return List.of();
    }
  }

  /** `size` characters of a repeated unit. */
  static String text(String unit, int size) {
    return unit.repeat(size).substring(0, size);
  }

  static void addTo(Samples samples) {
    addNumbers(samples);
    addTexts(samples);
    addArrays(samples);
    addElements(samples);
    addExceptions(samples);
    addReflection(samples);
    samples.addConstants(TimeUnit.NANOSECONDS, TimeUnit.MILLISECONDS, Thread.State.NEW, Thread.State.BLOCKED);
    samples.addConstants(Character.UnicodeScript.LATIN, Character.UnicodeScript.GREEK);
    samples.add("Object", value -> new Object());
    samples.add("Thread", value -> new Thread());
    samples.add("this thread", value -> Thread.currentThread());
    samples.add("ThreadGroup", value -> Thread.currentThread().getThreadGroup());
    samples.add("ThreadLocal", value -> new ThreadLocal<>());
    samples.add("InheritableThreadLocal", value -> new InheritableThreadLocal<>());
    samples.add("WeakReference", value -> new WeakReference<>("kept"));
    samples.add("SoftReference", value -> new SoftReference<>("kept"));
    samples.addHeir(WeakReference.class, "kept");
    samples.addHeir(SoftReference.class, "kept");
    samples.add("ReferenceQueue", value -> new ReferenceQueue<>());
  }

  /** Small numbers are repeated, so that a call with several indices often has valid ones. */
  private static void addNumbers(Samples samples) {
    samples.addConstants(0, 0, 0, 1, 1, 1, 2, 3, 5, 10, 16, 99, 100, 1000, -1, -7, 0x1F600, Integer.MIN_VALUE,
        Integer.MAX_VALUE);
    samples.addConstants(0L, 1L, 2L, 5L, 100L, 1000L, -1L, 1L << 40, Long.MIN_VALUE, Long.MAX_VALUE);
    samples.addConstants(0.0, 0.75, -1.0, 1e300, -Double.MIN_NORMAL, -1.2345678901234567e-200, Double.NaN);
    samples.addConstants(0f, 0.75f, -1f, 1e30f, -Float.MIN_NORMAL, -1.2345678e-20f, Float.NaN);
    samples.addConstants((byte) 0, (byte) 1, Byte.MIN_VALUE, (short) 0, (short) 1, Short.MIN_VALUE);
    samples.addConstants('a', ' ', '7', '\n', '\u00df', '\u20ac', '\ud83d', true, false);
  }

  private static void addTexts(Samples samples) {
    List<String> texts = new ArrayList<>();
    for (int size : Samples.SIZES) texts.add(text("ab 1\n", size));
    texts.addAll(List.of("7", "-12", "1.5", "true", "b", " ", ",", "UTF-8", "UTF-16", "%s and %h", "NEW", "items",
        "join", "3.1415927", "\u20acx ",
        "(a)(b)?", "\\s*", text("\u00df\u0130\ufb03 \ud83d\ude00", 100), text("a,", 1000), text("1", 300)));
    // A copy has no hash yet, and is not the same object as another.
    for (String text : texts) {
      String shown = text.substring(0, Math.min(text.length(), 9)).replace('\n', '/');
      samples.add('"' + shown + "\" of " + text.length(), value -> new String(text.toCharArray()));
    }
    // A builder widens its characters once, which is growth. So only the empty ones have that still to do.
    for (int size : Samples.SIZES) {
      samples.add("StringBuilder of " + size, value -> new StringBuilder(text("\u20acb 1\n", size)));
      samples.add("StringBuffer of " + size, value -> new StringBuffer(text("\u20aca", size)));
    }
  }

  private static void addArrays(Samples samples) {
    for (int size : Samples.SIZES) {
      for (Class<?> type : List.of(byte.class, short.class, int.class, long.class, float.class, double.class)) {
        samples.add(type + "[" + size + "]", value -> {
          Object array = Array.newInstance(type, size);
          for (int i = 0; i < size; i++) Array.setByte(array, i, (byte) (1 + i * 37 % size));
          return array;
        });
      }
      samples.add("boolean[" + size + "]", value -> new boolean[size]);
      samples.add("char[" + size + "]", value -> text("z\u20acb\n", size).toCharArray());
      samples.add("items[" + size + "]", value -> Arrays.copyOf(Item.first(size), size, Object[].class));
      samples.add("String[" + size + "]", value -> Collections.nCopies(size, "text").toArray(new String[0]));
      samples.add("TimeUnit[" + size + "]", value -> Collections.nCopies(size, TimeUnit.DAYS).toArray(new TimeUnit[0]));
    }
    samples.add("short[2000]", value -> new short[2000]);
    samples.add("spy texts", value -> new CharSequence[] {Spies.over(CharSequence.class, "text"), "text"});
    samples.add("spy formattables", value -> new Object[] {Spies.heir(Formattable.class), new Item(1)});
  }

  private static void addElements(Samples samples) {
    for (int key : new int[] {0, 0, 1, 3, 4, 50, 99, -1}) samples.addElement("item " + key, value -> new Item(key));
    for (int i = 0; i < 4; i++) samples.addElement("a new item", value -> Item.fresh());
    samples.addElement("a string", value -> "text");
    samples.addElement("an int[5]", value -> new int[] {1, 2, 3, 4, 5});
    samples.addElement("an int[100]", value -> new int[100]);
    samples.addElement("a number", value -> 1000);
    samples.addElement("an enum", value -> TimeUnit.DAYS);
  }

  private static void addExceptions(Samples samples) {
    samples.add("Exception", value -> new Exception("message"));
    samples.add("Error with a cause", value -> new Error("message", new IllegalStateException("cause")));
    samples.add("UncheckedIOException", value -> new java.io.UncheckedIOException(new java.io.IOException()));
    samples.add("IOException", value -> new java.io.IOException());
    samples.add("NullPointerException", value -> new NullPointerException());
    samples.add("PatternSyntaxException", value -> new java.util.regex.PatternSyntaxException("bad", "(", 0));
    samples.add("stack trace", value -> new Exception().getStackTrace());
    samples.add("StackTraceElement", value -> new StackTraceElement("A", "run", "A.java", 1));
  }

  @SuppressWarnings("deprecation")
  private static void addReflection(Samples samples) {
    Class<?> type = Reflected.class;
    samples.addConstants(type, Object.class, int.class, String[].class, Runnable.class, TimeUnit.class,
        Thread.State.class);
    samples.addConstants(Deprecated.class, Map.Entry.class, Character.UnicodeScript.class);
    samples.add("no classes", value -> new Class<?>[0]);
    samples.add("two classes", value -> new Class<?>[] {List.class, int.class});
    Method join = Signatures.methods(type).get("join(Ljava/util/List;I)");
    samples.addConstants(join, type.getConstructors()[0], type.getTypeParameters()[0]);
    for (java.lang.reflect.Field field : type.getFields()) {
      samples.addConstants(field, field.getGenericType());
      if (field.getGenericType() instanceof ParameterizedType list) samples.addConstants(list.getActualTypeArguments()[0]);
    }
  }
}
