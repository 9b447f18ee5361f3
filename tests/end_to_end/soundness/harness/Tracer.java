import static jdk.internal.org.objectweb.asm.Opcodes.*;

import java.util.HashSet;
import java.util.Set;
import jdk.internal.org.objectweb.asm.tree.*;

/** Rewrites a method that is instrumented already, so that it also reports to {@link Usage}. */
final class Tracer {
  private static final Set<String> HARNESS = Set.of("Meter", "Activation");

  private final MethodNode method;
  private final InsnList code;

  private Tracer(MethodNode method) {
    this.method = method;
    this.code = method.instructions;
  }

  /** Calls are counted if the method has the name {@code counted}. */
  static void trace(MethodNode method, String counted) {
    if (method.instructions.size() > 0) {
      new Tracer(method).rewrite(method.name.equals(counted));
    }
  }

  private void rewrite(boolean isCounted) {
    AbstractInsnNode[] nodes = code.toArray();
    // No handler may cover the call of the super constructor, so the frame counts only after it.
    int first = method.name.equals("<init>") ? afterSuperCall(nodes) : 0;
    LabelNode start = new LabelNode();
    code.insertBefore(nodes[first], usage("enter"));
    if (isCounted) {
      code.insertBefore(nodes[first], usage("counted"));
    }
    code.insertBefore(nodes[first], start);
    for (int at = 0; at < nodes.length; at++) {
      noteAllocation(nodes[at]);
      if (at >= first) {
        noteControl(nodes[at]);
      }
    }
    noteHandlers();
    leaveOnThrow(start);
  }

  private static int afterSuperCall(AbstractInsnNode[] nodes) {
    int unfinished = 1;
    int at = 0;
    for (; unfinished > 0; at++) {
      if (nodes[at].getOpcode() == NEW) {
        unfinished++;
      } else if (nodes[at] instanceof MethodInsnNode call && call.name.equals("<init>")) {
        unfinished--;
      }
    }
    return at;
  }

  private void noteAllocation(AbstractInsnNode node) {
    int opcode = node.getOpcode();
    if (opcode == NEW && HARNESS.contains(((TypeInsnNode) node).desc)) {
      code.insertBefore(node, usage("beforeHarness"));
    } else if (node instanceof MethodInsnNode call
        && HARNESS.contains(call.owner)
        && opcode == INVOKESPECIAL) {
      code.insert(node, usage("afterHarness"));
    } else if (opcode == NEW || opcode == NEWARRAY || opcode == ANEWARRAY || capturesValues(node)) {
      code.insert(node, usage("object"));
    } else if (opcode == MULTIANEWARRAY) {
      code.insert(node, new MethodInsnNode(INVOKESTATIC, "Usage", "arrays", "(Ljava/lang/Object;)V"));
      code.insert(node, new InsnNode(DUP));
    }
  }

  /** A lambda that captures nothing is made only once. */
  private static boolean capturesValues(AbstractInsnNode node) {
    return isLambda(node) && !((InvokeDynamicInsnNode) node).desc.startsWith("()");
  }

  private static boolean isLambda(AbstractInsnNode node) {
    return node instanceof InvokeDynamicInsnNode site
        && site.bsm.getOwner().endsWith("/LambdaMetafactory");
  }

  private void noteControl(AbstractInsnNode node) {
    if (node.getOpcode() >= IRETURN && node.getOpcode() <= RETURN) {
      code.insertBefore(node, usage("leave"));
    } else if (mayRunUnknownCode(node)) {
      code.insertBefore(node, usage("beforeCall"));
      code.insert(node, usage("afterCall"));
    }
  }

  /** Only the program's own static methods are sure to be known to an analysis. */
  private static boolean mayRunUnknownCode(AbstractInsnNode node) {
    if (node instanceof MethodInsnNode call) {
      boolean isOwnStatic = call.getOpcode() == INVOKESTATIC && !call.owner.startsWith("java/");
      return !isOwnStatic && !HARNESS.contains(call.owner);
    }
    return node.getOpcode() == INVOKEDYNAMIC && !isLambda(node);
  }

  private void noteHandlers() {
    Set<LabelNode> handlers = new HashSet<>();
    method.tryCatchBlocks.forEach(block -> handlers.add(block.handler));
    for (AbstractInsnNode node : handlers) {
      while (!(node instanceof FrameNode)) {
        node = node.getNext();
      }
      code.insert(node, usage("caught"));
    }
  }

  private void leaveOnThrow(LabelNode start) {
    LabelNode handler = new LabelNode();
    code.add(handler);
    code.add(new FrameNode(F_NEW, 0, new Object[0], 1, new Object[] {"java/lang/Throwable"}));
    code.add(usage("caught"));
    code.add(usage("leave"));
    code.add(new InsnNode(ATHROW));
    method.tryCatchBlocks.add(new TryCatchBlockNode(start, handler, handler, null));
  }

  private static MethodInsnNode usage(String name) {
    return new MethodInsnNode(INVOKESTATIC, "Usage", name, "()V");
  }
}
