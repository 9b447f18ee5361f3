import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * Writes programs that can hang, for the analyzer to be tried on. Each has one subclass of a class of the
 * JDK. One method of it spins, and each `probe` makes a call that was seen to reach that method on a spy,
 * directly or through a wrapper. Or the subclass writes a protected field, between two looks at its length.
 */
final class Probes {
  private record Heir(Class<?> type, String spinning) {}

  private final Map<String, Heir> heirs = new TreeMap<>();
  /** By the name of the program. */
  private final Map<String, Set<String>> probes = new TreeMap<>();

  void note(Trial trial) {
    Executable code = trial.target.code();
    if (!Modifier.isPublic(code.getModifiers()) || code.isSynthetic() || !Signatures.isPublic(trial.target.type())) return;
    for (Recorder.Call call : trial.calls) {
      if (!(call.receiver() instanceof Spy spy) || call.isLate()) continue;
      trial.values.forEach((subject, value) -> {
        if (value.object == spy) add(spy, call, trial.target, subject, null);
        for (int at = 0; at < value.held.size(); at++) {
          if (value.held.get(at).object == spy && subject.equals("this")) {
            add(spy, call, trial.target, value.maker.contract().holds.get(at), value.maker);
          }
        }
      });
    }
  }

  /** `subject` is where the heir goes: in the call of `maker` if there is one, whose result is the receiver. */
  private void add(Spy spy, Recorder.Call call, Target target, String subject, Target maker) {
    boolean isMadeHeir = maker == null && target.isConstructor() && subject.equals("this");
    if (!isMadeHeir && (makesAbstract(target) || maker != null && makesAbstract(maker))) return;
    Class<?> type = Spy.spiedType(spy);
    String name = (type.getName() + "_" + call.method()).replaceAll("\\W", "_");
    heirs.put(name, new Heir(type, call.method()));
    for (boolean isExact : List.of(true, false)) {
      List<String> parameters = new ArrayList<>();
      String heir = isExact ? subject : "";
      String made = maker == null ? null : invocation(maker, null, heir, parameters);
      String body = invocation(target, made, maker != null ? "" : isMadeHeir ? subject : heir, parameters);
      String probe = "(" + String.join(", ", parameters) + ") throws Throwable { " + body + "; }";
      probes.computeIfAbsent(name, absent -> new TreeSet<>()).add(probe);
    }
  }

  private static boolean makesAbstract(Target target) {
    return target.isConstructor() && Modifier.isAbstract(target.type().getModifiers());
  }

  /** A call whose operands are new parameters. The one that `heir` names has the heir's own type. */
  private static String invocation(Target target, String receiver, String heir, List<String> parameters) {
    Executable code = target.code();
    String owner = target.type().getCanonicalName();
    StringJoiner arguments = new StringJoiner(", ", "(", ")");
    for (int at = 0; at < code.getParameterCount(); at++) {
      String type = code.getParameterTypes()[at].getCanonicalName();
      arguments.add("(" + type + ") " + parameter(heir.equals("arg" + at) ? "Heir" : type, parameters));
    }
    if (code instanceof Constructor) {
      String body = code.getDeclaringClass() == target.type() ? "" : " {}";
      return heir.equals("this") ? "new Heir" + arguments : "new " + owner + arguments + body;
    }
    if (!target.hasReceiver()) return owner + "." + code.getName() + arguments;
    if (receiver == null) receiver = parameter(heir.equals("this") ? "Heir" : owner, parameters);
    return "((" + owner + ") " + receiver + ")." + code.getName() + arguments;
  }

  private static String parameter(String type, List<String> parameters) {
    parameters.add(type + " p" + parameters.size());
    return "p" + (parameters.size() - 1);
  }

  void write(Path folder, Collection<Class<?>> spied) throws IOException {
    for (Map.Entry<String, Heir> program : heirs.entrySet()) {
      Heir heir = program.getValue();
      write(folder, program.getKey(), SpySource.spinning(heir.type(), heir.spinning(), ""), probes.get(program.getKey()));
    }
    for (Class<?> type : spied) {
      if (SpySource.isExtensible(type)) writeFieldProbes(folder, type);
    }
  }

  private static void writeFieldProbes(Path folder, Class<?> type) throws IOException {
    boolean isSource = InputStream.class.isAssignableFrom(type) || Reader.class.isAssignableFrom(type);
    if (!isSource && !Collection.class.isAssignableFrom(type)) return;
    String probe = isSource
        ? "(Heir p) throws Throwable { if (p.read() < 0) { p.poke(); if (p.read() >= 0) for (;;) {} } }"
        : "(Heir p) { int size = p.size(); p.poke(); if (p.size() != size) for (;;) {} }";
    Method measure = Signatures.methods(type).get(isSource ? "read()" : "size()");
    for (Class<?> above = type; above != null; above = above.getSuperclass()) {
      for (Field field : above.getDeclaredFields()) {
        boolean isWritable = Modifier.isProtected(field.getModifiers())
            && (field.getModifiers() & (Modifier.STATIC | Modifier.FINAL)) == 0;
        if (!isWritable || Modifier.isAbstract(measure.getModifiers())) continue;
        String poke = "void poke() { " + field.getName() + " = " + SpySource.anything(field.getType()) + "; }\n";
        String name = (type.getName() + "_" + field.getName()).replaceAll("\\W", "_");
        write(folder, name, SpySource.spinning(type, "", poke), Set.of(probe));
      }
    }
  }

  private static void write(Path folder, String name, String heir, Set<String> probes) throws IOException {
    StringBuilder source = new StringBuilder("class P_" + name + " {\nstatic " + heir);
    int number = 0;
    for (String probe : probes) source.append("static void probe" + number++ + probe + "\n");
    Files.writeString(folder.resolve("P_" + name + ".java"), source + "}\n");
  }
}
