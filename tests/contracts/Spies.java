import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.io.StringWriter;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Constructor;
import java.net.URI;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import javax.tools.FileObject;
import javax.tools.ForwardingJavaFileManager;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileManager;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.ToolProvider;

/** Compiles the classes of spies in memory, and makes their instances. */
final class Spies {
  private static final Map<Class<?>, Class<?>> CLASSES = new HashMap<>();

  private Spies() {}

  /** Gives a spy to each of these types that can have one. */
  static void generate(Collection<Class<?>> types) throws IllegalAccessException {
    List<Class<?>> missing = new ArrayList<>(types);
    missing.removeIf(type -> has(type) || !SpySource.isExtensible(type));
    if (missing.isEmpty()) return;
    Map<String, ByteArrayOutputStream> compiled = compile(missing);
    for (Class<?> type : missing) {
      CLASSES.put(type, MethodHandles.lookup().defineClass(compiled.get(SpySource.nameFor(type)).toByteArray()));
    }
  }

  static boolean has(Class<?> type) {
    return CLASSES.containsKey(type);
  }

  static Class<?> classFor(Class<?> type) {
    return CLASSES.get(type);
  }

  /** A subclass that is made by the first constructor which takes these arguments. */
  static <T> T heir(Class<T> type, Object... arguments) {
    if (!has(type)) throw new IllegalStateException(type + " has no spy");
    for (Constructor<?> constructor : classFor(type).getConstructors()) {
      if (!accepts(constructor.getParameterTypes(), arguments)) continue;
      try {
        return type.cast(constructor.newInstance(arguments));
      } catch (ReflectiveOperationException e) {
        throw new IllegalStateException(e);
      }
    }
    throw new IllegalStateException(type + " has no such constructor");
  }

  /** A spy whose abstract methods are those of `delegate`. */
  static <T> T over(Class<T> type, Object delegate) {
    T spy = heir(type);
    ((Spy) spy).spyState().delegate = delegate;
    return spy;
  }

  /** A spy whose abstract methods return what `answer` makes of their arguments. */
  static <T> T answering(Class<T> type, Function<Object[], Object> answer) {
    T spy = heir(type);
    ((Spy) spy).spyState().answer = answer;
    return spy;
  }

  private static boolean accepts(Class<?>[] parameters, Object[] arguments) {
    if (parameters.length != arguments.length) return false;
    for (int i = 0; i < parameters.length; i++) {
      Class<?> boxed = MethodType.methodType(parameters[i]).wrap().returnType();
      if (arguments[i] != null && !boxed.isInstance(arguments[i])) return false;
    }
    return true;
  }

  private static Map<String, ByteArrayOutputStream> compile(List<Class<?>> types) {
    Map<String, ByteArrayOutputStream> compiled = new HashMap<>();
    JavaCompiler javac = ToolProvider.getSystemJavaCompiler();
    JavaFileManager files = new ForwardingJavaFileManager<>(javac.getStandardFileManager(null, null, null)) {
      @Override
      public JavaFileObject getJavaFileForOutput(Location where, String name, JavaFileObject.Kind kind,
          FileObject from) {
        return new SimpleJavaFileObject(URI.create("memory:///" + name + kind.extension), kind) {
          @Override
          public OutputStream openOutputStream() {
            return compiled.computeIfAbsent(name, absent -> new ByteArrayOutputStream());
          }
        };
      }
    };
    StringWriter said = new StringWriter();
    List<String> options = List.of("-proc:none", "-g:none", "-nowarn");
    if (!javac.getTask(said, files, null, options, null, types.stream().map(Spies::source).toList()).call()) {
      throw new IllegalStateException("the spies do not compile:\n" + said);
    }
    return compiled;
  }

  private static JavaFileObject source(Class<?> type) {
    URI name = URI.create("memory:///" + SpySource.nameFor(type) + ".java");
    return new SimpleJavaFileObject(name, JavaFileObject.Kind.SOURCE) {
      @Override
      public CharSequence getCharContent(boolean ignoresErrors) {
        return SpySource.of(type);
      }
    };
  }
}
