package bytebound.runtime;

/**
 * A node of the calling-context tree: a method, as reached through one chain of call sites.
 *
 * <p>Recursion can make as many contexts as calls. Once the tree is too large or too deep, a new
 * call is charged to the nearest caller that is the same method, or else to a context at the top.
 * The totals stay exact.
 */
final class Context {
  static final int NO_SITE = -1;
  private static final int MOST_CONTEXTS = 100_000;
  private static final int DEEPEST = 256;

  private record Edge(int method, int site, Context target, Edge next) {}

  final Context parent;
  final int method;
  final int site;
  private final int depth;
  private Edge edges;

  long invocations;
  long instructions;
  long allocations;
  /** Its position in the answer. */
  int index = -1;

  private Context(Context parent, int method, int site) {
    this.parent = parent;
    this.method = method;
    this.site = site;
    depth = parent == null ? 0 : parent.depth + 1;
  }

  static Context root() {
    return new Context(null, -1, NO_SITE);
  }

  Context callee(int method, int site, Track track) {
    for (Edge edge = edges; edge != null; edge = edge.next) {
      if (edge.method == method && edge.site == site) {
        return edge.target;
      }
    }
    boolean wasWeighing = track.weigh(false);
    edges = new Edge(method, site, place(method, site, track), edges);
    track.weigh(wasWeighing);
    return edges.target;
  }

  private Context place(int method, int site, Track track) {
    Recording recording = track.recording;
    boolean isFull = parent != null && (depth >= DEEPEST || recording.size.get() >= MOST_CONTEXTS);
    recording.isAbridged |= isFull;
    if (isFull || recording.folds) {
      for (Context above = this; above != null; above = above.parent) {
        if (above.method == method) {
          return above;
        }
      }
    }
    if (isFull) {
      return track.root.callee(method, NO_SITE, track);
    }
    Context child = new Context(this, method, site);
    recording.size.incrementAndGet();
    track.contexts.add(child);
    return child;
  }
}
