import static jdk.internal.org.objectweb.asm.Opcodes.*;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import jdk.internal.org.objectweb.asm.ClassReader;
import jdk.internal.org.objectweb.asm.ClassWriter;
import jdk.internal.org.objectweb.asm.tree.*;

/** Rewrites a method so that it reports to the {@link Meter} and to its {@link Activation}. */
final class Instrumenter {
  private static final String ACTIVATION = "Activation";

  private final MethodNode method;
  private final InsnList code = new InsnList();
  /** The new local variable that holds the activation. */
  private final int activation;

  private int line;

  private Instrumenter(MethodNode method) {
    this.method = method;
    this.activation = method.maxLocals;
  }

  /** The methods are also traced, unless {@code counted} is null. */
  static byte[] instrument(byte[] original, String counted) {
    ClassNode owner = new ClassNode();
    new ClassReader(original).accept(owner, ClassReader.EXPAND_FRAMES);
    owner.methods.forEach(method -> new Instrumenter(method).rewrite());
    if (counted != null) {
      owner.methods.forEach(method -> Tracer.trace(method, counted));
    }
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    owner.accept(writer);
    return writer.toByteArray();
  }

  private void rewrite() {
    Set<LabelNode> heads = loopHeads();
    AbstractInsnNode[] nodes = method.instructions.toArray();
    if (!heads.isEmpty()) {
      createActivation();
    }
    LabelNode label = null;
    for (int at = 0; at < nodes.length; at++) {
      AbstractInsnNode node = nodes[at];
      method.instructions.remove(node);
      if (node.getOpcode() >= 0) {
        meter(node);
        continue;
      }
      code.add(node);
      if (node instanceof LabelNode next) {
        label = next;
      } else if (node instanceof LineNumberNode number) {
        line = number.line;
      } else if (node instanceof FrameNode frame && !heads.isEmpty()) {
        if (heads.contains(label)) {
          compareState(frame, at);
        }
        declareActivation(frame);
      }
    }
    if (!method.tryCatchBlocks.isEmpty()) {
      letErrorsOut();
    }
    method.instructions = code;
  }

  /** The targets of backward jumps. */
  private Set<LabelNode> loopHeads() {
    Set<LabelNode> passed = new HashSet<>();
    Set<LabelNode> heads = new HashSet<>();
    for (AbstractInsnNode node : method.instructions) {
      if (node instanceof LabelNode label) {
        passed.add(label);
      } else if (node instanceof JumpInsnNode jump && passed.contains(jump.label)) {
        heads.add(jump.label);
      }
    }
    return heads;
  }

  private void meter(AbstractInsnNode instruction) {
    int opcode = instruction.getOpcode();
    if (opcode == NEW) {
      // Frames know an uninitialised object by the label of its NEW, so nothing may come between.
      code.add(instruction);
      callMeter("instruction", "()V");
      return;
    }
    callMeter("instruction", "()V");
    switch (opcode) {
      case IADD, ISUB, IMUL, IDIV, ISHL -> arithmetic("ints", "(IIII)I", opcode);
      case LSHL, LADD, LSUB, LMUL, LDIV -> {
        if (opcode == LSHL) {
          emit(I2L);
        }
        arithmetic("longs", "(JJII)J", opcode);
      }
      default -> {
        observe(instruction);
        code.add(instruction);
      }
    }
  }

  private void observe(AbstractInsnNode instruction) {
    int opcode = instruction.getOpcode();
    if (opcode == INEG || opcode == I2B || opcode == I2C || opcode == I2S) {
      emit(DUP, I2L);
      arithmetic("unary", "(JII)V", opcode);
    } else if (opcode == LNEG || opcode == L2I) {
      emit(DUP2);
      arithmetic("unary", "(JII)V", opcode);
    } else if (instruction instanceof IincInsnNode step) {
      code.add(new VarInsnNode(ILOAD, step.var));
      code.add(new LdcInsnNode(step.incr));
      arithmetic("ints", "(IIII)I", IADD);
      emit(POP);
    } else if (hasEffect(instruction)) {
      callMeter("effect", "()V");
    }
  }

  private static boolean hasEffect(AbstractInsnNode instruction) {
    int opcode = instruction.getOpcode();
    if (instruction instanceof MethodInsnNode call) {
      // The programs' own methods are instrumented, and the JDK's are not.
      boolean isPure = call.owner.equals("java/lang/Math") || call.owner.equals("java/lang/Object");
      return call.owner.startsWith("java/") && !isPure;
    }
    boolean storesElement = opcode >= IASTORE && opcode <= SASTORE;
    return storesElement || opcode == PUTSTATIC || opcode == PUTFIELD || opcode == INVOKEDYNAMIC;
  }

  private void createActivation() {
    code.add(new TypeInsnNode(NEW, ACTIVATION));
    emit(DUP);
    code.add(new LdcInsnNode(method.maxLocals));
    code.add(new MethodInsnNode(INVOKESPECIAL, ACTIVATION, "<init>", "(I)V"));
    code.add(new VarInsnNode(ASTORE, activation));
  }

  private void declareActivation(FrameNode frame) {
    List<Object> locals = new ArrayList<>(frame.local);
    for (int slot = locals.stream().mapToInt(Instrumenter::slots).sum(); slot < activation; slot++) {
      locals.add(TOP);
    }
    locals.add(ACTIVATION);
    frame.local = locals;
  }

  private void compareState(FrameNode frame, int head) {
    if (!frame.stack.isEmpty() || frame.local.contains(FLOAT) || frame.local.contains(DOUBLE)) {
      return;
    }
    code.add(new VarInsnNode(ALOAD, activation));
    code.add(new LdcInsnNode(head));
    callActivation("arrive", "(I)LActivation;");
    int slot = 0;
    for (Object type : frame.local) {
      if (type instanceof String) {
        code.add(new VarInsnNode(ALOAD, slot));
        callActivation("holds", "(Ljava/lang/Object;)LActivation;");
      } else if (type.equals(INTEGER) || type.equals(LONG)) {
        code.add(new VarInsnNode(type.equals(LONG) ? LLOAD : ILOAD, slot));
        emit(type.equals(LONG) ? NOP : I2L);
        callActivation("holds", "(J)LActivation;");
      }
      slot += slots(type);
    }
    callActivation("depart", "()V");
  }

  /** Adds a handler before all others, so that no {@code finally} keeps a stopped run going. */
  private void letErrorsOut() {
    LabelNode start = new LabelNode();
    LabelNode handler = new LabelNode();
    code.insert(start);
    code.add(handler);
    code.add(new FrameNode(F_NEW, 0, new Object[0], 1, new Object[] {"java/lang/Error"}));
    emit(ATHROW);
    method.tryCatchBlocks.add(0, new TryCatchBlockNode(start, handler, handler, "java/lang/Error"));
  }

  private static int slots(Object type) {
    return type.equals(LONG) || type.equals(DOUBLE) ? 2 : 1;
  }

  private void arithmetic(String name, String descriptor, int opcode) {
    code.add(new LdcInsnNode(opcode));
    code.add(new LdcInsnNode(line));
    callMeter(name, descriptor);
  }

  private void callMeter(String name, String descriptor) {
    code.add(new MethodInsnNode(INVOKESTATIC, "Meter", name, descriptor));
  }

  private void callActivation(String name, String descriptor) {
    code.add(new MethodInsnNode(INVOKEVIRTUAL, ACTIVATION, name, descriptor));
  }

  private void emit(int... opcodes) {
    for (int opcode : opcodes) {
      code.add(new InsnNode(opcode));
    }
  }
}
