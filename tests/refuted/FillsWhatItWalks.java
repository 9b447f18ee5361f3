import java.util.*;
import java.util.concurrent.*;

// A callback adds to the very collection that is being walked.
public class FillsWhatItWalks {
  static int next;

  //! hangs
  static void captured(int n) {
    Queue<Integer> queue = new ConcurrentLinkedQueue<>(List.of(1, 2));
    queue.forEach(x -> queue.add(x));
  }

  //! hangs
  static void referenced(int n) {
    Queue<Integer> queue = new ConcurrentLinkedQueue<>(List.of(1, 2));
    queue.forEach(queue::add);
  }

  //! hangs
  static void throughView(int n) {
    Map<Integer, Integer> map = new ConcurrentSkipListMap<>(Map.of(-2, 0, -1, 0));
    map.values().forEach(x -> map.putIfAbsent(next++, 1));
  }

  static final Queue<Integer> PENDING = new ConcurrentLinkedQueue<>(List.of(1, 2));

  static void submit(Integer job) { PENDING.add(job); }

  //! hangs
  static void throughField(int n) { PENDING.forEach(FillsWhatItWalks::submit); }
}
