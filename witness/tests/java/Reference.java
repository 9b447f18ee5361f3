import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import jdk.internal.org.objectweb.asm.ClassReader;
import jdk.internal.org.objectweb.asm.ClassWriter;
import jdk.internal.org.objectweb.asm.Opcodes;
import jdk.internal.org.objectweb.asm.tree.AbstractInsnNode;
import jdk.internal.org.objectweb.asm.tree.ClassNode;
import jdk.internal.org.objectweb.asm.tree.MethodInsnNode;
import jdk.internal.org.objectweb.asm.tree.MethodNode;

/** Prints, for each method of Semantics and pair of arguments, the outcome and the instructions. */
public class Reference extends ClassLoader {
  static final int[] ARGUMENTS = {0, 1, 2, 3, -1, -7, 37, Integer.MAX_VALUE, Integer.MIN_VALUE};
  static final Map<String, byte[]> instrumented = new HashMap<>();
  static Path folder;
  static long instructions;

  public static void tick() { instructions++; }

  public static void main(String[] args) throws Exception {
    folder = Path.of(args[0]);
    StringBuilder report = new StringBuilder();
    for (int a : ARGUMENTS) {
      for (int b : ARGUMENTS) {
        // A new loader, so that classes are initialised anew. No two methods share an initialiser.
        for (Method method : new Reference().loadClass("Semantics").getMethods()) {
          if (method.getDeclaringClass() == Object.class) continue;
          instructions = 0;
          Object outcome;
          try {
            outcome = method.invoke(null, a, b);
          } catch (InvocationTargetException e) {
            outcome = e.getCause().getClass().getName().replace('.', '/');
          }
          report.append(method.getName() + " " + a + " " + b + " " + outcome + " " + instructions + "\n");
        }
      }
    }
    System.out.print(report);
  }

  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    if (!name.startsWith("Semantics")) return super.loadClass(name, resolve);
    Class<?> loaded = findLoadedClass(name);
    if (loaded != null) return loaded;
    byte[] code = instrumented.computeIfAbsent(name, Reference::instrument);
    return defineClass(name, code, 0, code.length);
  }

  static byte[] instrument(String name) {
    ClassNode node = new ClassNode();
    try {
      new ClassReader(Files.readAllBytes(folder.resolve(name + ".class"))).accept(node, 0);
    } catch (java.io.IOException e) {
      throw new java.io.UncheckedIOException(e);
    }
    for (MethodNode method : node.methods) {
      for (AbstractInsnNode instruction : method.instructions.toArray()) {
        if (instruction.getOpcode() < 0) continue;
        MethodInsnNode tick = new MethodInsnNode(Opcodes.INVOKESTATIC, "Reference", "tick", "()V");
        // Stack map frames name a `new` by its label, so nothing may come between the two.
        if (instruction.getOpcode() == Opcodes.NEW) method.instructions.insert(instruction, tick);
        else method.instructions.insertBefore(instruction, tick);
      }
    }
    ClassWriter writer = new ClassWriter(0);
    node.accept(writer);
    return writer.toByteArray();
  }
}
