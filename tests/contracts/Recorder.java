import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Array;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * Notes the calls that the JDK makes on spies, and the bytes that it allocates. What happens inside a
 * spy is the doing of code in view, and so is left out of both.
 */
public final class Recorder {
  private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

  /** A late call is made while a stream that was returned is run. */
  record Call(Object receiver, String method, boolean isLate) {}

  /** The thread that is recorded, if any. */
  private static Thread recorded;
  private static List<Call> calls;
  private static boolean isLate;
  private static int depth;
  private static long bytes;

  private Recorder() {}

  /** With `entersSpy`, the first call of a spy is the one under test, which runs what it inherits. */
  static void start(boolean entersSpy) {
    calls = new ArrayList<>();
    isLate = false;
    depth = entersSpy ? -1 : 0;
    recorded = Thread.currentThread();
    bytes = -THREADS.getCurrentThreadAllocatedBytes();
  }

  static void beginLateCalls() {
    isLate = true;
    depth = 0;
  }

  /** Returns the bytes that were allocated since the start. */
  static long stop() {
    recorded = null;
    return bytes + THREADS.getCurrentThreadAllocatedBytes();
  }

  static List<Call> calls() {
    return calls;
  }

  public static void enter(Object receiver, String method) {
    if (Thread.currentThread() != recorded || depth++ != 0) return;
    bytes += THREADS.getCurrentThreadAllocatedBytes();
    calls.add(new Call(receiver, method, isLate));
  }

  public static void leave() {
    if (Thread.currentThread() == recorded && --depth == 0) bytes -= THREADS.getCurrentThreadAllocatedBytes();
  }

  /** The body of every abstract method of a spy. */
  public static Object answer(Spy spy, String signature, Object[] arguments) {
    Spy.State state = spy.spyState();
    Method method = Spy.inherited(spy, signature);
    Class<?> type = method.getReturnType();
    if (state.delegate == null) {
      if (type == void.class) return null;
      Object answer = state.answer == null ? null : state.answer.apply(arguments);
      if (type == boolean.class) return answer != null;
      return type.isPrimitive() ? Array.get(Array.newInstance(type, 1), 0) : answer;
    }
    try {
      return spiedOn(method.invoke(state.delegate, arguments), type, new Call(spy, signature, isLate));
    } catch (InvocationTargetException e) {
      throw Recorder.<RuntimeException>unchecked(e.getCause());
    } catch (IllegalAccessException e) {
      throw new AssertionError(e);
    }
  }

  /** Code in view also hands out iterators, entries and functions of its own. */
  private static Object spiedOn(Object result, Class<?> declared, Call origin) {
    Class<?> type = declared == Object.class && result instanceof Map.Entry ? Map.Entry.class : declared;
    if (result == null || !type.isInterface() || !Spies.has(type)) return result;
    Spy spy = (Spy) Spies.over(type, result);
    spy.spyState().origin = origin;
    return spy;
  }

  @SuppressWarnings("unchecked")
  private static <T extends Throwable> T unchecked(Throwable thrown) throws T {
    throw (T) thrown;
  }
}
