package bytebound.plugin;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Locale;

/** Finds the binary: the one that the user names, or else the artifact for this platform. */
public final class Binary {
  /** The artifact's group. */
  public static final String GROUP = "bytebound";

  /** The artifact's name. Its version is the plug-in's, and its classifier the platform. */
  public static final String ARTIFACT = "bytebound-cli";

  /** The artifact's extension, on every platform. */
  public static final String EXTENSION = "exe";

  /** What to do where the artifact cannot be had. */
  public static final String REMEDY = "set `executable` to a bytebound binary";

  private Binary() {}

  /** Returns this platform's name, as {@code release/build} gives it: {@code linux-x86_64}. */
  public static String classifier() throws ByteboundException {
    return system() + "-" + processor();
  }

  static Path locate(Settings settings, Host host, Path scratch)
      throws ByteboundException, IOException {
    if (settings.executable != null) {
      if (!Files.isRegularFile(settings.executable)) {
        throw new ByteboundException("the executable " + settings.executable + " does not exist");
      }
      return settings.executable;
    }
    Path artifact = host.resolveBinary();
    // Repositories do not keep permissions.
    if (makeExecutable(artifact)) {
      return artifact;
    }
    // The repository is read-only, or on a file system that runs nothing.
    Path copy = scratch.resolve(artifact.getFileName());
    Files.copy(artifact, copy, StandardCopyOption.REPLACE_EXISTING);
    if (!makeExecutable(copy)) {
      throw new ByteboundException("cannot make " + copy + " executable; " + REMEDY);
    }
    return copy;
  }

  private static boolean makeExecutable(Path file) {
    return Files.isExecutable(file)
        || file.toFile().setExecutable(true) && Files.isExecutable(file);
  }

  private static String system() throws ByteboundException {
    String name = System.getProperty("os.name");
    String lower = name.toLowerCase(Locale.ROOT);
    if (lower.startsWith("linux")) {
      return "linux";
    } else if (lower.startsWith("mac")) {
      return "macos";
    } else if (lower.startsWith("windows")) {
      return "windows";
    }
    throw new ByteboundException("there is no binary for " + name + "; " + REMEDY);
  }

  private static String processor() throws ByteboundException {
    String name = System.getProperty("os.arch");
    switch (name) {
      case "amd64":
      case "x86_64":
        return "x86_64";
      case "aarch64":
      case "arm64":
        return "aarch64";
      default:
        throw new ByteboundException("there is no binary for " + name + " processors; " + REMEDY);
    }
  }
}
