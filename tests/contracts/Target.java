import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** A method or constructor of the JDK, and the contract that covers it when a call names `owner`. */
record Target(Contract contract, String owner, Class<?> type, Executable code, String signature) {
  /** The JVM calls these itself, with arguments that no sample can give. */
  private static final String BOOTSTRAPS = "java.lang.runtime.";

  static List<Target> all(Contracts contracts) {
    Set<String> owners = new LinkedHashSet<>(contracts.classNames());
    owners.addAll(contracts.familyNames());
    if (contracts.familyNames().contains("java.lang.Throwable")) owners.addAll(LangSamples.EXCEPTIONS);
    List<Target> targets = new ArrayList<>();
    for (String owner : owners) {
      if (owner.startsWith(BOOTSTRAPS)) continue;
      Class<?> type = contracts.realClass(owner);
      List<Executable> members = new ArrayList<>(Signatures.methods(type).values());
      if (type.getName().equals(owner)) members.addAll(List.of(type.getDeclaredConstructors()));
      else members.removeIf(code -> Modifier.isStatic(code.getModifiers()));
      if (type.isInterface()) members.addAll(List.of(Object.class.getMethods()));
      // Reflection gives them in any order, and the draws should be the same in each run.
      members.sort(Comparator.comparing(Signatures::of));
      for (Executable code : members) {
        String signature = Signatures.of(code);
        Contract contract = contracts.find(owner, signature);
        if (contract != null && Signatures.isVisible(code)) targets.add(new Target(contract, owner, type, code,
            signature));
      }
    }
    return targets;
  }

  boolean isConstructor() {
    return code instanceof Constructor;
  }

  boolean hasReceiver() {
    return code instanceof Method && !Modifier.isStatic(code.getModifiers());
  }

  /** Whether the JDK's code runs when this is called on such a receiver. */
  boolean appliesTo(Sample receiver, Contracts contracts) {
    boolean isOwnName = !type.getName().equals(owner);
    if (isOwnName && (receiver.madeAs == null || !contracts.ancestors(receiver.madeAs).contains(owner))) return false;
    if (!receiver.isSpy()) return Modifier.isPublic(code.getModifiers());
    Method inherited = Spy.inherited(receiver.make().object, signature);
    return inherited != null && !Modifier.isAbstract(inherited.getModifiers());
  }

  /** The same constructor in the spy that extends the class, or null. */
  Target inHeir() {
    if (!isConstructor() || !Spies.has(type)) return null;
    try {
      return new Target(contract, owner, type, Spies.classFor(type).getConstructor(code.getParameterTypes()),
          signature);
    } catch (NoSuchMethodException e) {
      throw new AssertionError(e);
    }
  }

  /** Whether it can be called as it is: the constructor of an abstract class cannot. */
  boolean isCallable() {
    return !isConstructor() || Modifier.isPublic(code.getModifiers()) && !Modifier.isAbstract(type.getModifiers());
  }

  /** What to call on this receiver. A spy makes protected methods public. */
  Executable codeFor(Object receiver) {
    boolean isProtected = receiver != null && !Modifier.isPublic(code.getModifiers());
    return isProtected ? Signatures.methods(receiver.getClass()).get(signature) : code;
  }
}
