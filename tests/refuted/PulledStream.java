import java.util.*;
import java.util.stream.*;

// A stage runs when the stream's iterator is pulled.
public class PulledStream {
  static int tick(int x) { return x; }

  //! ends metric=calls:tick costs=100 size=100
  static void pulled(int n) {
    Iterator<Integer> items = IntStream.range(0, n).mapToObj(PulledStream::tick).iterator();
    while (items.hasNext()) items.next();
  }
}
