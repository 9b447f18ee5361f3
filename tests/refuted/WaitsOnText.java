// Another thread can append to a builder that the loop reads under a lock.
public class WaitsOnText {
  static final StringBuilder BUILDER = new StringBuilder();
  static final StringBuffer BUFFER = new StringBuffer();

  //! ends
  static void locked(int n) { for (;;) synchronized (BUILDER) { if (BUILDER.length() > 0) return; } }

  //! ends
  static void buffer(int n) { while (BUFFER.length() == 0) { } }
}
