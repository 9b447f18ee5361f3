import java.lang.reflect.Proxy;

// A dynamic proxy implements an interface that no client can see.
public class Proxied {
  interface Task { void go(); }
  static final class Plain implements Task { public void go() {} }

  static void use(Task task) { task.go(); }

  //! hangs
  static void spins() {
    Class<?>[] types = {Task.class};
    use((Task) Proxy.newProxyInstance(Task.class.getClassLoader(), types, (p, m, a) -> { for (;;) {} }));
  }
}
