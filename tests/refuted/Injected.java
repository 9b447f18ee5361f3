import java.util.List;

// A framework fills a private field that no code writes.
public class Injected {
  private List<Integer> items;

  //! hangs
  public void drain() { while (!items.isEmpty()) {} }
}
