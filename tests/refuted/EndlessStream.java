import java.util.stream.*;

// The method makes a stream that has no end.
public class EndlessStream {
  //! hangs
  static int sortsFirst(int n) { return Stream.iterate(0, x -> x).sorted().limit(n).toList().size(); }

  //! hangs
  static int passesNone(int n) { return Stream.generate(() -> 1).filter(x -> false).limit(5).toList().size(); }
}
