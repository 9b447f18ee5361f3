package bytebound.plugin;

import java.nio.file.Path;
import java.util.Collections;
import java.util.List;

/** What a user can set, under the same names in both plug-ins. */
public final class Settings {
  /** The default name of the baseline, in the module's folder. */
  public static final String BASELINE = "bytebound-baseline.json";

  /** The default gate. */
  public static final String GATE = "growth";

  /** The binary to run, or null for the artifact of this platform. */
  public Path executable;

  /** The report that {@code diff} and {@code check} compare with. */
  public Path baseline;

  /** The configuration file, or null for the nearest {@code bytebound.toml}. */
  public Path config;

  /** {@code open} or {@code closed}; null for that of the configuration, or else closed. */
  public String world;

  /** {@code growth} or {@code strict}. */
  public String gate = GATE;

  /** The folder of cached results, or null for one in the build folder. */
  public Path cache;

  /** Whether findings fail the build. An error always does. */
  public boolean failOnFindings = true;

  /** More options for the command line. */
  public List<String> arguments = Collections.emptyList();
}
