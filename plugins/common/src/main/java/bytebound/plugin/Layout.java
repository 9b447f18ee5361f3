package bytebound.plugin;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.ZipFile;

/** Where one module keeps its files. Paths that do not exist are left out. */
public final class Layout {
  private static final String[] CLASS_FILES = {".class"};
  private static final String[] SOURCE_FILES = {".java", ".kt", ".scala", ".groovy"};

  /** The module's folder. */
  final Path folder;

  /** The folder of the whole build. */
  final Path root;

  /** The folder that the plug-in writes into. */
  final Path output;

  final List<Path> classes = new ArrayList<>();
  final List<Path> modules = new ArrayList<>();
  final List<Path> classpath = new ArrayList<>();
  final List<Path> sources = new ArrayList<>();

  /** Takes the folders of the module, of the whole build, and of the plug-in's output. */
  public Layout(File folder, File root, File output) {
    this.folder = absolute(folder);
    this.root = absolute(root);
    this.output = absolute(output);
  }

  /** Adds folders or jars whose methods are reported. */
  public Layout classes(Iterable<File> files) {
    return add(files, classes);
  }

  /** Adds the classes of the build's other modules that those call. */
  public Layout modules(Iterable<File> files) {
    return add(files, modules);
  }

  /** Adds the rest of the code that they call. */
  public Layout classpath(Iterable<File> files) {
    return add(files, classpath);
  }

  /** Adds folders of source code. */
  public Layout sources(Iterable<File> files) {
    return add(files, sources);
  }

  /** Returns whether a source file was changed after the last class was written. */
  public boolean isStale() throws ByteboundException {
    return hasClasses() && newest(sources, SOURCE_FILES) > newest(classes, CLASS_FILES);
  }

  boolean hasClasses() throws ByteboundException {
    return !withClasses(classes).isEmpty();
  }

  /** Leaves out the folders and jars that hold only resources. */
  static List<Path> withClasses(List<Path> paths) throws ByteboundException {
    List<Path> kept = new ArrayList<>();
    for (Path path : paths) {
      if (Files.isDirectory(path)
          ? newest(Collections.singletonList(path), CLASS_FILES) >= 0
          : mayHoldClasses(path)) {
        kept.add(path);
      }
    }
    return kept;
  }

  private static boolean mayHoldClasses(Path file) {
    try (ZipFile jar = new ZipFile(file.toFile())) {
      return jar.stream().anyMatch(entry -> entry.getName().endsWith(CLASS_FILES[0]));
    } catch (IOException | IllegalArgumentException e) {
      // The binary reads more than jars, and says what is wrong with a file that it cannot read.
      return true;
    }
  }

  boolean hasSources() throws ByteboundException {
    return newest(sources, SOURCE_FILES) >= 0;
  }

  private Layout add(Iterable<File> files, List<Path> paths) {
    for (File file : files) {
      Path path = absolute(file);
      boolean isKnown = paths.contains(path) || classes.contains(path) || modules.contains(path);
      if (file.exists() && !isKnown) {
        paths.add(path);
      }
    }
    return this;
  }

  private static Path absolute(File file) {
    return file.toPath().toAbsolutePath().normalize();
  }

  /** Returns when a file with one of these endings was last changed, or -1 if there is none. */
  private static long newest(List<Path> roots, String[] endings) throws ByteboundException {
    long newest = -1;
    for (Path root : roots) {
      try (Stream<Path> files = Files.walk(root, FileVisitOption.FOLLOW_LINKS)) {
        newest =
            files
                .filter(file -> Arrays.stream(endings).anyMatch(file.toString()::endsWith))
                .mapToLong(file -> file.toFile().lastModified())
                .reduce(newest, Math::max);
      } catch (IOException | UncheckedIOException e) {
        throw new ByteboundException("cannot list " + root + ": " + e, e);
      }
    }
    return newest;
  }
}
