import java.io.*;
import java.math.*;
import java.nio.*;
import java.nio.charset.*;
import java.time.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.function.*;
import java.util.logging.*;
import java.util.regex.*;
import java.util.stream.*;

/** Each public method gives a line that a JVM and the interpreter have to agree on. */
public class Everyday {
  enum Colour { RED, GREEN, BLUE }
  record Point(int x, long y, String name) {}
  interface Shape { default String name() { return "shape"; } }
  static class Square implements Shape, Cloneable {
    int side = 3;
    @Override public Square clone() throws CloneNotSupportedException { return (Square) super.clone(); }
  }

  private static final Logger LOG = Logger.getLogger("everyday");
  private static final ThreadLocal<int[]> LOCAL = ThreadLocal.withInitial(() -> new int[1]);

  public static String concatenation() { return "a" + 1 + 'c' + 2.5 + 1.5f + null + true + 7L + "\u20ac"; }

  public static String arithmetic() {
    int least = Integer.MIN_VALUE, minusOne = -1;
    double nan = 0.0 / 0;
    return Arrays.toString(new long[] {least / minusOne, least % minusOne, least >>> 33, (long) least << 65,
      (int) nan, (long) (1e30 * minusOne), (byte) (200 * minusOne), (char) minusOne, Math.round(2.5 * minusOne),
      (long) Math.pow(3, 9), (long) Math.sqrt(1e6), Long.numberOfTrailingZeros(least)});
  }

  public static String collections() {
    Map<String, List<Integer>> map = new HashMap<>();
    for (int i = 0; i < 40; i++) map.computeIfAbsent("k" + i % 7, key -> new LinkedList<>()).add(i);
    Queue<Integer> heap = new PriorityQueue<>(Comparator.reverseOrder());
    heap.addAll(List.of(4, 9, 1));
    return map + " " + new TreeMap<>(map).firstKey() + heap.poll() + new ArrayDeque<>(heap) + new TreeSet<>(Set.of(1, 2, 3));
  }

  public static String streams() {
    return IntStream.range(0, 30).filter(i -> i % 3 != 0).boxed().sorted(Comparator.comparing(i -> -i))
      .collect(Collectors.groupingBy(i -> i % 4, TreeMap::new, Collectors.mapping(String::valueOf, Collectors.joining("+"))))
      + " " + Stream.of("a", "bb").flatMap(s -> Stream.of(s, s)).distinct().mapToLong(String::length).sum();
  }

  public static String lambdas() {
    long base = 5;
    Function<Integer, Long> add = i -> base + i;
    Supplier<List<String>> make = ArrayList::new;
    ToLongFunction<Integer> widen = Integer::intValue;
    return add.andThen(Long::toHexString).apply(250) + make.get() + widen.applyAsLong(4);
  }

  public static String regex() {
    Matcher matcher = Pattern.compile("(?i)(\\w+)@([a-z]+)\\.org").matcher("Mail Ann@Example.org now");
    return matcher.find() + matcher.group(2) + "a, b ,c".replaceAll("\\s*,\\s*", "|") + Arrays.toString("1:2::".split(":+"));
  }

  public static String format() { return String.format("%5d|%-4s|%x|%c", 42, "ab", 255, 'z') + "Stra\u00dfe".toUpperCase(); }

  public static String buffers() {
    ByteBuffer buffer = ByteBuffer.allocate(32).put((byte) 1).putInt(-2).order(ByteOrder.LITTLE_ENDIAN).putLong(3).putShort((short) -4);
    buffer.flip();
    return buffer.get() + " " + buffer.getInt() + buffer.getLong() + buffer.getShort() + StandardCharsets.UTF_8.decode(ByteBuffer.wrap(new byte[] {-61, -87}));
  }

  public static String dataStreams() throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (DataOutputStream out = new DataOutputStream(new BufferedOutputStream(bytes))) {
      out.writeInt(-7);
      out.writeUTF("h\u00e9");
      out.writeLong(1L << 40);
    }
    try (DataInputStream in = new DataInputStream(new BufferedInputStream(new ByteArrayInputStream(bytes.toByteArray())))) {
      return in.readInt() + in.readUTF() + in.readLong() + in.read();
    }
  }

  public static String readers() throws IOException {
    StringWriter text = new StringWriter();
    try (BufferedReader in = new BufferedReader(new InputStreamReader(new ByteArrayInputStream("a\nb\u00e9".getBytes("UTF-8")), "UTF-8"));
        PrintWriter out = new PrintWriter(text)) {
      in.lines().forEach(out::print);
    }
    return text + new String("xy".getBytes(StandardCharsets.UTF_16BE), Charset.forName("ISO-8859-1")).replace('\0', '-');
  }

  public static String numbers() {
    return new BigInteger("123456789012345678901234567890").pow(3).mod(BigInteger.valueOf(1_000_003)) + " "
      + new BigDecimal("1.10").divide(BigDecimal.valueOf(3), 5, RoundingMode.HALF_UP) + Double.parseDouble("1e-3") + new Random(1).nextInt(100);
  }

  public static String dates() { return LocalDate.of(2020, 2, 28).plusDays(2) + " " + Duration.ofSeconds(3725); }

  public static String enums() {
    Map<Colour, Integer> counts = new EnumMap<>(Colour.class);
    for (Colour colour : EnumSet.complementOf(EnumSet.of(Colour.valueOf("GREEN")))) counts.put(colour, colour.ordinal());
    switch (Colour.BLUE) {
      case BLUE: return counts.toString();
      default: return "";
    }
  }

  public static String records() {
    Point point = new Point(1, 2, "p");
    return point + " " + point.hashCode() + point.equals(new Point(1, 2, "p")) + point.equals(new Point(1, 3, "p")) + point.equals("");
  }

  public static String exceptions() {
    StringBuilder seen = new StringBuilder();
    Object[] strings = new String[1];
    List<Runnable> faults = List.of(() -> strings[0] = 1, () -> strings[1] = null, () -> strings[0].hashCode(),
      () -> seen.append(1 / (strings.length - 1)), () -> Integer.parseInt("x"), () -> seen.append((Integer) (Object) ""));
    for (Runnable fault : faults) {
      try { fault.run(); } catch (RuntimeException e) { seen.append(e.getClass().getSimpleName()); } finally { seen.append(';'); }
    }
    return seen.toString();
  }

  public static String objects() throws CloneNotSupportedException {
    Square square = new Square().clone();
    return square.name() + square.side + Arrays.deepToString(new int[2][1]) + ("ab" == ("a" + "b".trim()).intern()) + int[].class.getName();
  }

  public static String concurrent() {
    Map<String, AtomicInteger> counts = new ConcurrentHashMap<>();
    counts.computeIfAbsent("a", key -> new AtomicInteger()).addAndGet(2);
    Queue<Integer> queue = new ConcurrentLinkedQueue<>(new CopyOnWriteArrayList<>(List.of(1, 2)));
    Map<String, String> weak = new WeakHashMap<>(Map.of("k", "v"));
    return counts + " " + new AtomicBoolean().compareAndSet(false, true) + queue.poll() + ++LOCAL.get()[0] + weak;
  }

  public static String surroundings() {
    long start = System.nanoTime();
    LOG.fine("quiet");
    if (LOG.isLoggable(Level.FINE)) return "loud";
    System.err.print("");
    start -= System.nanoTime();
    return Boolean.getBoolean("everyday.debug") + System.getProperty("everyday.name", "none") + Base64.getEncoder().encodeToString(new byte[4]);
  }

  public static String reflection() throws ReflectiveOperationException {
    Object list = ArrayList.class.getConstructor(int.class).newInstance(4);
    StringBuilder seen = new StringBuilder().append(List.class.getMethod("add", Object.class).invoke(list, "x"));
    try { List.class.getMethod("get", int.class).invoke(list, 5); } catch (ReflectiveOperationException e) { seen.append(e.getCause().getClass()); }
    try { String.class.getMethod("absent"); } catch (NoSuchMethodException e) { seen.append("absent"); }
    Class<?> anonymous = new Object() {}.getClass();
    return seen.toString() + list + Map.Entry[].class.getCanonicalName() + anonymous.getCanonicalName() + anonymous.isAnonymousClass()
      + Point.class.isMemberClass() + Point.class.getModifiers() + Arrays.toString(ArrayDeque.class.getInterfaces());
  }

  public static String loading() throws ReflectiveOperationException {
    java.lang.reflect.Field field = Class.forName("sun.misc.Unsafe").getDeclaredField("theUnsafe");
    field.setAccessible(true);
    Object unsafe = field.get(null);
    Object number = unsafe.getClass().getMethod("getInt", Object.class, long.class).invoke(unsafe, new byte[] {1, 1, 1, 1}, 16L);
    try { Class.forName("Everyday", false, null); } catch (ClassNotFoundException e) { number += "absent"; }
    return number + Thread.currentThread().getContextClassLoader().loadClass("Everyday").getName() + Class.forName("[[I").getSimpleName();
  }

  public static String calendars() {
    Calendar calendar = Calendar.getInstance(TimeZone.getTimeZone("UTC"), Locale.US);
    calendar.set(2020, Calendar.FEBRUARY, 30, 1, 2, 3);
    calendar.set(Calendar.MILLISECOND, 0);
    return calendar.getTime().getTime() + " " + calendar.get(Calendar.DAY_OF_WEEK) + (ZoneId.systemDefault() != null);
  }

  public static String checksums() {
    java.util.zip.CRC32 crc = new java.util.zip.CRC32();
    crc.update(200);
    crc.update(new byte[] {1, -2, 3, 4}, 1, 2);
    AtomicReferenceArray<String> cells = new AtomicReferenceArray<>(2);
    return crc.getValue() + " " + cells.compareAndSet(1, null, "b") + cells.getAndSet(0, "a") + cells.get(1);
  }

  public static void main(String[] names) throws ReflectiveOperationException {
    PrintStream out = new PrintStream(System.out, true, StandardCharsets.UTF_8);
    for (String name : names) out.println(Everyday.class.getMethod(name).invoke(null));
  }
}
