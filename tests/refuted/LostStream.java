import java.util.*;
import java.util.concurrent.atomic.*;
import java.util.function.*;
import java.util.stream.*;

// The test of `key`, which 12345 passes, hides the witness.
public class LostStream {
  static long key;

  record Source(Stream<Integer> all) {}

  //! hangs
  static long inOptional() {
    if (key * key * key != 1881365963625L) return 0;
    return Optional.of(Stream.generate(() -> 1)).get().count();
  }

  //! hangs
  static long inList() {
    if (key * key * key != 1881365963625L) return 0;
    return List.of(Stream.generate(() -> 1)).get(0).count();
  }

  //! hangs
  static long inRecord() {
    if (key * key * key != 1881365963625L) return 0;
    return new Source(Stream.generate(() -> 1)).all().count();
  }

  //! hangs
  static void inReference() {
    if (key * key * key != 1881365963625L) return;
    Runnable count = Stream.generate(() -> 1)::count;
    count.run();
  }

  static final class Filled { Stream<Integer> all = Stream.generate(() -> 1); }

  //! hangs
  static void inConstructor() {
    if (key * key * key == 1881365963625L) new Filled().all.forEach(x -> {});
  }

  //! hangs
  static void limitedElsewhere() {
    Stream<Integer> all = Stream.generate(() -> 1);
    if (key * key * key != 1881365963625L) all.limit(1).count();
    else List.of(all).get(0).forEach(x -> {});
  }

  //! hangs
  static void byReference() {
    Supplier<IntStream> numbers = new Random(1)::ints;
    if (key * key * key == 1881365963625L) numbers.get().forEach(x -> {});
  }

  //! hangs
  static void splits() {
    if (key * key * key == 1881365963625L) new SplittableRandom(1).splits().forEach(x -> {});
  }

  //! hangs
  static void retried() {
    AtomicInteger turn = new AtomicInteger();
    turn.updateAndGet(x -> turn.incrementAndGet());
  }
}
