package bytebound.plugin;

import java.util.Locale;

/** What a build can ask for: a goal in Maven, a task in Gradle. */
public enum Goal {
  DIFF("Fails if a method became dearer than in the baseline, or now hangs."),
  BASELINE("Writes the baseline from the current classes."),
  CHECK("Fails if a method can hang or is above its limit, unless the baseline has that."),
  VERIFY("Fails if an annotated method breaks its specification."),
  AUDIT("Fails if an input makes a public method hang, overflow, exhaust the heap or crawl."),
  REPORT("Writes the HTML report.");

  private final String description;

  Goal(String description) {
    this.description = description;
  }

  /** Returns a sentence for the build tool's help. */
  public String description() {
    return description;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
