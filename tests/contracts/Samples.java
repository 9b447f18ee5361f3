import java.io.InputStream;
import java.io.OutputStream;
import java.io.Reader;
import java.io.Writer;
import java.lang.invoke.MethodType;
import java.lang.reflect.Modifier;
import java.util.*;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** All the samples, and the choice among them for a receiver or a parameter. */
final class Samples {
  /** The lengths of containers, texts and arrays. */
  static final int[] SIZES = {0, 1, 5, 100};
  /** The types whose spies are parts of other samples. */
  static final List<Class<?>> SPIED = List.of(Collection.class, List.class, Set.class, Map.class, Map.Entry.class,
      Iterator.class, ListIterator.class, Comparator.class, Formattable.class, CharSequence.class, InputStream.class,
      OutputStream.class, Reader.class, Writer.class, java.util.logging.Handler.class, java.util.logging.Filter.class,
      java.util.logging.Formatter.class, Supplier.class, Runnable.class, Spliterator.class, Stream.class);

  /** What a function may be expected to return. */
  private static final Map<String, Function<Object[], Object>> ANSWERS = new TreeMap<>(Map.ofEntries(
      Map.entry("null", given -> null),
      Map.entry("a new item", given -> Item.fresh()),
      Map.entry("one item", given -> new Item(1)),
      Map.entry("its argument", given -> given.length > 0 ? given[0] : "text"),
      Map.entry("an array", given -> new Object[given.length > 0 && given[0] instanceof Integer n
          ? Math.min(n, 999) : 0]),
      Map.entry("a list", given -> new ArrayList<>()),
      Map.entry("a map", given -> new HashMap<>()),
      Map.entry("an optional", given -> Optional.of(Item.fresh())),
      Map.entry("a stream", given -> Stream.of(Item.first(5))),
      Map.entry("a spy stream", given -> Spies.over(Stream.class, Stream.of(Item.first(5)))),
      Map.entry("a spy list", given -> Spies.over(List.class, new ArrayList<>())),
      Map.entry("a spy map", given -> Spies.over(Map.class, new HashMap<>())),
      Map.entry("ints", given -> IntStream.range(0, 5)),
      Map.entry("longs", given -> LongStream.range(0, 5)),
      Map.entry("doubles", given -> DoubleStream.of(1, 2))));

  private final List<Sample> all = new ArrayList<>();
  /** Those that are passed where any object will do. */
  private final List<Sample> elements = new ArrayList<>();
  private final Map<Class<?>, List<Sample>> byType = new HashMap<>();

  Samples(Set<Class<?>> spied) {
    LangSamples.addTo(this);
    CollectionSamples.addTo(this);
    IoSamples.addTo(this);
    LibrarySamples.addTo(this);
    List<Sample> plain = all.stream().filter(sample -> !sample.isSpy()).toList();
    for (Class<?> type : spied) {
      if (Spies.has(type)) addSpies(type, plain);
    }
  }

  void add(Sample sample) {
    all.add(sample);
    byType.clear();
  }

  void add(String name, Sample.Recipe recipe) {
    add(new Sample(name, recipe));
  }

  /** Objects that no call can change, under their own names. */
  void addConstants(Object... constants) {
    for (Object constant : constants) {
      String text = constant.toString();
      add(constant.getClass().getSimpleName() + " " + text.substring(0, Math.min(text.length(), 24)),
          value -> constant);
    }
  }

  void addElement(String name, Sample.Recipe recipe) {
    elements.add(new Sample(name, recipe));
  }

  /** A subclass that records, if the class has a contract. */
  void addHeir(Class<?> type, Object... arguments) {
    if (Spies.has(type)) add("heir of " + type.getSimpleName(), value -> Spies.heir(type, arguments));
  }

  /** Spies for an interface or a class, of the kind that needs no arguments. */
  private void addSpies(Class<?> type, List<Sample> plain) {
    if (Arrays.stream(Spies.classFor(type).getConstructors()).noneMatch(c -> c.getParameterCount() == 0)) return;
    String name = "spy " + type.getSimpleName();
    if (!Modifier.isAbstract(type.getModifiers())) {
      addHeir(type);
      return;
    }
    // The abstract classes of collections have their bodies from any collection of that kind.
    boolean isSkeleton = type.getName().startsWith("java.util.Abstract");
    List<Sample> delegates = plain.stream()
        .filter(sample -> type.isAssignableFrom(sample.type)).limit(SIZES.length).toList();
    if (isSkeleton) CollectionSamples.addSkeleton(this, type);
    else if (!delegates.isEmpty()) {
      for (Sample delegate : delegates) add(name + " over " + delegate,
          value -> Spies.over(type, delegate.make().object));
    } else if (returnsObject(type)) {
      ANSWERS.forEach((what, answer) -> add(name + " giving " + what, value -> Spies.answering(type, answer)));
    } else {
      add(name + " saying no", value -> Spies.heir(type));
      add(name + " saying yes", value -> Spies.answering(type, given -> true));
    }
  }

  private static boolean returnsObject(Class<?> type) {
    return Arrays.stream(type.getMethods())
        .anyMatch(method -> Modifier.isAbstract(method.getModifiers()) && method.getReturnType() == Object.class);
  }

  List<Sample> receivers(Class<?> type) {
    return byType.computeIfAbsent(type, absent -> {
      Class<?> boxed = MethodType.methodType(type).wrap().returnType();
      // The length of a scanner is in characters, and that of an iterator in elements.
      return all.stream().filter(sample -> boxed.isAssignableFrom(sample.type))
          .filter(sample -> sample.type != Scanner.class || type == Scanner.class).toList();
    });
  }

  /** Arguments for one call. */
  List<Sample> draw(Target target, Sample receiver, Random random) {
    List<Sample> drawn = new ArrayList<>();
    boolean compares = receiver != null && List.of("equals", "compareTo").contains(target.code().getName());
    for (Class<?> type : target.code().getParameterTypes()) {
      boolean takesTwin = compares && type.isAssignableFrom(receiver.type) && random.nextBoolean();
      drawn.add(takesTwin ? receiver : draw(type, random));
    }
    return drawn;
  }

  private Sample draw(Class<?> type, Random random) {
    List<Sample> fitting = type == Object.class ? elements : receivers(type);
    if (fitting.isEmpty() || !type.isPrimitive() && random.nextInt(10) == 0) return Sample.NULL;
    Sample drawn = fitting.get(random.nextInt(fitting.size()));
    // Spies are few among the samples of a type, so half of the draws look for one.
    boolean wantsSpy = random.nextBoolean();
    for (int i = 0; i < 200 && (isHeirOfUtil(drawn, type) || wantsSpy && i < 100 && !drawn.isSpy()); i++) {
      drawn = fitting.get(random.nextInt(fitting.size()));
    }
    return drawn;
  }

  /** Such an heir is a condition wherever the JDK calls it, so as an argument it shows nothing. */
  private static boolean isHeirOfUtil(Sample sample, Class<?> parameter) {
    return parameter.isInterface() && sample.isSpy() && sample.type.getSuperclass().getName().startsWith("java.util.");
  }
}
