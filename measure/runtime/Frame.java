package bytebound.runtime;

/**
 * One activation of an instrumented method, which keeps it in a local variable and reports to it.
 * The public methods are the probes. A frame is reused by each later call at the same depth.
 */
public final class Frame {
  private final Track track;
  private final Frame caller;
  private final int depth;
  private final Fuel fuel;
  /** False while arguments are built, and below a class initialiser that is left out. */
  private final boolean counts;

  private Frame callee;
  private Context context;
  /** The offset of the last instruction here that may run other code. */
  private int site = Context.NO_SITE;

  Frame(Track track, Frame caller, Fuel fuel, boolean counts, Context context) {
    this.track = track;
    this.caller = caller;
    this.depth = caller == null ? 0 : caller.depth + 1;
    this.fuel = fuel;
    this.counts = counts;
    this.context = context;
  }

  /** The method's number comes in halves, which need no room in the constant pool. */
  public static Frame enter(int high, int low) {
    return Recording.track().top.call(number(high, low));
  }

  public static Frame enterInitialiser(int high, int low) {
    Track track = Recording.track();
    if (track.recording.countsInitialisers) {
      return track.top.call(number(high, low));
    }
    return track.top = new Frame(track, track.top, track.spareFuel, false, Context.root());
  }

  /** The only probe of a method that has no room for the others. */
  public static void enterUncounted(int high, int low, boolean isInitialiser) {
    Track track = Recording.track();
    if (track.top.counts && (track.recording.countsInitialisers || !isInitialiser)) {
      track.recording.uncounted.add(number(high, low));
    }
  }

  /** A call of a method whose result the bound names has returned. */
  public static void result(Object value, String method) {
    Track track = Recording.track();
    if (track.top.counts && track.recording.sizes != null) {
      track.recording.sizes.noteResult(method, value);
    }
  }

  public static void result(long value, String method) {
    result((Object) value, method);
  }

  private static int number(int high, int low) {
    return high << 16 | low & 0xffff;
  }

  private Frame call(int method) {
    if (callee == null) {
      boolean wasWeighing = track.weigh(false);
      callee = new Frame(track, this, fuel, counts, context);
      track.weigh(wasWeighing);
      if (counts) {
        track.deepest = callee.depth;
      }
    }
    if (counts) {
      callee.context = context.callee(method, site, track);
      callee.context.invocations++;
    }
    if (depth == 0) {
      track.weigh(true);
    }
    // Last, so that an overflow of the stack in here leaves the caller on top.
    return track.top = callee;
  }

  /** These instructions are next, and only the last of them can throw or jump. */
  public void run(int instructions) {
    context.instructions += instructions;
    if ((fuel.left -= instructions) < 0 && !fuel.refill()) {
      context.instructions += fuel.left;
      fuel.left = 0;
      track.recording.stopAtLimit(counts);
    }
  }

  /** The last of the instructions is at this offset, and may run other code. */
  public void run(int instructions, int offset) {
    site = offset & 0xffff;
    run(instructions);
  }

  public void allocated() {
    context.allocations++;
  }

  /** A new array of which this many dimensions are filled in. */
  public void allocated(Object array, int dimensions) {
    long arrays = 1;
    for (int level = 1; level <= dimensions; level++) {
      context.allocations += arrays;
      if (level == dimensions || ((Object[]) array).length == 0) {
        return;
      }
      arrays *= ((Object[]) array).length;
      array = ((Object[]) array)[0];
    }
  }

  /** An exception may have passed a constructor that could not report it. */
  public void caught() {
    track.top = this;
  }

  public void exit() {
    track.top = caller;
    if (depth == 1) {
      track.weigh(false);
      fuel.giveBack();
    }
  }

  /** Leaves this frame and all below it, which a constructor that throws may fail to do. */
  void unwind() {
    for (Frame frame = this; frame.caller != null; frame = frame.caller) {
      frame.exit();
    }
  }

  /** {@code Runtime.halt} is next, which runs no shutdown hook. */
  public void halting() {
    Host.leave();
  }
}
