package bytebound.maven;

import bytebound.plugin.Goal;
import org.apache.maven.plugins.annotations.LifecyclePhase;
import org.apache.maven.plugins.annotations.Mojo;
import org.apache.maven.plugins.annotations.ResolutionScope;

/** Fails if an input makes a public method hang, overflow, exhaust the heap or crawl. */
@Mojo(
    name = "audit",
    defaultPhase = LifecyclePhase.VERIFY,
    requiresDependencyResolution = ResolutionScope.COMPILE_PLUS_RUNTIME,
    threadSafe = true)
public final class AuditMojo extends ByteboundMojo {
  @Override
  Goal goal() {
    return Goal.AUDIT;
  }
}
