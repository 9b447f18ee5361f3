package bytebound.plugin;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;

/** Runs the binary, and passes what it prints to the build's log. */
final class Launcher {
  private static final int CLEAN = 0;
  private static final int FINDINGS = 1;
  private static final int MISTAKE = 2;

  private final Path binary;
  private final Path folder;
  private final Path javaHome;
  private final Path scratch;
  private final Host host;

  /** A goal may run several commands that warn of the same thing. */
  private final List<String> messages = new ArrayList<>();

  Launcher(Path binary, Path folder, Path javaHome, Path scratch, Host host) {
    this.binary = binary;
    this.folder = folder;
    this.javaHome = javaHome;
    this.scratch = scratch;
    this.host = host;
  }

  /** Returns whether the command had findings. Any other failure is an exception. */
  boolean run(List<String> arguments) throws ByteboundException, IOException {
    List<String> command = new ArrayList<>(arguments);
    command.add(0, binary.toString());
    host.debug(String.join(" ", command));
    // Unlike a read from a pipe, a wait ends when the build is cancelled.
    Path stdout = scratch.resolve("stdout.txt");
    Path stderr = scratch.resolve("stderr.txt");
    ProcessBuilder builder = new ProcessBuilder(command).directory(folder.toFile());
    builder.redirectOutput(stdout.toFile()).redirectError(stderr.toFile());
    builder.environment().put("JAVA_HOME", javaHome.toString());
    int status = await(builder.start());

    Consumer<String> report = status == CLEAN ? host::info : host::error;
    lines(stdout).forEach(report);
    List<String> said = lines(stderr);
    said.removeAll(messages);
    messages.addAll(said);
    said.forEach(line -> show(line, status));
    if (status == CLEAN || status == FINDINGS) {
      return status == FINDINGS;
    }
    String cause =
        messages.stream()
            .filter(line -> line.startsWith("error: "))
            .findFirst()
            .orElse("it gave no reason");
    String how = status == MISTAKE ? " could not run" : " stopped with status " + status;
    throw new ByteboundException("bytebound " + arguments.get(0) + how + ": " + cause);
  }

  private void show(String line, int status) {
    if (line.startsWith("warning: ")) {
      host.warn(line);
    } else if (status == CLEAN || status == FINDINGS) {
      host.info(line);
    } else {
      host.error(line);
    }
  }

  private static int await(Process process) throws ByteboundException {
    try {
      return process.waitFor();
    } catch (InterruptedException e) {
      process.destroy();
      Thread.currentThread().interrupt();
      throw new ByteboundException("bytebound was interrupted", e);
    }
  }

  private static List<String> lines(Path file) throws IOException {
    String text = new String(Files.readAllBytes(file), StandardCharsets.UTF_8);
    List<String> lines = new ArrayList<>();
    if (!text.isEmpty()) {
      Collections.addAll(lines, text.split("\\R"));
    }
    return lines;
  }
}
