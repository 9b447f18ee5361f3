package bytebound.gradle;

import bytebound.plugin.ByteboundException;
import bytebound.plugin.FindingsException;
import bytebound.plugin.Goal;
import bytebound.plugin.Layout;
import bytebound.plugin.Runner;
import bytebound.plugin.Settings;
import java.io.File;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.ArrayList;
import javax.inject.Inject;
import org.gradle.api.DefaultTask;
import org.gradle.api.GradleException;
import org.gradle.api.file.ConfigurableFileCollection;
import org.gradle.api.file.DirectoryProperty;
import org.gradle.api.file.FileSystemLocation;
import org.gradle.api.file.ProjectLayout;
import org.gradle.api.provider.ListProperty;
import org.gradle.api.provider.Property;
import org.gradle.api.provider.Provider;
import org.gradle.api.tasks.Internal;
import org.gradle.api.tasks.TaskAction;
import org.gradle.api.tasks.UntrackedTask;
import org.gradle.api.tasks.VerificationException;
import org.gradle.jvm.toolchain.JavaLauncher;

/** Runs one goal on one project. */
@UntrackedTask(because = "bytebound.toml names files that Gradle cannot see; bytebound has a cache")
public abstract class ByteboundTask extends DefaultTask {
  private final Goal goal;
  private final ByteboundExtension extension;
  private final ProjectLayout project;

  /** Only {@link ByteboundPlugin} makes these tasks. */
  @Inject
  public ByteboundTask(Goal goal, ByteboundExtension extension, ProjectLayout project) {
    this.goal = goal;
    this.extension = extension;
    this.project = project;
  }

  /** More options for the command line of this task alone. */
  @Internal
  public abstract ListProperty<String> getArguments();

  /** The JDK whose classes the code calls. By default, the project's toolchain. */
  @Internal
  public abstract Property<JavaLauncher> getLauncher();

  /** The artifact for this platform, unless the build names an executable. */
  @Internal
  public abstract ConfigurableFileCollection getBinary();

  /** The folder up to which {@code bytebound.toml} is sought. */
  @Internal
  public abstract DirectoryProperty getRootDirectory();

  /** Runs the goal. */
  @TaskAction
  public void run() {
    // Without this, an Android project would look like one that has no code.
    if (extension.getClasses().isEmpty()) {
      throw new GradleException(
          "bytebound knows of no classes; apply the `java` plug-in, or set `bytebound.classes`");
    }
    File output = project.getBuildDirectory().dir("bytebound").get().getAsFile();
    File root = getRootDirectory().get().getAsFile();
    Layout layout =
        new Layout(project.getProjectDirectory().getAsFile(), root, output)
            .classes(extension.getClasses())
            .modules(extension.getModules())
            .classpath(extension.getClasspath())
            .sources(extension.getSources());
    GradleHost host = new GradleHost(getLogger(), getBinary());
    try {
      new Runner(goal, layout, settings(), host).run(javaHome());
    } catch (FindingsException e) {
      throw new VerificationException(e.getMessage());
    } catch (ByteboundException e) {
      throw new GradleException(e.getMessage(), e.getCause());
    }
  }

  private Settings settings() {
    Settings settings = new Settings();
    settings.executable = path(extension.getExecutable());
    settings.baseline = path(extension.getBaseline());
    settings.config = path(extension.getConfig());
    settings.world = extension.getWorld().getOrNull();
    settings.gate = extension.getGate().get();
    settings.cache = path(extension.getCache());
    settings.failOnFindings = extension.getFailOnFindings().get();
    settings.arguments = new ArrayList<>(extension.getArguments().get());
    settings.arguments.addAll(getArguments().get());
    return settings;
  }

  private Path javaHome() {
    if (!getLauncher().isPresent()) {
      return Paths.get(System.getProperty("java.home"));
    }
    return getLauncher().get().getMetadata().getInstallationPath().getAsFile().toPath();
  }

  private static Path path(Provider<? extends FileSystemLocation> location) {
    return location.isPresent() ? location.get().getAsFile().toPath() : null;
  }
}
