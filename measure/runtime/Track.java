package bytebound.runtime;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** What one thread did in one recording. No other thread writes to it. */
final class Track {
  final Thread thread = Thread.currentThread();
  final Recording recording;
  final Fuel spareFuel;
  final Context root = Context.root();
  /** Each after its parent. */
  final Queue<Context> contexts = new ConcurrentLinkedQueue<>();

  /** Null unless bytes are counted. */
  final Scale scale;

  Frame top;
  int deepest;

  Track(Recording recording) {
    this.recording = recording;
    spareFuel = new Fuel(recording.sparePool);
    Fuel fuel = recording.counts ? new Fuel(recording.pool) : spareFuel;
    top = new Frame(this, null, fuel, recording.counts, root);
    scale = recording.weighs ? new Scale() : null;
  }

  /** Starts or stops the count of bytes, and tells whether it was running. */
  boolean weigh(boolean on) {
    return scale != null && scale.turn(on);
  }
}
