import java.lang.reflect.*;
import java.nio.file.Path;
import java.util.*;
import java.util.stream.*;

/**
 * Holds the files of contracts in its arguments against the running JDK. It prints one line for
 * each fault, and last how many of the named methods returned in some call.
 */
class Check {
  /** The calls of each method, which its kinds of receiver share. */
  static final int CALLS = 60;
  static final int FEWEST_CALLS_OF_A_KIND = 10;

  final Contracts contracts = new Contracts();
  /** One example of each. */
  final Map<String, String> faults = new TreeMap<>();
  final Set<Contracts.Entry> returned = new HashSet<>();

  public static void main(String[] files) throws Exception {
    Check check = new Check();
    for (String file : files) check.contracts.read(Path.of(file));
    check.checkNames();
    for (Class<?> owner : check.contracts.parents.keySet()) check.exercise(owner);
    check.faults.values().forEach(System.out::println);
    System.out.println(check.returned.size() + " of " + check.contracts.entries.size());
  }

  static Stream<Executable> members(Class<?> owner) {
    Executable[][] groups = {owner.getMethods(), owner.getDeclaredMethods(), owner.getDeclaredConstructors(),
        owner.isArray() ? Object.class.getDeclaredMethods() : Object.class.getMethods()};
    return Stream.of(groups).flatMap(Stream::of).distinct();
  }

  static boolean has(Class<?> owner, String method) {
    return members(owner).anyMatch(own -> method.startsWith(Contracts.name(own) + "(")
        && (method.endsWith("(*)") || method.equals(Contracts.signature(own))));
  }

  void fault(String text) { faults.putIfAbsent(text.split("\t")[0], text); }

  void checkNames() throws ClassNotFoundException {
    contracts.parents.forEach((owner, parents) -> parents.stream().filter(parent -> !parent.isAssignableFrom(owner))
        .forEach(parent -> fault(owner.getName() + ": does not extend " + parent.getName())));
    Set<String> callbacks = new TreeSet<>();
    for (Contracts.Entry entry : contracts.entries) {
      // A class may hold what its heirs share.
      Stream<Class<?>> heirs = contracts.parents.keySet().stream().filter(own -> contracts.ancestors(own).contains(entry.owner()));
      if (!has(entry.owner(), entry.method()) && heirs.noneMatch(heir -> has(heir, entry.method()))) {
        fault(entry.owner().getName() + "." + entry.method() + ": no such method");
      }
      for (String thrown : entry.contract().all("throws")) Class.forName(thrown).asSubclass(Throwable.class);
      for (String call : entry.contract().all("calls")) callbacks.add(call.split(" ")[0]);
    }
    for (String callback : callbacks) {
      int dot = callback.lastIndexOf('.');
      if (!has(Class.forName(callback.substring(0, dot)), callback.substring(dot + 1))) fault(callback + ": no such method");
    }
  }

  /** Calls all that has a contract in `owner`, be it inherited. */
  void exercise(Class<?> owner) throws ReflectiveOperationException {
    for (Executable method : members(owner).toList()) {
      Contracts.Entry entry = contracts.find(owner, method);
      boolean isConstructor = method instanceof Constructor;
      boolean canCall = Modifier.isPublic(method.getModifiers() & method.getDeclaringClass().getModifiers())
          && !(isConstructor && Modifier.isAbstract(owner.getModifiers()));
      // The contract of a bootstrap method speaks of its call sites.
      if (entry == null || !canCall || owner.getPackageName().equals("java.lang.runtime")) continue;
      String title = owner.getName() + "." + Contracts.name(method)
          + Stream.of(method.getParameterTypes()).map(Class::getSimpleName).collect(Collectors.joining(",", "(", "): "));
      boolean hasReceiver = !isConstructor && !Modifier.isStatic(method.getModifiers());
      List<Samples.Kind> kinds = hasReceiver ? Samples.kinds(owner) : Collections.singletonList(null);
      Random seeds = new Random(title.hashCode());
      for (Samples.Kind kind : kinds) {
        for (int i = 0; i < Math.max(FEWEST_CALLS_OF_A_KIND, CALLS / kinds.size()); i++) {
          if (new Trial(method, entry.contract(), kind, problem -> fault(title + problem)).run(seeds.nextLong())) returned.add(entry);
        }
      }
    }
  }
}
