import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Reads contracts, and finds the one that covers a method as the analyzer does. */
final class Contracts {
  private static final String FAMILY = " and subclasses";

  private static final class Entry {
    final List<String> parents = new ArrayList<>();
    final Map<String, Contract> methods = new LinkedHashMap<>();

    Contract of(String method) {
      return methods.getOrDefault(method, methods.get(Signatures.name(method) + "(*)"));
    }
  }

  final List<Contract> all = new ArrayList<>();
  private final Map<String, Entry> classes = new LinkedHashMap<>();
  private final Map<String, Entry> families = new LinkedHashMap<>();

  void read(String file, String text) {
    String owner = null;
    Entry entry = null;
    int number = 0;
    for (String line : text.lines().toList()) {
      number++;
      String[] words = line.replaceFirst("#.*", "").trim().split("\\s+", 2);
      String rest = words.length > 1 ? words[1] : "";
      switch (words[0]) {
        case "" -> {}
        case "class" -> {
          String[] names = rest.replace(FAMILY, "").split(" extends |,\\s*");
          owner = names[0];
          entry = (rest.endsWith(FAMILY) ? families : classes).computeIfAbsent(owner, name -> new Entry());
          entry.parents.addAll(List.of(names).subList(1, names.length));
        }
        case "method" -> {
          List<String> methods = List.of(rest.replaceAll("\\)\\S+", ")").split("\\s+"));
          Contract contract = new Contract(file + ":" + number, owner, methods);
          for (String method : methods) entry.methods.put(method, contract);
          all.add(contract);
        }
        default -> all.get(all.size() - 1).addClause(words[0], rest);
      }
    }
  }

  Set<String> classNames() {
    return classes.keySet();
  }

  Set<String> familyNames() {
    return families.keySet();
  }

  /** Null if there is none. */
  Contract find(String owner, String method) {
    for (String name : method.startsWith("<init>") ? List.of(owner) : ancestors(owner)) {
      Contract own = classes.containsKey(name) ? classes.get(name).of(method) : null;
      if (own != null) return own;
    }
    Contract last = null;
    for (Map.Entry<String, Entry> family : families.entrySet()) {
      Contract shared = family.getValue().of(method);
      if (shared != null && Signatures.load(family.getKey()).isAssignableFrom(realClass(owner))) last = shared;
    }
    return last;
  }

  /** The class itself, or for one that only contracts name, the nearest that the JDK has. */
  Class<?> realClass(String name) {
    for (String ancestor : ancestors(name)) {
      Class<?> loaded = Signatures.load(ancestor);
      if (loaded != null && Signatures.isPublic(loaded)) return loaded;
    }
    return Object.class;
  }

  /** Whether the contracts say more of a class than how it is made. */
  boolean describes(String name) {
    Entry entry = classes.get(name);
    return entry != null
        && (!entry.parents.isEmpty() || entry.methods.keySet().stream().anyMatch(m -> !m.startsWith("<init>")));
  }

  /** Nearest first, from the class itself. */
  List<String> ancestors(String name) {
    List<String> found = new ArrayList<>(List.of(name));
    for (int next = 0; next < found.size(); next++) {
      Entry entry = classes.get(found.get(next));
      if (entry != null) entry.parents.stream().filter(parent -> !found.contains(parent)).forEach(found::add);
    }
    return found;
  }
}
