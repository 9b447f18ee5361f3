package bytebound.gradle;

import java.util.concurrent.Callable;
import org.gradle.api.Project;
import org.gradle.api.artifacts.ArtifactView.ViewConfiguration;
import org.gradle.api.artifacts.ResolvableDependencies;
import org.gradle.api.artifacts.component.ProjectComponentIdentifier;
import org.gradle.api.attributes.LibraryElements;
import org.gradle.api.file.FileCollection;
import org.gradle.api.plugins.JavaPluginExtension;
import org.gradle.api.tasks.SourceSet;
import org.gradle.jvm.toolchain.JavaToolchainService;

/** Points the extension at the source set {@code main}, and the tasks at the project's JDK. */
final class MainSourceSet {
  private MainSourceSet() {}

  static void use(Project project, ByteboundExtension extension) {
    JavaPluginExtension java = project.getExtensions().getByType(JavaPluginExtension.class);
    SourceSet main = java.getSourceSets().getByName(SourceSet.MAIN_SOURCE_SET_NAME);
    // Kotlin, Scala and Groovy add their folders to these two.
    extension.getClasses().from(main.getOutput().getClassesDirs());
    extension.getSources().from(main.getAllSource().getSourceDirectories());

    // A build script may still replace either classpath.
    Callable<FileCollection> runtime = () -> main.getRuntimeClasspath().minus(main.getOutput());
    addDependencies(project, extension, main.getRuntimeClasspathConfigurationName(), runtime);
    addDependencies(
        project, extension, main.getCompileClasspathConfigurationName(), main::getCompileClasspath);

    JavaToolchainService toolchains = project.getExtensions().getByType(JavaToolchainService.class);
    project
        .getTasks()
        .withType(ByteboundTask.class)
        .configureEach(
            task -> task.getLauncher().convention(toolchains.launcherFor(java.getToolchain())));
  }

  /** Splits a classpath into the build's own projects and the rest. */
  private static void addDependencies(
      Project project,
      ByteboundExtension extension,
      String configuration,
      Callable<FileCollection> classpath) {
    ResolvableDependencies incoming =
        project.getConfigurations().getByName(configuration).getIncoming();
    FileCollection projects = incoming.artifactView(MainSourceSet::keepProjects).getFiles();
    extension.getClasspath().from(project.files(classpath).minus(projects));

    // One classpath has a project's jar and the other its folders, which would define it twice.
    LibraryElements jar = project.getObjects().named(LibraryElements.class, LibraryElements.JAR);
    FileCollection jars =
        incoming
            .artifactView(
                view -> {
                  keepProjects(view);
                  view.getAttributes().attribute(LibraryElements.LIBRARY_ELEMENTS_ATTRIBUTE, jar);
                })
            .getFiles();
    extension.getModules().from(jars);
  }

  private static void keepProjects(ViewConfiguration view) {
    view.componentFilter(ProjectComponentIdentifier.class::isInstance);
  }
}
