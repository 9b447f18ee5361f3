import java.util.stream.*;

// A function of a stage gives a stream that has no end.
public class NestedEndless {
  //! hangs
  static void flat(int n) { Stream.of(1).flatMap(x -> Stream.generate(() -> 1)).forEach(x -> { }); }
}
