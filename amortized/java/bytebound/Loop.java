package bytebound;

/** Ties an {@link Invariant} to its loop, as Java has no annotations on statements. */
public final class Loop {
  private Loop() {}

  /**
   * Marks the loop that follows this call. It does nothing at run time.
   *
   * @param id the {@link Invariant#id} of the loop's invariant, as a constant
   */
  public static void invariant(int id) {}
}
