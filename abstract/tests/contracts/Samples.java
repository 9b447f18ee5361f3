import java.io.*;
import java.lang.ref.*;
import java.lang.reflect.*;
import java.nio.*;
import java.nio.charset.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.*;

/** Receivers and arguments. All live in memory, and equal seeds give equal ones. */
class Samples {
  /** A `range` compares keys on calls that otherwise do not, which its maker's contract declares. */
  record Kind(Class<?> type, Function<Random, Object> make, boolean isRange) {}

  /** An element that a DelayQueue never gives up. */
  record Pending() implements Delayed {
    @Override public long getDelay(TimeUnit unit) { return 1; }
    @Override public int compareTo(Delayed other) { return 0; }
  }

  static final List<Kind> KINDS = new ArrayList<>();
  private static final Map<Class<?>, List<Kind>> BY_TYPE = new HashMap<>();
  private static final long[] EXTREMES = {Integer.MIN_VALUE, Integer.MAX_VALUE, Long.MIN_VALUE, Long.MAX_VALUE, 65536, -128};
  private static final String[] WORDS =
      {"", "", "a", "ab", "abab", " a\n", "12", "-7", "a\r\nb\n", "\u00df\u0130", "\ud83d\ude00a", "%s", "UTF-16", "SECONDS", "length"};
  private static final Class<?>[] CLASSES = {String.class, int.class, TimeUnit.class, Probes.Item.class, Object[].class, Object.class};

  static <T> T pick(Random r, List<T> choices) { return choices.get(r.nextInt(choices.size())); }
  static String word(Random r) { return WORDS[r.nextInt(WORDS.length)]; }
  static byte[] bytes(Random r) { return word(r).repeat(r.nextInt(4)).getBytes(StandardCharsets.UTF_8); }
  static Probes.Item item(Random r) { return new Probes.Item(r.nextInt(6)); }

  static List<Object> items(Random r) {
    List<Object> items = new ArrayList<>();
    int count = r.nextInt(8) == 0 ? 40 : r.nextInt(5);
    while (items.size() < count) items.add(new Probes.Item(r.nextInt(2 + 2 * count)));
    return items;
  }

  static <C extends Collection<Object>> C filled(C empty, Random r) {
    for (Object item : items(r)) {
      if (empty instanceof Queue<Object> bounded) bounded.offer(item);
      else empty.add(item);
    }
    return empty;
  }

  static <M extends Map<Object, Object>> M filled(M empty, Random r) {
    for (Object item : items(r)) empty.put(item, item);
    return empty;
  }

  @SafeVarargs
  private static void add(Function<Random, Object>... makers) {
    for (Function<Random, Object> make : makers) KINDS.add(new Kind(make.apply(new Random(0)).getClass(), make, false));
  }

  private static void addCollections() {
    List<Supplier<Collection<Object>>> collections = List.of(ArrayList::new, LinkedList::new, Vector::new, Stack::new,
        CopyOnWriteArrayList::new, ArrayDeque::new, PriorityQueue::new, () -> new PriorityQueue<>(Probes.ORDER),
        ConcurrentLinkedQueue::new, ConcurrentLinkedDeque::new, () -> new ArrayBlockingQueue<>(2),
        () -> new LinkedBlockingDeque<>(2), PriorityBlockingQueue::new, SynchronousQueue::new, HashSet::new,
        LinkedHashSet::new, TreeSet::new, () -> new TreeSet<>(Probes.ORDER), ConcurrentSkipListSet::new, CopyOnWriteArraySet::new);
    for (Supplier<Collection<Object>> empty : collections) add(r -> filled(empty.get(), r));
    List<Supplier<Map<Object, Object>>> maps = List.of(HashMap::new, LinkedHashMap::new, TreeMap::new, Hashtable::new,
        () -> new TreeMap<>(Probes.ORDER), IdentityHashMap::new, ConcurrentHashMap::new, ConcurrentSkipListMap::new);
    for (Supplier<Map<Object, Object>> empty : maps) add(r -> filled(empty.get(), r));
    add(r -> Arrays.asList(items(r).toArray()), r -> List.copyOf(items(r)), r -> Set.copyOf(items(r)),
        r -> Collections.nCopies(r.nextInt(3), item(r)), r -> Collections.unmodifiableList(items(r)),
        r -> new ArrayList<>(List.of(item(r), item(r), item(r))).subList(1, 1 + r.nextInt(3)),
        r -> filled(new HashMap<>(), r).keySet(), r -> filled(new TreeMap<>(), r).values(), r -> Map.of(item(r), item(r)),
        r -> new DelayQueue<>(Collections.nCopies(r.nextInt(3), new Pending())),
        r -> EnumSet.range(TimeUnit.NANOSECONDS, TimeUnit.values()[r.nextInt(3)]),
        r -> new EnumMap<>(Map.of(TimeUnit.SECONDS, item(r))), r -> BitSet.valueOf(new long[] {r.nextInt(40)}),
        r -> items(r).iterator(), r -> items(r).listIterator(), r -> filled(new HashSet<>(), r).iterator(),
        r -> moved(items(r).listIterator()), r -> moved(new LinkedList<>(items(r)).listIterator()),
        r -> Collections.enumeration(items(r)), r -> new AbstractMap.SimpleEntry<>(item(r), item(r)),
        r -> items(r).stream(), r -> IntStream.range(0, r.nextInt(5)), r -> LongStream.range(0, r.nextInt(5)),
        r -> IntStream.range(0, r.nextInt(5)).asDoubleStream(), r -> Collectors.toList());
    KINDS.add(new Kind(TreeSet.class, r -> filled(new TreeSet<>(), r).headSet(item(r)), true));
    KINDS.add(new Kind(NavigableMap.class, r -> filled(new TreeMap<>(), r).headMap(item(r), true), true));
  }

  private static Object moved(Iterator<?> items) {
    if (items.hasNext()) items.next();
    return items;
  }

  static {
    addCollections();
    add(Samples::word, r -> new StringBuilder(word(r)), r -> new StringBuffer(word(r)), Samples::item, r -> new Object(),
        r -> new StringJoiner(",").add(word(r)), r -> pick(r, List.of(TimeUnit.values())), r -> pick(r, List.of(CLASSES)),
        r -> pick(r, List.of(Locale.ROOT, new Locale("tr"), new Locale("lt"))), r -> Probes.ORDER,
        r -> new IOException(word(r)), r -> new UncheckedIOException(new IOException()), r -> new StackTraceElement("a", "b", "c", 1),
        r -> Optional.ofNullable(r.nextBoolean() ? item(r) : null), r -> IntStream.range(0, r.nextInt(2)).findAny(),
        r -> LongStream.range(0, r.nextInt(2)).findAny(), r -> IntStream.range(0, r.nextInt(2)).average(),
        r -> new AtomicBoolean(), r -> new AtomicInteger(), r -> new AtomicLong(), r -> new AtomicReference<>(),
        r -> new AtomicIntegerArray(3), r -> new AtomicLongArray(3), r -> new AtomicReferenceArray<>(3),
        r -> new ThreadLocal<>(), r -> new WeakReference<>(Samples.class), r -> new Thread(),
        r -> Probes.Item.class.getDeclaredFields()[0], r -> Probes.Item.class.getDeclaredConstructors()[0],
        r -> Supplier.class.getMethods()[0], r -> List.class.getTypeParameters()[0], r -> List.class.getGenericInterfaces()[0]);
    add(r -> new ByteArrayInputStream(bytes(r)), r -> new BufferedInputStream(new ByteArrayInputStream(bytes(r)), 2),
        r -> new PushbackInputStream(new ByteArrayInputStream(bytes(r))),
        r -> new SequenceInputStream(new ByteArrayInputStream(bytes(r)), new ByteArrayInputStream(bytes(r))),
        r -> new StringReader(word(r)), r -> new CharArrayReader(word(r).toCharArray()),
        r -> new BufferedReader(new StringReader(word(r))), r -> new LineNumberReader(new StringReader(word(r))),
        r -> new InputStreamReader(new ByteArrayInputStream(bytes(r)), StandardCharsets.UTF_8),
        r -> new ByteArrayOutputStream(), r -> new PrintStream(new ByteArrayOutputStream()),
        r -> new StringWriter().append(word(r)), r -> new CharArrayWriter(), r -> new BufferedWriter(new StringWriter()),
        r -> ByteBuffer.allocate(12).position(r.nextInt(6)).mark().position(6 * r.nextInt(2) + 6), r -> ByteBuffer.wrap(bytes(r)),
        r -> ByteBuffer.allocate(20), r -> CharBuffer.wrap(word(r).toCharArray()), r -> ByteOrder.BIG_ENDIAN, r -> CoderResult.OVERFLOW,
        r -> Charset.forName(pick(r, List.of("UTF-8", "UTF-16", "UTF-32", "ISO-8859-1"))));
    for (Class<?> type : List.of(boolean.class, byte.class, char.class, short.class, int.class, long.class, float.class, double.class)) {
      add(r -> number(type, r, true));
    }
  }

  static List<Kind> kinds(Class<?> type) {
    return BY_TYPE.computeIfAbsent(type, t -> KINDS.stream().filter(kind -> t.isAssignableFrom(kind.type)).toList());
  }

  static Object number(Class<?> type, Random r, boolean mayBeExtreme) {
    long value = mayBeExtreme && r.nextInt(3) == 0 ? EXTREMES[r.nextInt(EXTREMES.length)]
        : r.nextBoolean() ? r.nextInt(3) : r.nextInt(14) - 3;
    return switch (type.getName()) {
      case "boolean" -> value % 2 == 0;
      case "byte" -> (byte) value;
      case "char" -> (char) ('a' + value);
      case "short" -> (short) value;
      case "int" -> (int) value;
      case "float" -> value / 3f;
      case "double" -> value / 3.0;
      default -> value;
    };
  }

  static Object argument(Class<?> type, Executable method, Random r) {
    Class<?> owner = method.getDeclaringClass();
    // Elsewhere a large number asks for that much memory.
    boolean computes = owner == Math.class || owner == Objects.class || owner.getSuperclass() == Number.class;
    if (type.isPrimitive()) return number(type, r, computes);
    if (r.nextInt(12) == 0) return null;
    if (type.isArray()) return array(type.getComponentType(), method, r);
    if (type == Object.class && (owner == Array.class || owner == System.class)) {
      return array(r.nextBoolean() ? int.class : Object.class, Probes.Item.class.getDeclaredConstructors()[0], r);
    }
    if (type == Object.class) return r.nextInt(6) > 0 ? item(r) : pick(r, List.of(word(r), List.of(word(r)), TimeUnit.SECONDS));
    if (type == CharSequence.class && r.nextBoolean()) return new Probes.Text(word(r));
    if (type.getPackageName().equals("java.util.function")) return Probes.function(type, r, method.getName().equals("toArray"));
    List<Kind> kinds = kinds(type).stream().filter(kind -> !kind.isRange).toList();
    Object value = kinds.isEmpty() ? null : pick(r, kinds).make.apply(r);
    boolean isContainer = type == Collection.class || type == List.class || type == Map.class;
    return isContainer && r.nextInt(3) == 0 ? Probes.delegate(type, value) : value;
  }

  private static Object array(Class<?> element, Executable method, Random r) {
    Object array = Array.newInstance(element, r.nextInt(8));
    for (int i = 0; i < Array.getLength(array); i++) {
      Array.set(array, i, element == Object.class ? item(r) : argument(element, method, r));
    }
    return array;
  }
}
