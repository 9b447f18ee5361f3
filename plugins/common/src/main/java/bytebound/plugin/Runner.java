package bytebound.plugin;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/** Runs one goal on one module. */
public final class Runner {
  private final Goal goal;
  private final Layout layout;
  private final Settings settings;
  private final Host host;
  private final CommonOptions options;

  /** Each goal has its own, as a build may run them side by side. */
  private final Path scratch;

  /** Does no work until {@link #run}. */
  public Runner(Goal goal, Layout layout, Settings settings, Host host) {
    this.goal = goal;
    this.layout = layout;
    this.settings = settings;
    this.host = host;
    this.options = new CommonOptions(layout, settings);
    this.scratch = layout.output.resolve("tmp").resolve(goal.toString());
  }

  /** Runs the goal. {@code javaHome} is the JDK whose classes the module's code calls. */
  public void run(Path javaHome) throws ByteboundException, FindingsException {
    if (!hasCode()) {
      host.warn("bytebound " + goal + " is skipped: the module has no sources and no classes");
      return;
    }
    boolean hasFindings;
    try {
      Files.createDirectories(scratch);
      Path binary = Binary.locate(settings, host, scratch);
      hasFindings = launch(new Launcher(binary, layout.folder, javaHome, scratch, host));
    } catch (IOException e) {
      throw new ByteboundException("bytebound " + goal + " could not run: " + e, e);
    }
    if (hasFindings && settings.failOnFindings) {
      throw new FindingsException(verdict());
    } else if (hasFindings) {
      host.warn("bytebound " + goal + " has findings, but failOnFindings is false");
    }
  }

  /** Only a module that shows no sign of code may be skipped: a gate must not pass unseen. */
  private boolean hasCode() throws ByteboundException {
    if (layout.hasClasses()) {
      return true;
    } else if (layout.hasSources()) {
      throw new ByteboundException(
          "found sources but no classes in " + layout.folder + "; run " + host.commandFor(goal));
    } else if (Files.exists(settings.baseline)) {
      throw new ByteboundException(
          "found no classes to compare with " + settings.baseline
              + "; delete that file if the module has no code any more");
    }
    return false;
  }

  private boolean launch(Launcher launcher) throws ByteboundException, IOException {
    switch (goal) {
      case DIFF:
        return diff(launcher);
      case BASELINE:
        Files.createDirectories(settings.baseline.toAbsolutePath().getParent());
        launcher.run(bounds("json", settings.baseline));
        host.info("Wrote " + settings.baseline + ". Commit it.");
        return false;
      case REPORT:
        Path page = layout.output.resolve("report.html");
        List<String> report = bounds("html", page);
        report.addAll(options.sources());
        launcher.run(report);
        host.info("Wrote " + page);
        return false;
      case CHECK:
        List<String> check = analysis("check");
        check.addAll(options.sources());
        if (Files.exists(settings.baseline)) {
          check.add("--baseline=" + settings.baseline);
        }
        return launcher.run(check);
      default:
        return launcher.run(analysis(goal.toString()));
    }
  }

  /** Analyses once, and compares the two reports for each format. */
  private boolean diff(Launcher launcher) throws ByteboundException, IOException {
    Path current = layout.output.resolve("current.json");
    Path markdown = layout.output.resolve("diff.md");
    Path sarif = layout.output.resolve("diff.sarif");
    // After a failure, CI must not upload the results of an earlier build.
    for (Path old : Arrays.asList(current, markdown, sarif)) {
      Files.deleteIfExists(old);
    }
    if (!Files.exists(settings.baseline)) {
      throw new ByteboundException(
          "there is no baseline at " + settings.baseline + "; write it with "
              + host.commandFor(Goal.BASELINE) + ", and commit it");
    }
    launcher.run(bounds("json", current));
    boolean hasFindings = launcher.run(comparison(current));
    launcher.run(comparison(current, "--format=markdown", "--output=" + markdown));
    launcher.run(comparison(current, "--format=sarif", "--output=" + sarif));
    return hasFindings;
  }

  private List<String> bounds(String format, Path file) throws ByteboundException, IOException {
    return analysis("bounds", "--format=" + format, "--output=" + file);
  }

  private List<String> analysis(String... start) throws ByteboundException, IOException {
    List<String> words = new ArrayList<>(Arrays.asList(start));
    words.addAll(options.code(scratch.resolve("classpath.txt")));
    words.addAll(options.general());
    return words;
  }

  private List<String> comparison(Path current, String... more)
      throws ByteboundException, IOException {
    List<String> words = new ArrayList<>();
    Collections.addAll(words, "diff", settings.baseline.toString(), current.toString());
    words.add("--gate=" + settings.gate);
    words.addAll(options.sources());
    words.addAll(options.general());
    Collections.addAll(words, more);
    return words;
  }

  private String verdict() {
    if (goal != Goal.DIFF) {
      return "bytebound " + goal + " has findings, listed above";
    }
    return "bytebound found regressions, listed above. Fix them, or accept them with "
        + host.commandFor(Goal.BASELINE);
  }
}
