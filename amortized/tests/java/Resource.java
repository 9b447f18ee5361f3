package bytebound;

/** Stands in for the shipped class, and counts. */
public final class Resource {
  public static int consumed;

  public static void consume() { consumed++; }
}
