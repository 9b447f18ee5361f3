import java.util.stream.*;

// The function of a stage writes when the stream is run.
public class LazyAbsent {
  //! hangs
  static void absentA(int n) {
    int[] done = {0};
    while (done[0] < n) {
      Stream<Integer> s = Stream.of(1).flatMap(x -> { done[0] = 0; return Stream.of(x); });
      done[0]++;
      s.toList();
    }
  }
}
