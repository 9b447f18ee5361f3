package bytebound.plugin;

/** A goal ran to its end, and what it found should fail the build. */
public final class FindingsException extends Exception {
  private static final long serialVersionUID = 1L;

  FindingsException(String message) {
    super(message);
  }
}
