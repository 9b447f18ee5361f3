package bytebound.maven;

import bytebound.plugin.ByteboundException;
import bytebound.plugin.FindingsException;
import bytebound.plugin.Goal;
import bytebound.plugin.Host;
import bytebound.plugin.Layout;
import bytebound.plugin.Runner;
import bytebound.plugin.Settings;
import java.io.File;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import org.apache.maven.artifact.Artifact;
import org.apache.maven.execution.MavenSession;
import org.apache.maven.plugin.AbstractMojo;
import org.apache.maven.plugin.MojoExecutionException;
import org.apache.maven.plugin.MojoFailureException;
import org.apache.maven.plugins.annotations.Component;
import org.apache.maven.plugins.annotations.Parameter;
import org.apache.maven.project.MavenProject;
import org.apache.maven.toolchain.Toolchain;
import org.apache.maven.toolchain.ToolchainManager;
import org.eclipse.aether.RepositorySystem;

/** The parameters of every goal, and where Maven keeps a module's files. */
public abstract class ByteboundMojo extends AbstractMojo {
  /** Whether to do nothing. */
  @Parameter(property = "bytebound.skip", defaultValue = "false")
  private boolean skip;

  /** The binary to run, in place of the artifact for this platform. */
  @Parameter(property = "bytebound.executable")
  private File executable;

  /** The report that {@code diff} and {@code check} compare with. */
  @Parameter(
      property = "bytebound.baseline",
      defaultValue = "${project.basedir}/" + Settings.BASELINE)
  private File baseline;

  /** The configuration. By default, the nearest {@code bytebound.toml} up to the build's root. */
  @Parameter(property = "bytebound.config")
  private File config;

  /** {@code open} or {@code closed}. By default that of the configuration, or else closed. */
  @Parameter(property = "bytebound.world")
  private String world;

  /** What fails {@code diff}: {@code growth} or {@code strict}. */
  @Parameter(property = "bytebound.gate", defaultValue = Settings.GATE)
  private String gate;

  /** The folder of cached results. By default it is in the build folder. */
  @Parameter(property = "bytebound.cache")
  private File cache;

  /** Whether findings fail the build. An error always does. */
  @Parameter(property = "bytebound.failOnFindings", defaultValue = "true")
  private boolean failOnFindings;

  /** More options for the command line. */
  @Parameter(property = "bytebound.arguments")
  private List<String> arguments = new ArrayList<>();

  @Parameter(defaultValue = "${project}", readonly = true)
  private MavenProject project;

  @Parameter(defaultValue = "${session}", readonly = true)
  private MavenSession session;

  @Parameter(defaultValue = "${plugin.version}", readonly = true)
  private String version;

  @Component private RepositorySystem repositories;

  @Component private ToolchainManager toolchains;

  abstract Goal goal();

  @Override
  public final void execute() throws MojoExecutionException, MojoFailureException {
    if (skip || "pom".equals(project.getPackaging())) {
      getLog().info("Skipped: " + (skip ? "skip is set" : "a pom module has no classes"));
      return;
    }
    Host host = new MavenHost(getLog(), repositories, session, project, version);
    Layout layout = layout();
    try {
      // `mvn bytebound:diff` compiles nothing, and would judge the code as it was.
      if (session.getGoals().stream().allMatch(name -> name.contains(":")) && layout.isStale()) {
        throw new ByteboundException(
            "the classes are older than the sources; run " + host.commandFor(goal()));
      }
      new Runner(goal(), layout, settings(), host).run(javaHome());
    } catch (FindingsException e) {
      throw new MojoFailureException(e.getMessage(), e);
    } catch (ByteboundException e) {
      throw new MojoExecutionException(e.getMessage(), e);
    }
  }

  private Layout layout() {
    List<File> modules = new ArrayList<>();
    List<File> classpath = new ArrayList<>();
    for (Artifact artifact : project.getArtifacts()) {
      if (artifact.getArtifactHandler().isAddedToClasspath() && artifact.getFile() != null) {
        (isModule(artifact) ? modules : classpath).add(artifact.getFile());
      }
    }
    List<File> sources = new ArrayList<>();
    project.getCompileSourceRoots().forEach(root -> sources.add(new File(root)));
    // These compilers write to the same folder as javac, but need not register their sources.
    for (String language : Arrays.asList("kotlin", "scala", "groovy")) {
      sources.add(new File(project.getBasedir(), "src/main/" + language));
    }
    File output = new File(project.getBuild().getDirectory(), "bytebound");
    return new Layout(project.getBasedir(), root(), output)
        .classes(Collections.singleton(new File(project.getBuild().getOutputDirectory())))
        .modules(modules)
        .classpath(classpath)
        .sources(sources);
  }

  /**
   * Returns whether the artifact is a part of this project. The group counts as well as the
   * reactor, so that a module gives the same answer when it is built alone.
   */
  private boolean isModule(Artifact artifact) {
    return artifact.getGroupId().equals(project.getGroupId())
            && artifact.getBaseVersion().equals(project.getVersion())
        || session.getAllProjects().stream()
            .anyMatch(
                module ->
                    module.getGroupId().equals(artifact.getGroupId())
                        && module.getArtifactId().equals(artifact.getArtifactId())
                        && module.getVersion().equals(artifact.getBaseVersion()));
  }

  /** Returns the folder of the topmost parent on disk, wherever Maven was started. */
  private File root() {
    MavenProject top = project;
    while (top.getParent() != null && top.getParent().getBasedir() != null) {
      top = top.getParent();
    }
    return top.getBasedir();
  }

  private Settings settings() {
    Settings settings = new Settings();
    settings.executable = path(executable);
    settings.baseline = path(baseline);
    settings.config = path(config);
    settings.world = world;
    settings.gate = gate;
    settings.cache = path(cache);
    settings.failOnFindings = failOnFindings;
    settings.arguments = new ArrayList<>(arguments);
    // Maven reads an empty element as null.
    settings.arguments.removeIf(Objects::isNull);
    return settings;
  }

  /** Returns the JDK of the build's toolchain, or else the one that runs Maven. */
  private Path javaHome() {
    Toolchain toolchain = toolchains.getToolchainFromBuildContext("jdk", session);
    String java = toolchain == null ? null : toolchain.findTool("java");
    if (java == null) {
      return Paths.get(System.getProperty("java.home"));
    }
    return Paths.get(java).getParent().getParent();
  }

  private static Path path(File file) {
    return file == null ? null : file.toPath();
  }
}
