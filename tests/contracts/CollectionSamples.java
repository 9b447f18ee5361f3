import java.util.*;
import java.util.concurrent.*;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.*;

/** Collections and maps with their views and wrappers, iterators, comparators and streams. */
final class CollectionSamples {
  private static final Comparator<Object> ORDER = Item::order;
  private static final Item LOW = new Item(-5), HIGH = new Item(Integer.MAX_VALUE);

  private interface Sized {
    Object make(Value value, int size);
  }

  private final Samples samples;

  private CollectionSamples(Samples samples) {
    this.samples = samples;
  }

  static void addTo(Samples samples) {
    CollectionSamples all = new CollectionSamples(samples);
    all.addCollections();
    all.addMaps();
    all.addWrappers();
    all.addHeirs();
    all.addIterators();
    all.addStreams();
    samples.add("a comparator", value -> ORDER);
    samples.add("natural order", value -> Comparator.naturalOrder());
    samples.add("reverse order", value -> Collections.reverseOrder());
  }

  private void add(String name, Sized recipe) {
    for (int size : Samples.SIZES) samples.add(name + " of " + size, value -> recipe.make(value, size));
  }

  /** Such a stream is gathered in a buffer that doubles, which is dearest just past a power of two. */
  private void addOfUnknownSize(String name, Sized recipe) {
    add(name + " of unknown size", recipe);
    samples.add(name + " of unknown size of 1025", value -> recipe.make(value, 1025));
  }

  private static <C extends Collection<Object>> C filled(C collection, int size) {
    Collections.addAll(collection, (Object[]) Item.first(size));
    return collection;
  }

  private static <M extends Map<Object, Object>> M filled(M map, int size) {
    for (Item key : Item.first(size)) map.put(key, new Item(key.key));
    return map;
  }

  /** An entry hands calls on to its key and value, which the analyzer counts apart. So these do not record. */
  private static Map<Object, Object> numbered(Map<Object, Object> map, int size) {
    for (int i = 0; i < size; i++) map.put(i, i);
    return map;
  }

  private static List<Object> list(int size) {
    return filled(new ArrayList<>(), size);
  }

  @SuppressWarnings("unchecked")
  private static <T> T cast(Object object) {
    return (T) object;
  }

  private static Comparator<Object> spiedOrder() {
    return cast(Spies.over(Comparator.class, ORDER));
  }

  private void addCollections() {
    List<Supplier<Collection<Object>>> kinds = List.of(ArrayList::new, LinkedList::new, Vector::new, Stack::new,
        CopyOnWriteArrayList::new, HashSet::new, LinkedHashSet::new, TreeSet::new, ConcurrentSkipListSet::new,
        CopyOnWriteArraySet::new, ConcurrentHashMap::newKeySet, ArrayDeque::new, PriorityQueue::new,
        ConcurrentLinkedQueue::new, ConcurrentLinkedDeque::new, LinkedBlockingQueue::new, LinkedBlockingDeque::new,
        () -> new ArrayBlockingQueue<>(100), PriorityBlockingQueue::new, LinkedTransferQueue::new);
    for (Supplier<Collection<Object>> kind : kinds) {
      add(kind.get().getClass().getSimpleName(), (value, size) -> filled(kind.get(), size));
    }
    samples.add("SynchronousQueue", value -> new SynchronousQueue<>());
    add("TreeSet with a comparator", (value, size) -> filled(new TreeSet<>(spiedOrder()), size));
    add("PriorityQueue with a comparator", (value, size) -> filled(new PriorityQueue<>(spiedOrder()), size));
    add("subList", (value, size) -> value.viewOf(list(size)).subList(0, size));
    add("subList of a LinkedList", (value, size) -> value.viewOf(filled(new LinkedList<>(), size)).subList(0, size));
    add("subSet", (value, size) -> value.range(value.viewOf(filled(new TreeSet<>(), size)).subSet(LOW, HIGH)));
    add("descendingSet", (value, size) -> value.viewOf(filled(new TreeSet<>(), size)).descendingSet());
    add("Arrays.asList", (value, size) -> Arrays.asList(value.viewOf(list(size).toArray())));
    add("List.copyOf", (value, size) -> List.copyOf(list(size)));
    add("Set.copyOf", (value, size) -> Set.copyOf(list(size)));
    add("nCopies", (value, size) -> Collections.nCopies(size, new Item(0)));
    add("strings", (value, size) -> new ArrayList<>(Collections.nCopies(size, "text")));
    samples.add("emptyList", value -> Collections.emptyList());
    samples.add("emptySet", value -> Collections.emptySet());
    samples.add("singletonList", value -> Collections.singletonList(new Item(0)));
    samples.add("singleton", value -> Collections.singleton(new Item(0)));
    samples.add("empty EnumSet", value -> EnumSet.noneOf(TimeUnit.class));
    samples.add("full EnumSet", value -> EnumSet.allOf(TimeUnit.class));
    samples.add("large EnumSet", value -> EnumSet.allOf(Character.UnicodeScript.class));
    add("BitSet", (value, size) -> {
      BitSet bits = new BitSet();
      bits.set(0, 10 * size);
      return bits;
    });
  }

  private void addMaps() {
    List<Supplier<Map<Object, Object>>> kinds = List.of(HashMap::new, LinkedHashMap::new, TreeMap::new,
        ConcurrentHashMap::new, ConcurrentSkipListMap::new, Hashtable::new, IdentityHashMap::new, Properties::new);
    for (Supplier<Map<Object, Object>> kind : kinds) {
      String name = kind.get().getClass().getSimpleName();
      add(name, (value, size) -> filled(kind.get(), size));
      for (int size : new int[] {0, 5}) {
        samples.add("keys of " + name + " of " + size, value -> value.viewOf(filled(kind.get(), size)).keySet());
        samples.add("values of " + name + " of " + size, value -> value.viewOf(filled(kind.get(), size)).values());
        samples.add("entries of " + name + " of " + size, value -> value.viewOf(numbered(kind.get(), size)).entrySet());
      }
      samples.add("entry of " + name, value -> value.viewOf(filled(kind.get(), 5)).entrySet().iterator().next());
      samples.add("removed entry of " + name, value -> {
        Map<Object, Object> map = value.viewOf(filled(kind.get(), 5));
        Map.Entry<Object, Object> entry = map.entrySet().iterator().next();
        map.clear();
        return entry;
      });
      samples.add("entries of " + name + ", begun",
          value -> begun(value.viewOf(filled(kind.get(), 5)).entrySet().iterator()));
    }
    // Its keys are kept here, so that no collection of garbage changes its size.
    Map<Object, Object> kept = filled(new HashMap<>(), 5);
    samples.add("WeakHashMap of 5", value -> new WeakHashMap<>(kept));
    add("TreeMap with a comparator", (value, size) -> filled(new TreeMap<>(spiedOrder()), size));
    add("LinkedHashMap in access order", (value, size) -> filled(new LinkedHashMap<>(16, 0.75f, true), size));
    add("subMap", (value, size) -> value.range(value.viewOf(filled(new TreeMap<>(), size)).subMap(LOW, HIGH)));
    add("descendingMap", (value, size) -> value.viewOf(filled(new TreeMap<>(), size)).descendingMap());
    add("concurrent subMap", (value, size) -> value.range(value.viewOf(filled(new ConcurrentSkipListMap<>(),
        size)).subMap(LOW, HIGH)));
    add("Map.copyOf", (value, size) -> Map.copyOf(filled(new HashMap<>(), size)));
    samples.add("emptyMap", value -> Collections.emptyMap());
    samples.add("singletonMap", value -> Collections.singletonMap(new Item(0), new Item(0)));
    samples.add("empty EnumMap", value -> new EnumMap<>(TimeUnit.class));
    samples.add("EnumMap", value -> new EnumMap<>(Map.of(TimeUnit.DAYS, new Item(0))));
    samples.add("SimpleEntry", value -> new AbstractMap.SimpleEntry<>(new Item(0), new Item(1)));
    samples.add("SimpleImmutableEntry", value -> new AbstractMap.SimpleImmutableEntry<>(new Item(0), new Item(1)));
    samples.add("Map.entry", value -> Map.entry(new Item(0), new Item(1)));
  }

  private void addWrappers() {
    Function<Integer, Set<Object>> set = size -> filled(new HashSet<>(), size);
    Function<Integer, Map<Object, Object>> map = size -> filled(new HashMap<>(), size);
    Function<Integer, Collection<Object>> collection = CollectionSamples::list;
    addWrapper("unmodifiableCollection", Collection.class, collection, Collections::unmodifiableCollection);
    addWrapper("unmodifiableList", List.class, CollectionSamples::list, Collections::unmodifiableList);
    addWrapper("synchronizedList", List.class, CollectionSamples::list, Collections::synchronizedList);
    addWrapper("unmodifiableSet", Set.class, set, Collections::unmodifiableSet);
    addWrapper("synchronizedSet", Set.class, set, Collections::synchronizedSet);
    addWrapper("unmodifiableMap", Map.class, map, Collections::unmodifiableMap);
    addWrapper("synchronizedMap", Map.class, map, Collections::synchronizedMap);
    add("checkedList", (value, size) -> Collections.checkedList(value.viewOf(list(size)), Object.class));
    add("unmodifiableNavigableSet",
        (value, size) -> Collections.unmodifiableNavigableSet(filled(new TreeSet<>(), size)));
    add("synchronizedNavigableMap",
        (value, size) -> Collections.synchronizedNavigableMap(filled(new TreeMap<>(), size)));
    samples.add("entries of an unmodifiableMap",
        value -> Collections.unmodifiableMap(numbered(new HashMap<>(), 5)).entrySet());
    samples.add("iterator of the entries of an unmodifiable ConcurrentHashMap",
        value -> Collections.unmodifiableMap(numbered(new ConcurrentHashMap<>(), 5)).entrySet().iterator());
  }

  private <T> void addWrapper(String name, Class<?> type, Function<Integer, T> inner, Function<T, Object> wrap) {
    add(name, (value, size) -> wrap.apply(value.viewOf(inner.apply(size))));
    samples.add(name + " of a spy", value -> wrap.apply(cast(value.wrapping(Spies.over(type, inner.apply(5))))));
  }

  /** The heirs that {@link Samples} adds are empty. */
  private void addHeirs() {
    for (Class<?> type : List.of(ArrayList.class, LinkedList.class, Vector.class, Stack.class, ArrayDeque.class,
        PriorityQueue.class, HashSet.class, LinkedHashSet.class, TreeSet.class, CopyOnWriteArrayList.class,
        CopyOnWriteArraySet.class, ConcurrentLinkedQueue.class, ConcurrentLinkedDeque.class, LinkedBlockingQueue.class,
        LinkedBlockingDeque.class, PriorityBlockingQueue.class, ConcurrentSkipListSet.class)) {
      if (!Spies.has(type)) continue;
      samples.add("full heir of " + type.getSimpleName(),
          value -> filled(CollectionSamples.<Collection<Object>>cast(Spies.heir(type)), 5));
    }
    for (Class<?> type : List.of(HashMap.class, LinkedHashMap.class, TreeMap.class, IdentityHashMap.class,
        ConcurrentHashMap.class, ConcurrentSkipListMap.class, Hashtable.class)) {
      if (!Spies.has(type)) continue;
      samples.add("full heir of " + type.getSimpleName(),
          value -> filled(CollectionSamples.<Map<Object, Object>>cast(Spies.heir(type)), 5));
    }
    samples.addHeir(ArrayBlockingQueue.class, 5);
    samples.addHeir(EnumMap.class, TimeUnit.class);
    samples.addHeir(AbstractMap.SimpleEntry.class, new Item(0), new Item(1));
  }

  /** Adds an heir of one of the abstract classes, such as AbstractList. */
  static void addSkeleton(Samples samples, Class<?> type) {
    for (int size : new int[] {0, 5}) {
      samples.add("heir of " + type.getSimpleName() + " of " + size,
          value -> Spies.over(type, switch (type.getSimpleName()) {
        case "AbstractMap" -> filled(new HashMap<>(), size);
        case "AbstractSet" -> filled(new HashSet<>(), size);
        case "AbstractQueue" -> filled(new PriorityQueue<>(), size);
        default -> filled(new LinkedList<>(), size);
      }));
    }
  }

  private static <I extends Iterator<?>> I begun(I iterator) {
    if (iterator.hasNext()) iterator.next();
    return iterator;
  }

  private void addIterators() {
    add("listIterator, begun,", (value, size) -> begun(value.viewOf(list(size)).listIterator()));
    List<Supplier<Collection<Object>>> kinds = List.of(ArrayList::new, LinkedList::new, HashSet::new, TreeSet::new,
        ArrayDeque::new, PriorityQueue::new, CopyOnWriteArrayList::new, ConcurrentLinkedQueue::new, Vector::new,
        ConcurrentSkipListSet::new, LinkedBlockingQueue::new);
    for (Supplier<Collection<Object>> kind : kinds) {
      String name = "iterator of " + kind.get().getClass().getSimpleName();
      add(name + ", begun,", (value, size) -> begun(value.viewOf(filled(kind.get(), size)).iterator()));
    }
    add("listIterator of an array",
        (value, size) -> begun(Arrays.asList(value.viewOf(list(size).toArray())).listIterator()));
    samples.add("listIterator that went back", value -> {
      ListIterator<Object> iterator = value.viewOf(filled(new LinkedList<>(), 5)).listIterator(3);
      iterator.previous();
      return iterator;
    });
    samples.add("stale iterator", value -> {
      List<Object> list = list(5);
      Iterator<Object> iterator = begun(list.listIterator());
      list.clear();
      return iterator;
    });
    add("spliterator", (value, size) -> list(size).spliterator());
    samples.add("emptyListIterator", value -> Collections.emptyListIterator());
    add("elements of a Vector", (value, size) -> filled(new Vector<>(), size).elements());
    add("keys of a Hashtable", (value, size) -> filled(new Hashtable<>(), size).keys());
  }

  /** A filter hides the size of a stream, which changes how the later stages work. */
  private void addStreams() {
    add("stream", (value, size) -> list(size).stream());
    addOfUnknownSize("stream", (value, size) -> list(size).stream().filter(each -> true));
    add("stream of strings", (value, size) -> Collections.nCopies(size, "text").stream());
    add("IntStream", (value, size) -> IntStream.range(0, size).map(i -> 1000 + i * 37 % size));
    addOfUnknownSize("IntStream",
        (value, size) -> IntStream.range(1000, 1000 + size).map(i -> -i).filter(i -> true));
    add("LongStream", (value, size) -> LongStream.range(0, size).map(i -> 1000 + i * 37 % size));
    addOfUnknownSize("LongStream",
        (value, size) -> LongStream.range(1000, 1000 + size).map(i -> -i).filter(i -> true));
    add("DoubleStream", (value, size) -> IntStream.range(0, size).mapToDouble(i -> i * 37 % size));
    addOfUnknownSize("DoubleStream",
        (value, size) -> IntStream.range(0, size).mapToDouble(i -> -i).filter(i -> true));
    samples.add("a collector", value -> Collectors.toList());
  }
}
