package bytebound;

/** A resource whose meaning is up to the program: a request, a comparison, a packet. */
public final class Resource {
  private Resource() {}

  /** Spends one token of the metric {@code consume}. It does nothing at run time. */
  public static void consume() {}
}
