package bytebound.gradle;

import org.gradle.api.file.ConfigurableFileCollection;
import org.gradle.api.file.DirectoryProperty;
import org.gradle.api.file.RegularFileProperty;
import org.gradle.api.provider.ListProperty;
import org.gradle.api.provider.Property;

/** The block {@code bytebound { ... }} of a build script. */
public interface ByteboundExtension {
  /** The binary to run, in place of the artifact for this platform. */
  RegularFileProperty getExecutable();

  /** The report that {@code diff} and {@code check} compare with. */
  RegularFileProperty getBaseline();

  /** The configuration. By default, the nearest {@code bytebound.toml} up to the build's root. */
  RegularFileProperty getConfig();

  /** {@code open} or {@code closed}. By default that of the configuration, or else closed. */
  Property<String> getWorld();

  /** What fails {@code diff}: {@code growth} or {@code strict}. */
  Property<String> getGate();

  /** The folder of cached results. By default it is in the build folder. */
  DirectoryProperty getCache();

  /** Whether findings fail the build. An error always does. */
  Property<Boolean> getFailOnFindings();

  /** More options for the command line of every task. */
  ListProperty<String> getArguments();

  /** The classes to report. They start as those of the source set {@code main}. */
  ConfigurableFileCollection getClasses();

  /** The classes of the build's other projects that those call. */
  ConfigurableFileCollection getModules();

  /** The rest of the code that they call. */
  ConfigurableFileCollection getClasspath();

  /** The folders of their sources. */
  ConfigurableFileCollection getSources();
}
