import java.lang.reflect.Method;
import java.util.function.Function;

/** A generated class that stands for code in view. It records each call of a method that it overrides. */
public interface Spy {
  State spyState();

  /** What stands behind its abstract methods. */
  final class State {
    /** The object that they are passed to, if any. */
    Object delegate;
    /** Otherwise what they return, given their arguments. */
    Function<Object[], Object> answer;
    /** The call of another spy that returned this one, if any. */
    Recorder.Call origin;
  }

  /** The class that a spy extends, or the interface that it implements. */
  static Class<?> spiedType(Object spy) {
    Class<?> parent = spy.getClass().getSuperclass();
    return parent != Object.class || spy.getClass().getInterfaces().length == 1
        ? parent
        : spy.getClass().getInterfaces()[0];
  }

  /** The JDK's declaration of a method that a spy overrides, or null if it has no such method. */
  static Method inherited(Object spy, String method) {
    Method own = Signatures.methods(spiedType(spy)).get(method);
    return own != null ? own : Signatures.methods(Object.class).get(method);
  }
}
