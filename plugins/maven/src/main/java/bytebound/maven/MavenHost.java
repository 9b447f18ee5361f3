package bytebound.maven;

import bytebound.plugin.Binary;
import bytebound.plugin.ByteboundException;
import bytebound.plugin.Goal;
import bytebound.plugin.Host;
import java.nio.file.Path;
import org.apache.maven.execution.MavenSession;
import org.apache.maven.plugin.logging.Log;
import org.apache.maven.project.MavenProject;
import org.eclipse.aether.RepositorySystem;
import org.eclipse.aether.artifact.Artifact;
import org.eclipse.aether.artifact.DefaultArtifact;
import org.eclipse.aether.resolution.ArtifactRequest;
import org.eclipse.aether.resolution.ArtifactResolutionException;

/** Maven's log and repositories. */
final class MavenHost implements Host {
  private final Log log;
  private final RepositorySystem repositories;
  private final MavenSession session;
  private final MavenProject project;
  private final String version;

  MavenHost(
      Log log,
      RepositorySystem repositories,
      MavenSession session,
      MavenProject project,
      String version) {
    this.log = log;
    this.repositories = repositories;
    this.session = session;
    this.project = project;
    this.version = version;
  }

  /** The binary comes from the plug-in repositories, as the plug-in did. */
  @Override
  public Path resolveBinary() throws ByteboundException {
    String classifier = Binary.classifier();
    Artifact artifact =
        new DefaultArtifact(Binary.GROUP, Binary.ARTIFACT, classifier, Binary.EXTENSION, version);
    ArtifactRequest request =
        new ArtifactRequest(artifact, project.getRemotePluginRepositories(), null);
    try {
      return repositories
          .resolveArtifact(session.getRepositorySession(), request)
          .getArtifact()
          .getFile()
          .toPath();
    } catch (ArtifactResolutionException e) {
      throw new ByteboundException(
          "cannot resolve " + artifact + "; add a repository that has it, or " + Binary.REMEDY, e);
    }
  }

  @Override
  public String commandFor(Goal goal) {
    return "`mvn compile bytebound:" + goal + "`";
  }

  @Override
  public void info(String line) {
    log.info(line);
  }

  @Override
  public void warn(String line) {
    log.warn(line);
  }

  @Override
  public void error(String line) {
    log.error(line);
  }

  @Override
  public void debug(String line) {
    log.debug(line);
  }
}
