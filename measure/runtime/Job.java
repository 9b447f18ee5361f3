package bytebound.runtime;

import java.util.List;
import java.util.Map;

/** One call to make, as the request states it. */
record Job(Map<?, ?> fields) {
  String text(String name) {
    return (String) fields.get(name);
  }

  List<?> list(String name) {
    return (List<?>) fields.get(name);
  }

  long limit() {
    return (Long) fields.get("limit");
  }

  boolean isProgram() {
    return (Boolean) fields.get("program");
  }

  boolean folds() {
    return (Boolean) fields.get("fold");
  }

  /** Whether further calls follow on the object that this one makes. */
  boolean isSequence() {
    return fields.containsKey("order");
  }

  boolean weighs() {
    return "heap-bytes".equals(fields.get("metric"));
  }

  /** Whether it must not see the static fields that earlier jobs left. */
  boolean isIsolated() {
    return (Boolean) fields.get("isolated");
  }
}
