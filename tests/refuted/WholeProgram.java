import java.lang.reflect.Proxy;
import java.util.List;
import java.util.stream.Stream;

// Objects that a lambda or a proxy makes in a whole program.
public class WholeProgram {
  record Row(int[] cells) {}

  static class NewA {
    //! hangs
    public static void main(String[] args) {
      List<Row> rows = Stream.of(1).map(x -> new Row(new int[1])).toList();
      for (Row row : rows) while (row.cells()[0] == 0) {}
    }
  }

  public interface Service { void run(); }

  static class Plain implements Service { public void run() {} }

  static class ProxyA {
    //! hangs
    public static void main(String[] args) {
      Class<?>[] types = {Service.class};
      Object proxy = Proxy.newProxyInstance(Service.class.getClassLoader(), types, (p, m, a) -> { while (true) {} });
      ((Service) proxy).run();
    }
  }
}
