package bytebound.plugin;

/** A goal could not give an answer. The message says why, and what to do. */
public final class ByteboundException extends Exception {
  private static final long serialVersionUID = 1L;

  /** Makes one with no underlying exception. */
  public ByteboundException(String message) {
    super(message);
  }

  /** Makes one that stems from {@code cause}. */
  public ByteboundException(String message, Throwable cause) {
    super(message, cause);
  }
}
