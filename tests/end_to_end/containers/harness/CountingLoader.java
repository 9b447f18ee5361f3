import static jdk.internal.org.objectweb.asm.Opcodes.*;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import jdk.internal.org.objectweb.asm.ClassReader;
import jdk.internal.org.objectweb.asm.ClassWriter;
import jdk.internal.org.objectweb.asm.Type;
import jdk.internal.org.objectweb.asm.tree.*;

/** Loads the classes of a folder, rewritten so that they report to {@link Counts}. */
final class CountingLoader extends ClassLoader {
  private final Path folder;

  CountingLoader(Path folder) {
    this.folder = folder;
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    ClassNode owner = new ClassNode();
    try {
      new ClassReader(Files.readAllBytes(folder.resolve(name + ".class"))).accept(owner, 0);
    } catch (IOException e) {
      throw new ClassNotFoundException(name, e);
    }
    for (MethodNode method : owner.methods) {
      for (AbstractInsnNode node : method.instructions.toArray()) {
        if (node.getOpcode() >= 0) {
          rewrite(method.instructions, node);
        }
      }
    }
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    owner.accept(writer);
    byte[] bytes = writer.toByteArray();
    return defineClass(name, bytes, 0, bytes.length);
  }

  private static void rewrite(InsnList code, AbstractInsnNode node) {
    int opcode = node.getOpcode();
    if (opcode == NEW) {
      // Frames know an uninitialised object by the label of its NEW, so nothing may come between.
      code.insert(node, report("object", "(Ljava/lang/Class;)V"));
      code.insert(node, new LdcInsnNode(Type.getObjectType(((TypeInsnNode) node).desc)));
      code.insert(node, report("instruction", "()V"));
      return;
    }
    code.insertBefore(node, report("instruction", "()V"));
    String callee = node instanceof MethodInsnNode call ? call.name : "";
    boolean copies = callee.equals("copyOf") || callee.equals("clone");
    if (copies || opcode == NEWARRAY || opcode == ANEWARRAY) {
      code.insert(node, report(copies ? "copy" : "array", "(Ljava/lang/Object;)V"));
      code.insert(node, new InsnNode(DUP));
    } else if (callee.equals("arraycopy")) {
      ((MethodInsnNode) node).owner = "Counts";
    }
  }

  private static MethodInsnNode report(String name, String descriptor) {
    return new MethodInsnNode(INVOKESTATIC, "Counts", name, descriptor);
  }
}
