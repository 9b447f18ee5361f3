import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Holds the contract files that are its arguments against the running JDK. docs/jdk.md has the command. */
public final class Main {
  /** The share of the contracts under which some call must return. */
  private static final double FLOOR = 0.98;

  private Main() {}

  public static void main(String[] files) throws Exception {
    Contracts contracts = new Contracts();
    for (String file : files) contracts.read(Path.of(file).getFileName().toString(), Files.readString(Path.of(file)));
    Watchdog.start();
    // Loggers and stack traces under test write to the standard error.
    PrintStream errors = System.err;
    System.setErr(new PrintStream(OutputStream.nullOutputStream()));
    Checker checker;
    List<String> missed;
    try {
      checker = new Checker(contracts);
      checker.run();
      missed = SelfTest.missed();
    } finally {
      System.setErr(errors);
    }
    String probes = System.getProperty("probes");
    if (probes != null) checker.probes.write(Path.of(probes), checker.spied);
    checker.findings.print(System.out);
    missed.forEach(weak -> System.out.println("NOT CAUGHT " + weak));
    for (Contract contract : contracts.all) {
      if (!checker.exercised.contains(contract)) System.out.println("not exercised: " + contract);
    }
    int exercised = checker.exercised.size(), all = contracts.all.size();
    System.out.printf("JDK %d: %d of %d contracts exercised by %d calls%n",
        Runtime.version().feature(), exercised, all, checker.calls);
    boolean isSound = checker.findings.isEmpty() && missed.isEmpty();
    System.exit(isSound && all > 0 && exercised >= FLOOR * all ? 0 : 1);
  }
}
