package bytebound.runtime;

import java.net.URL;
import java.net.URLClassLoader;
import java.util.Map;

/** Defines the instrumented classes. Resources come from the original files. */
final class Loader extends URLClassLoader {
  static {
    registerAsParallelCapable();
  }

  /** Class files by binary name. */
  final Map<?, ?> classes;

  Loader(URL[] resources, Map<?, ?> classes) {
    super(resources, ClassLoader.getPlatformClassLoader());
    this.classes = classes;
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    if (name.equals(Frame.class.getName())) {
      return Frame.class;
    }
    if (classes.get(name) instanceof byte[] bytes) {
      return defineClass(name, bytes, 0, bytes.length);
    }
    throw new ClassNotFoundException(name);
  }
}
