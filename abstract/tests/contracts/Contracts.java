import java.io.IOException;
import java.lang.invoke.MethodType;
import java.lang.reflect.Executable;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.*;

/** The files of contracts, read apart from the analyser's own parser. */
class Contracts {
  /** The clauses of one `method` line, by keyword. */
  static class Contract {
    final Map<String, List<String>> clauses = new HashMap<>();

    List<String> all(String keyword) { return clauses.getOrDefault(keyword, List.of()); }

    boolean resizes(String subject) {
      return all("resizes").contains(subject)
          || all("ensures").stream().anyMatch(text -> text.contains("len'(" + subject + ")"));
    }
  }

  /** One name and descriptor on a `method` line. */
  record Entry(Class<?> owner, String method, Contract contract) {}

  final Map<Class<?>, List<Class<?>>> parents = new LinkedHashMap<>();
  final Set<Class<?>> families = new LinkedHashSet<>();
  final List<Entry> entries = new ArrayList<>();
  private final Map<String, Entry> byParameters = new HashMap<>();

  void read(Path file) throws IOException, ClassNotFoundException {
    Class<?> owner = null;
    Contract contract = null;
    for (String line : Files.readAllLines(file)) {
      String[] words = line.replaceFirst("#.*", "").trim().split(" ", 2);
      switch (words[0]) {
        case "" -> {}
        case "class" -> owner = declare(words[1]);
        case "method" -> {
          contract = new Contract();
          for (String method : words[1].split(" +")) {
            Entry entry = new Entry(owner, method, contract);
            entries.add(entry);
            byParameters.put(key(owner, method), entry);
          }
        }
        default -> contract.clauses.computeIfAbsent(words[0], k -> new ArrayList<>()).add(words[words.length - 1]);
      }
    }
  }

  private Class<?> declare(String text) throws ClassNotFoundException {
    String[] names = text.replace(" and subclasses", "").split(" extends |, ");
    Class<?> owner = names[0].equals("[]") ? int[].class : Class.forName(names[0]);
    if (text.endsWith(" and subclasses")) families.add(owner);
    List<Class<?>> above = parents.computeIfAbsent(owner, k -> new ArrayList<>());
    for (int i = 1; i < names.length; i++) above.add(Class.forName(names[i]));
    return owner;
  }

  /** An override may narrow the type of the result, so that is left out. */
  private static String key(Class<?> owner, String method) {
    return owner.getName() + "." + method.substring(0, method.indexOf(')'));
  }

  static String name(Executable method) { return method instanceof Method ? method.getName() : "<init>"; }

  static String signature(Executable method) {
    Class<?> result = method instanceof Method own ? own.getReturnType() : void.class;
    return name(method) + MethodType.methodType(result, method.getParameterTypes()).toMethodDescriptorString();
  }

  /** Nearest first, from the class itself. */
  List<Class<?>> ancestors(Class<?> owner) {
    List<Class<?>> found = new ArrayList<>(List.of(owner));
    for (int i = 0; i < found.size(); i++) {
      for (Class<?> parent : parents.getOrDefault(found.get(i), List.of())) {
        if (!found.contains(parent)) found.add(parent);
      }
    }
    return found;
  }

  /** The entry that the analyser uses for `method` of `owner`, or null. */
  Entry find(Class<?> owner, Executable method) {
    List<Class<?>> places = method instanceof Method ? ancestors(owner) : new ArrayList<>(List.of(owner));
    families.stream().filter(top -> top != Object.class && top.isAssignableFrom(owner)).forEach(places::add);
    for (Class<?> place : places) {
      for (String wanted : List.of(signature(method), name(method) + "(*)")) {
        Entry entry = byParameters.get(key(place, wanted));
        if (entry != null) return entry;
      }
    }
    return null;
  }
}
