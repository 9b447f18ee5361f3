package bytebound.maven;

import bytebound.plugin.Goal;
import org.apache.maven.plugins.annotations.Mojo;
import org.apache.maven.plugins.annotations.ResolutionScope;

/** Writes the baseline. It has no default phase, as in every build it would accept anything. */
@Mojo(
    name = "baseline",
    requiresDependencyResolution = ResolutionScope.COMPILE_PLUS_RUNTIME,
    threadSafe = true)
public final class BaselineMojo extends ByteboundMojo {
  @Override
  Goal goal() {
    return Goal.BASELINE;
  }
}
