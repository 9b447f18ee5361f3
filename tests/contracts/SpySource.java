import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;

/** Writes the source of a subclass of a class or an interface: a spy, or the heir in a probe. */
final class SpySource {
  private SpySource() {}

  static String nameFor(Class<?> type) {
    return "Spy_" + type.getName().replaceAll("[.$]", "_");
  }

  static boolean isExtensible(Class<?> type) {
    if (!Signatures.isPublic(type) || Modifier.isFinal(type.getModifiers()) || type.isSealed()) return false;
    if (type == Enum.class || type == Record.class) return false;
    // Its `compareTo` takes a Delayed, which reflection does not show.
    if (type == java.util.concurrent.Delayed.class) return false;
    for (Constructor<?> constructor : type.getDeclaredConstructors()) {
      if (Signatures.isVisible(constructor)) return true;
    }
    return type.isInterface();
  }

  static String of(Class<?> type) {
    String name = nameFor(type), parent = type.getCanonicalName();
    StringBuilder source = new StringBuilder("public class " + name);
    source.append(type.isInterface() ? " implements " + parent + ", Spy" : " extends " + parent + " implements Spy");
    // The field has no initialiser, since a constructor of the JDK may call an override first.
    source.append(" {\nSpy.State spyState;\n");
    source.append("public Spy.State spyState() { return spyState == null ? spyState = new Spy.State() : spyState; }\n");
    for (Constructor<?> constructor : type.getDeclaredConstructors()) {
      if (!Signatures.isVisible(constructor)) continue;
      source.append("public " + name + heading(constructor) + " { super(" + arguments(constructor) + "); }\n");
    }
    Map<String, Method> methods = new TreeMap<>(Signatures.methods(Object.class));
    methods.putAll(Signatures.methods(type));
    methods.forEach((signature, method) -> {
      boolean isFixed = (method.getModifiers() & (Modifier.STATIC | Modifier.FINAL)) != 0;
      if (!isFixed && !method.isBridge() && !signature.equals("finalize()")) {
        source.append(override(type, signature, method));
      }
    });
    return source.append(bridge(type, methods)).append("}\n").toString();
  }

  /**
   * A class `Heir` in which the method with this signature never returns. Its abstract methods may
   * return anything, and it inherits the others.
   */
  static String spinning(Class<?> type, String signature, String more) {
    StringBuilder source = new StringBuilder("final class Heir ");
    source.append(type.isInterface() ? "implements " : "extends ").append(type.getCanonicalName());
    source.append(" {\npublic static Object any;\npublic static long number;\npublic static boolean flag;\n" + more);
    for (Constructor<?> constructor : type.getDeclaredConstructors()) {
      if (!Signatures.isVisible(constructor)) continue;
      source.append("Heir" + heading(constructor) + " { super(" + arguments(constructor) + "); }\n");
    }
    Map<String, Method> methods = new TreeMap<>(Signatures.methods(Object.class));
    methods.putAll(Signatures.methods(type));
    methods.forEach((own, method) -> {
      boolean isMissing = Modifier.isAbstract(method.getModifiers()) && !Signatures.methods(Object.class).containsKey(own);
      if (!own.equals(signature) && !isMissing) return;
      Class<?> result = resultIn(type, method);
      String body = own.equals(signature) ? "for (;;) {}" : result == void.class ? "" : "return " + anything(result) + ";";
      source.append("public " + result.getCanonicalName() + " " + method.getName() + heading(method) + " { " + body + " }\n");
    });
    return source.append(bridge(type, methods)).append("}\n").toString();
  }

  /** An expression in `Heir` that may have any value of this type. */
  static String anything(Class<?> type) {
    return "(" + type.getCanonicalName() + ") " + (type == boolean.class ? "flag" : type.isPrimitive() ? "number" : "any");
  }

  /** A generic interface is implemented raw, which hides from javac the bridge that it has. */
  private static String bridge(Class<?> type, Map<String, Method> methods) {
    Method bridge = methods.get("compareTo(Ljava/lang/Object;)");
    if (bridge == null || !bridge.isBridge() || type.getTypeParameters().length == 0) return "";
    return "public int compareTo(Object other) { return compareTo((" + type.getCanonicalName() + ") other); }\n";
  }

  private static String override(Class<?> type, String signature, Method method) {
    String result = resultIn(type, method).getCanonicalName(), quoted = '"' + signature + '"';
    String body;
    if (Modifier.isAbstract(method.getModifiers())) {
      body = "Recorder.answer(this, " + quoted + ", new Object[] {" + arguments(method) + "})";
    } else {
      String parent = type.isInterface() && method.isDefault() ? type.getCanonicalName() + ".super." : "super.";
      body = parent + method.getName() + "(" + arguments(method) + ")";
    }
    return "public " + result + " " + method.getName() + heading(method) + " { Recorder.enter(this, " + quoted
        + "); try { " + (result.equals("void") ? "" : "return (" + result + ") ") + body
        + "; } finally { Recorder.leave(); } }\n";
  }

  /** A class such as IntStream binds the type variable that a method which it inherits returns. */
  private static Class<?> resultIn(Class<?> type, Method method) {
    int at = List.of(method.getDeclaringClass().getTypeParameters()).indexOf(method.getGenericReturnType());
    for (Type parent : type.getGenericInterfaces()) {
      if (at >= 0 && parent instanceof ParameterizedType bound && bound.getRawType() == method.getDeclaringClass()
          && bound.getActualTypeArguments()[at] instanceof Class<?> result) {
        return result;
      }
    }
    return method.getReturnType();
  }

  private static String heading(Executable code) {
    StringJoiner parameters = new StringJoiner(", ", "(", ")");
    Class<?>[] types = code.getParameterTypes();
    for (int i = 0; i < types.length; i++) parameters.add(types[i].getCanonicalName() + " a" + i);
    StringJoiner thrown = new StringJoiner(", ", " throws ", "").setEmptyValue("");
    for (Class<?> exception : code.getExceptionTypes()) thrown.add(exception.getCanonicalName());
    return parameters.toString() + thrown;
  }

  private static String arguments(Executable code) {
    StringJoiner arguments = new StringJoiner(", ");
    for (int i = 0; i < code.getParameterCount(); i++) arguments.add("a" + i);
    return arguments.toString();
  }
}
