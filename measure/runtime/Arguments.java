package bytebound.runtime;

import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;

/** Turns JSON values into Java values of the declared types. */
final class Arguments {
  /** A value that cannot be of its type. */
  static final class Misfit extends RuntimeException {
    private static final long serialVersionUID = 1;

    Misfit(String message) {
      super(message);
    }
  }

  private final Loader loader;
  /** What each iterator that was built has yet to give. */
  final Map<Object, Collection<?>> iterated = new IdentityHashMap<>();
  /** Whether a private or final member was used, as no caller could. */
  volatile boolean isForged;

  Arguments(Loader loader) {
    this.loader = loader;
  }

  static Executable find(Class<?> owner, String name, String descriptor) {
    boolean isNew = name.equals("<init>");
    for (Executable member : isNew ? owner.getDeclaredConstructors() : owner.getDeclaredMethods()) {
      Class<?> result = member instanceof Method method ? method.getReturnType() : void.class;
      if ((isNew || member.getName().equals(name))
          && MethodType.methodType(result, member.getParameterTypes())
              .toMethodDescriptorString()
              .equals(descriptor)) {
        member.setAccessible(true);
        return member;
      }
    }
    throw new Misfit(owner.getName() + " has no " + name + descriptor + " to call");
  }

  /** The instance fields that the program's classes declare, the subclass's first. */
  static List<Field> fields(Class<?> type) {
    List<Field> fields = new ArrayList<>();
    for (; type != null && type.getClassLoader() instanceof Loader; type = type.getSuperclass()) {
      for (Field field : type.getDeclaredFields()) {
        if (!Modifier.isStatic(field.getModifiers())) {
          field.setAccessible(true);
          fields.add(field);
        }
      }
    }
    return fields;
  }

  Object[] buildAll(List<?> values, Executable target) throws ReflectiveOperationException {
    Type[] types = target.getGenericParameterTypes();
    if (types.length != target.getParameterCount()) {
      types = target.getParameterTypes();
    }
    if (values.size() != types.length) {
      throw new Misfit(target.getName() + " takes " + types.length + " arguments");
    }
    Object[] built = new Object[types.length];
    for (int i = 0; i < built.length; i++) {
      try {
        built[i] = build(values.get(i), types[i]);
      } catch (Misfit e) {
        throw new Misfit("argument " + (i + 1) + " of " + target.getName() + ": " + e.getMessage());
      }
    }
    return built;
  }

  Object build(Object value, Type type) throws ReflectiveOperationException {
    Class<?> raw = erase(type);
    Class<?> boxed = MethodType.methodType(raw).wrap().returnType();
    Object built;
    if (value instanceof List<?> items) {
      built = sequence(items, type, raw);
    } else if (value instanceof Map<?, ?> members) {
      built = object(members, type, raw);
    } else {
      built = scalar(value, boxed);
    }
    if (built == null ? raw.isPrimitive() : !boxed.isInstance(built)) {
      String text = Wire.write(value, new StringBuilder()).toString();
      String shown = text.length() > 40 ? text.substring(0, 40) + "..." : text;
      throw new Misfit(shown + " does not fit the type " + raw.getTypeName());
    }
    return built;
  }

  /** The value itself if it does not convert exactly. */
  private static Object scalar(Object value, Class<?> type) {
    if (type == Double.class || type == Float.class) {
      boolean isName = Arrays.asList("NaN", "Infinity", "-Infinity").contains(value);
      if (isName || value instanceof Number) {
        Double real = Double.valueOf(value.toString());
        return type == Float.class ? (Object) real.floatValue() : (Object) real;
      }
    }
    if (type == Character.class && value instanceof String text && text.length() == 1) {
      return text.charAt(0);
    }
    if (type == StringBuilder.class && value instanceof String text) {
      return new StringBuilder(text);
    }
    if (value instanceof Long boxed && type != Long.class) {
      long n = boxed;
      if (type == Byte.class && n == (byte) n) {
        return (byte) n;
      } else if (type == Short.class && n == (short) n) {
        return (short) n;
      } else if (type == Character.class && n == (char) n) {
        return (char) n;
      } else if (n == (int) n) {
        return (int) n;
      }
    }
    return value;
  }

  private Object sequence(List<?> items, Type type, Class<?> raw)
      throws ReflectiveOperationException {
    if (raw.isArray()) {
      Type element =
          type instanceof GenericArrayType array
              ? array.getGenericComponentType()
              : raw.getComponentType();
      Object array = Array.newInstance(raw.getComponentType(), items.size());
      for (int i = 0; i < items.size(); i++) {
        Array.set(array, i, build(items.get(i), element));
      }
      return array;
    }
    if (raw.getClassLoader() == loader) {
      return linked(items, raw);
    }
    List<Object> list = new ArrayList<>();
    Type element = argument(type, 0);
    // Generated items are numbers, as a descriptor does not tell the type of the elements.
    boolean holdsText = CharSequence.class.isAssignableFrom(erase(element));
    for (Object item : items) {
      list.add(build(holdsText && item instanceof Long ? item.toString() : item, element));
    }
    if (raw == Iterator.class) {
      Iterator<?> iterator = list.iterator();
      iterated.put(iterator, list);
      return iterator;
    }
    if (raw.isInstance(list) || !Collection.class.isAssignableFrom(raw)) {
      return list;
    }
    Collection<Object> collection =
        empty(raw, LinkedList.class, LinkedHashSet.class, TreeSet.class);
    collection.addAll(list);
    return collection;
  }

  /** A new collection or map: of the first usual class that fits the type, else of that type. */
  @SuppressWarnings("unchecked")
  private static <T> T empty(Class<?> type, Class<?>... usual) throws ReflectiveOperationException {
    Class<?> chosen = Arrays.stream(usual).filter(type::isAssignableFrom).findFirst().orElse(type);
    try {
      return (T) chosen.getConstructor().newInstance();
    } catch (NoSuchMethodException | InstantiationException e) {
      throw new Misfit(type.getName() + " has no constructor that takes nothing");
    }
  }

  /**
   * A chain if the class has one field of its own type, else a search tree over the first two. The
   * items go into the first {@code int} field.
   */
  private Object linked(List<?> items, Class<?> type) throws ReflectiveOperationException {
    List<Field> links = fields(type).stream().filter(field -> field.getType() == type).toList();
    if (links.isEmpty()) {
      return items;
    }
    Field payload =
        fields(type).stream().filter(f -> f.getType() == int.class).findFirst().orElse(null);
    Map<Object, Integer> keys = new IdentityHashMap<>();
    Object root = null;
    Object last = null;
    for (Object item : items) {
      Object node = blank(type);
      int key = (Integer) build(item, int.class);
      keys.put(node, key);
      if (payload != null) {
        used(payload).set(node, key);
      }
      for (Object at = links.size() == 1 ? last : root; at != null; ) {
        Field link = links.get(links.size() == 1 || key < keys.get(at) ? 0 : 1);
        Object below = link.get(at);
        if (!keys.containsKey(below)) {
          used(link).set(at, node);
          break;
        }
        at = below;
      }
      root = root == null ? node : root;
      last = node;
    }
    return root;
  }

  private Object object(Map<?, ?> members, Type type, Class<?> raw)
      throws ReflectiveOperationException {
    if (!(members.get("class") instanceof String name)) {
      if (Map.class.isAssignableFrom(raw) && raw.getClassLoader() != loader) {
        Map<Object, Object> map = empty(raw, LinkedHashMap.class, TreeMap.class);
        for (Map.Entry<?, ?> entry : members.entrySet()) {
          Object key = build(entry.getKey(), argument(type, 0));
          map.put(key, build(entry.getValue(), argument(type, 1)));
        }
        return map;
      }
      return raw.isPrimitive() ? members : assign(blank(raw), members);
    }
    Class<?> named = Class.forName(name, true, loader);
    if (members.get("over") instanceof List<?> items) {
      return sequence(items, type, Iterator.class);
    }
    if (members.get("constant") instanceof String constant) {
      Field field = named.getDeclaredField(constant);
      field.trySetAccessible();
      return field.get(null);
    }
    Object made;
    if (members.get("constructor") instanceof String descriptor) {
      var constructor = (Constructor<?>) used(find(named, "<init>", descriptor));
      List<?> values = members.get("args") instanceof List<?> given ? given : List.of();
      made = constructor.newInstance(buildAll(values, constructor));
    } else {
      made = blank(named);
    }
    return members.get("fields") instanceof Map<?, ?> values ? assign(made, values) : made;
  }

  /** What the constructor with the fewest parameters makes of zeros and nulls. */
  private Object blank(Class<?> type) throws ReflectiveOperationException {
    if (Modifier.isAbstract(type.getModifiers())) {
      throw new Misfit(type.getTypeName() + " is abstract; name a \"class\" that is not");
    }
    Constructor<?> constructor =
        Arrays.stream(type.getDeclaredConstructors())
            .min(
                Comparator.<Constructor<?>>comparingInt(Constructor::getParameterCount)
                    .thenComparing(Constructor::toString))
            .orElseThrow(() -> new Misfit(type.getName() + " has no constructor"));
    constructor.setAccessible(true);
    Object[] zeros =
        Arrays.stream(constructor.getParameterTypes())
            .map(parameter -> Array.get(Array.newInstance(parameter, 1), 0))
            .toArray();
    return used(constructor).newInstance(zeros);
  }

  private Object assign(Object target, Map<?, ?> values) throws ReflectiveOperationException {
    for (Map.Entry<?, ?> entry : values.entrySet()) {
      Class<?> type = target.getClass();
      Field field =
          fields(type).stream()
              .filter(candidate -> candidate.getName().equals(entry.getKey()))
              .findFirst()
              .orElseThrow(() -> new Misfit(type.getName() + " has no field " + entry.getKey()));
      used(field).set(target, build(entry.getValue(), field.getGenericType()));
    }
    return target;
  }

  private <M extends Member> M used(M member) {
    isForged |= (member.getModifiers() & (Modifier.PRIVATE | Modifier.FINAL)) != 0;
    return member;
  }

  private static Type argument(Type type, int index) {
    Type[] all = type instanceof ParameterizedType p ? p.getActualTypeArguments() : new Type[0];
    return index < all.length ? all[index] : Object.class;
  }

  private static Class<?> erase(Type type) {
    if (type instanceof ParameterizedType generic) {
      return erase(generic.getRawType());
    } else if (type instanceof GenericArrayType array) {
      return erase(array.getGenericComponentType()).arrayType();
    } else if (type instanceof TypeVariable<?> variable) {
      return erase(variable.getBounds()[0]);
    } else if (type instanceof WildcardType wildcard) {
      return erase(wildcard.getUpperBounds()[0]);
    }
    return (Class<?>) type;
  }
}
