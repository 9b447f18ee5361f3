package bytebound.gradle;

import bytebound.plugin.Goal;
import bytebound.plugin.Host;
import java.nio.file.Path;
import org.gradle.api.file.FileCollection;
import org.gradle.api.logging.Logger;

/** Gradle's log and repositories. */
final class GradleHost implements Host {
  private final Logger logger;
  private final FileCollection binary;

  GradleHost(Logger logger, FileCollection binary) {
    this.logger = logger;
    this.binary = binary;
  }

  @Override
  public Path resolveBinary() {
    return binary.getSingleFile().toPath();
  }

  @Override
  public String commandFor(Goal goal) {
    return "`gradle " + ByteboundPlugin.taskName(goal) + "`";
  }

  @Override
  public void info(String line) {
    logger.lifecycle(line);
  }

  @Override
  public void warn(String line) {
    logger.warn(line);
  }

  @Override
  public void error(String line) {
    logger.error(line);
  }

  @Override
  public void debug(String line) {
    logger.info(line);
  }
}
