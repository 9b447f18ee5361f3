package bytebound.runtime;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/** The counts of one run, over all threads. */
final class Recording {
  /** Code that is not counted may run this long under any limit. */
  private static final long LEAST_SPARE = 100_000_000;

  private static volatile Recording active;

  final boolean counts;
  final boolean countsInitialisers;
  final boolean folds;
  final boolean weighs;
  final AtomicLong pool;
  final AtomicLong sparePool;
  final AtomicInteger size = new AtomicInteger();
  final Set<Integer> uncounted = new ConcurrentSkipListSet<>();
  boolean isAbridged;
  /** Null unless this is the call that is measured. */
  volatile Sizes sizes;

  private final Consumer<Boolean> onLimit;
  private final Queue<Track> tracks = new ConcurrentLinkedQueue<>();
  private final ThreadLocal<Track> own = ThreadLocal.withInitial(this::newTrack);
  private Track first;

  /** {@code onLimit} learns whether it was counted code that reached the limit. */
  Recording(Job job, boolean counts, Consumer<Boolean> onLimit) {
    this.counts = counts;
    this.onLimit = onLimit;
    countsInitialisers = job.isProgram();
    folds = job.folds();
    weighs = counts && job.weighs();
    pool = new AtomicLong(job.limit());
    sparePool = new AtomicLong(Math.max(job.limit(), LEAST_SPARE));
  }

  /** From now on, calls report here. Those of the current thread are the fastest. */
  void start() {
    first = own.get();
    active = this;
  }

  static Track track() {
    Recording recording = active;
    return recording.first.thread == Thread.currentThread() ? recording.first : recording.own.get();
  }

  private Track newTrack() {
    Track track = new Track(this);
    tracks.add(track);
    return track;
  }

  /** Never returns. An exception could be caught, and would run {@code finally} blocks. */
  void stopAtLimit(boolean wasCounted) {
    onLimit.accept(wasCounted);
    while (true) {
      Thread.interrupted();
      LockSupport.park();
    }
  }

  /** The call that the current thread made is over. */
  void unwind() {
    first.top.unwind();
  }

  /** What all threads have used so far. */
  long count(String metric) {
    long sum = 0;
    for (Track track : tracks) {
      if (weighs) {
        sum += track.scale.bytes;
        continue;
      }
      for (Context at : track.contexts) {
        sum += metric.equals("instructions") ? at.instructions : at.allocations;
      }
    }
    return sum;
  }

  Map<String, Object> readings() {
    List<Object> rows = new ArrayList<>();
    int deepest = 0;
    boolean threaded = false;
    for (Track track : tracks) {
      deepest = Math.max(deepest, track.deepest);
      threaded |= track != first && track.deepest > 0;
      for (Context at : track.contexts) {
        at.index = rows.size();
        rows.add(
            List.of(
                at.parent.index, at.method, at.site,
                at.invocations, at.instructions, at.allocations));
      }
    }
    return Map.of(
        "contexts", rows,
        "stack", deepest,
        "threaded", threaded,
        "abridged", isAbridged,
        "uncounted", uncounted);
  }
}
