import java.lang.reflect.Executable;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Names classes and methods as contracts do. A method is its name and parameters: `get(I)`. */
final class Signatures {
  private static final Map<String, Optional<Class<?>>> LOADED = new HashMap<>();
  private static final Map<Class<?>, Map<String, Method>> METHODS = new HashMap<>();

  private Signatures() {}

  static String of(Executable code) {
    StringBuilder text = new StringBuilder(code instanceof Method ? code.getName() : "<init>").append('(');
    for (Class<?> parameter : code.getParameterTypes()) text.append(parameter.descriptorString());
    return text.append(')').toString();
  }

  static String name(String method) {
    return method.substring(0, method.indexOf('('));
  }

  /** Null if this JDK has no such class. */
  static Class<?> load(String name) {
    return LOADED.computeIfAbsent(name, absent -> {
      try {
        return Optional.of(Class.forName(name));
      } catch (ClassNotFoundException e) {
        return Optional.empty();
      }
    }).orElse(null);
  }

  static boolean isPublic(Class<?> type) {
    return Modifier.isPublic(type.getModifiers());
  }

  static boolean isVisible(Executable code) {
    return (code.getModifiers() & (Modifier.PUBLIC | Modifier.PROTECTED)) != 0;
  }

  /** The public and protected methods that a class declares or inherits, each in its narrowest form. */
  static Map<String, Method> methods(Class<?> type) {
    return METHODS.computeIfAbsent(type, absent -> {
      Map<String, Method> found = new TreeMap<>();
      for (Method method : type.getMethods()) found.merge(of(method), method, Signatures::narrower);
      for (Class<?> above = type; above != null; above = above.getSuperclass()) {
        for (Method method : above.getDeclaredMethods()) {
          if (isVisible(method)) found.putIfAbsent(of(method), method);
        }
      }
      // Otherwise a call from another class than the last allocates, to note that it has access.
      found.values().forEach(Method::trySetAccessible);
      return found;
    });
  }

  private static Method narrower(Method a, Method b) {
    if (a.isBridge() != b.isBridge()) return a.isBridge() ? b : a;
    return a.getReturnType().isAssignableFrom(b.getReturnType()) ? b : a;
  }
}
