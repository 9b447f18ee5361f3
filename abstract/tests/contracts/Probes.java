import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.*;
import java.util.concurrent.ConcurrentHashMap;

/** Objects that stand for the user's code, and count how the JDK calls them. */
class Probes {
  /** By the name of the method. */
  static final Map<String, Integer> CALLS = new ConcurrentHashMap<>();

  static <T> T counted(String method, T result) {
    CALLS.merge(method, 1, Integer::sum);
    return result;
  }

  record Item(int key) implements Comparable<Item> {
    @Override public boolean equals(Object other) { return counted("equals", other instanceof Item item && item.key == key); }
    @Override public int hashCode() { return counted("hashCode", key); }
    @Override public String toString() { return counted("toString", "item" + key); }
    @Override public int compareTo(Item other) { return counted("compareTo", Integer.compare(key, other.key)); }
  }

  record Text(String text) implements CharSequence {
    @Override public int length() { return counted("length", text.length()); }
    @Override public char charAt(int index) { return counted("charAt", text.charAt(index)); }
    @Override public CharSequence subSequence(int from, int to) { return counted("subSequence", text.substring(from, to)); }
    @Override public String toString() { return counted("toString", text); }
  }

  static final Comparator<Object> ORDER = (a, b) -> counted("compare", Integer.compare(((Item) a).key, ((Item) b).key));

  /** An instance of an interface that hands each call on. */
  static Object delegate(Class<?> type, Object target) {
    return Proxy.newProxyInstance(null, new Class<?>[] {type}, (proxy, method, args) -> {
      try {
        return counted(method.getName(), method).invoke(target, args);
      } catch (InvocationTargetException e) {
        throw e.getCause();
      }
    });
  }

  /** An instance of a functional interface. That of `toArray` has to make arrays. */
  static Object function(Class<?> type, Random random, boolean makesArrays) {
    return Proxy.newProxyInstance(null, new Class<?>[] {type}, (proxy, method, args) -> {
      Class<?> result = counted(method.getName(), method).getReturnType();
      if (result.isPrimitive()) return result == void.class ? null : Samples.number(result, random, false);
      return makesArrays ? new Object[(int) args[0]] : random.nextInt(4) == 0 ? null : new Item(random.nextInt(6));
    });
  }
}
