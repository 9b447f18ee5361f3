package bytebound.gradle;

import bytebound.plugin.Binary;
import bytebound.plugin.ByteboundException;
import bytebound.plugin.Goal;
import bytebound.plugin.Settings;
import java.util.Collections;
import java.util.concurrent.Callable;
import org.gradle.api.GradleException;
import org.gradle.api.Plugin;
import org.gradle.api.Project;
import org.gradle.api.artifacts.Configuration;
import org.gradle.api.file.FileCollection;
import org.gradle.api.plugins.JavaPlugin;
import org.gradle.language.base.plugins.LifecycleBasePlugin;

/** Adds the extension and the tasks, and makes {@code check} depend on the gate. */
public final class ByteboundPlugin implements Plugin<Project> {
  @Override
  public void apply(Project project) {
    ByteboundExtension extension =
        project.getExtensions().create("bytebound", ByteboundExtension.class);
    extension
        .getBaseline()
        .convention(project.getLayout().getProjectDirectory().file(Settings.BASELINE));
    extension.getGate().convention(Settings.GATE);
    extension.getFailOnFindings().convention(true);

    FileCollection binary = binary(project, extension);
    for (Goal goal : Goal.values()) {
      project
          .getTasks()
          .register(taskName(goal), ByteboundTask.class, goal, extension)
          .configure(task -> configure(project, task, goal, extension, binary));
    }
    project.getPlugins().withType(JavaPlugin.class, java -> MainSourceSet.use(project, extension));
    project
        .getPlugins()
        .withType(
            LifecycleBasePlugin.class,
            base ->
                project
                    .getTasks()
                    .named(LifecycleBasePlugin.CHECK_TASK_NAME)
                    .configure(check -> check.dependsOn(taskName(Goal.DIFF))));
  }

  static String taskName(Goal goal) {
    return "bytebound" + goal.name().charAt(0) + goal.toString().substring(1);
  }

  private static void configure(
      Project project,
      ByteboundTask task,
      Goal goal,
      ByteboundExtension extension,
      FileCollection binary) {
    task.setGroup(LifecycleBasePlugin.VERIFICATION_GROUP);
    task.setDescription(goal.description());
    task.dependsOn(extension.getClasses(), extension.getSources());
    task.dependsOn(extension.getModules(), extension.getClasspath());
    task.getBinary().from(binary);
    task.getRootDirectory().set(project.getRootDir());
    if (goal == Goal.DIFF || goal == Goal.CHECK) {
      task.mustRunAfter(taskName(Goal.BASELINE));
    }
  }

  /** Returns the artifact for this platform, or nothing if the build names an executable. */
  private static FileCollection binary(Project project, ByteboundExtension extension) {
    Configuration configuration = project.getConfigurations().create("byteboundBinary");
    configuration.setDescription("The bytebound binary for this platform.");
    configuration.setCanBeConsumed(false);
    configuration.defaultDependencies(
        dependencies -> dependencies.add(project.getDependencies().create(coordinates())));
    return project.files(
        (Callable<Object>)
            () -> extension.getExecutable().isPresent() ? Collections.emptyList() : configuration);
  }

  private static String coordinates() {
    String version = ByteboundPlugin.class.getPackage().getImplementationVersion();
    try {
      return String.join(":", Binary.GROUP, Binary.ARTIFACT, version, Binary.classifier())
          + "@" + Binary.EXTENSION;
    } catch (ByteboundException e) {
      throw new GradleException(e.getMessage(), e);
    }
  }
}
