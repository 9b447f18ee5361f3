package bytebound.plugin;

import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Turns a module and its settings into options of the command line. */
final class CommonOptions {
  private static final String CONFIG = "bytebound.toml";

  /** No table of the configuration has a key of this name, so any such line is at the top. */
  private static final Pattern WORLD_KEY = Pattern.compile("(?m)^[^#\\w]*world[\"']?\\s*=");

  private final Layout layout;
  private final Settings settings;

  CommonOptions(Layout layout, Settings settings) {
    this.layout = layout;
    this.settings = settings;
  }

  /** Returns the options that every command gets. */
  List<String> general() throws ByteboundException, IOException {
    List<String> options = new ArrayList<>();
    Path config = config();
    options.add(config == null ? "--no-config" : "--config=" + config);
    if (settings.world != null) {
      options.add("--world=" + settings.world);
    } else if (config == null || !setsWorld(config)) {
      options.add("--world=closed");
    }
    Path cache = settings.cache != null ? settings.cache : layout.output.resolve("cache");
    options.add("--cache=" + cache);
    options.addAll(settings.arguments);
    return options;
  }

  /** Returns the classes and their classpath. Windows limits a command line, so that is a file. */
  List<String> code(Path classpathFile) throws ByteboundException, IOException {
    String classpath =
        layout.classpath.stream()
            .map(Path::toString)
            .collect(Collectors.joining(File.pathSeparator));
    Files.write(classpathFile, classpath.getBytes(StandardCharsets.UTF_8));
    List<String> options = prefixed("", Layout.withClasses(layout.classes));
    options.addAll(prefixed("--module=", Layout.withClasses(layout.modules)));
    options.add("--classpath-file=" + classpathFile);
    return options;
  }

  /** A loop or a call that a report points at may be in another module, so the root is one. */
  List<String> sources() {
    List<String> options = prefixed("--sources=", layout.sources);
    options.add("--sources=" + layout.root);
    return options;
  }

  /** Returns the file that is named, or the nearest one up to the build's root, or null. */
  private Path config() throws ByteboundException {
    if (settings.config != null) {
      if (!Files.isRegularFile(settings.config)) {
        throw new ByteboundException("the configuration " + settings.config + " does not exist");
      }
      return settings.config;
    }
    for (Path up = layout.folder; up != null && up.startsWith(layout.root); up = up.getParent()) {
      if (Files.exists(up.resolve(CONFIG))) {
        return up.resolve(CONFIG);
      }
    }
    // A module may lie outside the root.
    return Stream.of(layout.folder, layout.root)
        .map(folder -> folder.resolve(CONFIG))
        .filter(Files::exists)
        .findFirst()
        .orElse(null);
  }

  private static boolean setsWorld(Path config) throws IOException {
    // Without its zero bytes, the ASCII of a UTF-16 file reads as that of a UTF-8 one.
    String text = new String(Files.readAllBytes(config), StandardCharsets.ISO_8859_1);
    return WORLD_KEY.matcher(text.replace("\0", "")).find();
  }

  private static List<String> prefixed(String prefix, List<Path> paths) {
    return paths.stream()
        .map(path -> prefix + path)
        .collect(Collectors.toCollection(ArrayList::new));
  }
}
