package bytebound.plugin;

import java.nio.file.Path;

/** The build tool, as the shared code sees it. */
public interface Host {
  /** Returns the artifact that {@link Binary} describes, from the build's repositories. */
  Path resolveBinary() throws ByteboundException;

  /** Returns what a user types to compile and then run this goal. */
  String commandFor(Goal goal);

  /** Shows a line that a build prints by default. */
  void info(String line);

  /** Shows a warning. */
  void warn(String line);

  /** Shows a line that explains a failure. */
  void error(String line);

  /** Shows a line only in a verbose build. */
  void debug(String line);
}
