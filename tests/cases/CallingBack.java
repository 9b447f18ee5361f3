import java.util.*;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;

/** Hangs that rest on what a callback writes. */
class CallingBack {
  static final class Marker implements Consumer<Object> {
    int seen;
    public void accept(Object item) { seen = 1; }
  }

  //! hangs
  static void writesOwnField(List<Object> list) {
    Marker marker = new Marker();
    list.forEach(marker);
    while (marker.seen == 1) {}
  }

  //! hangs
  //! pinned unknown: a function given to the call at line 25 adds to the collection that it walks
  static void feedsItsQueue() {
    Queue<Integer> queue = new ConcurrentLinkedQueue<>();
    queue.add(1);
    queue.add(2);
    queue.forEach(x -> queue.add(x));
  }

  //! hangs
  static void stepsBack() {
    ListIterator<Integer> items = List.of(1).listIterator();
    items.forEachRemaining(x -> items.previous());
  }

  int level;

  public void setLevel(int level) { this.level = level; }

  public void notifyThenWait(Runnable listener) { level = 1; listener.run(); waitForLevel(); }

  // The listener may set the level.
  //! ends-if
  private void waitForLevel() { while (level < 0) {} }
}
