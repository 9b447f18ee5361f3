import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.BaseStream;

/** One call of the JDK, and all that was seen of it. */
final class Trial implements Quantities {
  final Target target;
  /** Null for a static method or a constructor. */
  final Sample receiver;
  final List<Sample> arguments;
  /** By the names that contracts give them: `this`, `arg0` and so on. */
  final Map<String, Value> values = new LinkedHashMap<>();
  final List<Watched> watched = new ArrayList<>();
  Object result;
  Throwable thrown;
  List<Recorder.Call> calls;
  long allocated;
  private final Map<String, Long> lengths = new HashMap<>();
  private boolean hasRun;

  Trial(Target target, Sample receiver, List<Sample> arguments) {
    this(target, receiver, receiver == null ? null : receiver.make(), arguments);
  }

  /** With a receiver that earlier calls have used. */
  Trial(Target target, Sample receiver, Value self, List<Sample> arguments) {
    this.target = target;
    this.receiver = receiver;
    this.arguments = arguments;
    if (self != null) values.put("this", self);
    for (int i = 0; i < arguments.size(); i++) values.put("arg" + i, arguments.get(i).make());
  }

  /** The same call on new instances. */
  Trial again() {
    return new Trial(target, receiver, arguments).measured().run();
  }

  /** Notes the lengths and contents before the call. */
  Trial measured() {
    values.forEach((subject, value) -> {
      Long length = sample(subject).lengthOf(value.object);
      lengths.put("len(" + subject + ")", length);
      lengths.put("value(" + subject + ")", Lengths.numberIn(value.object));
      lengths.put("total(" + subject + ")", Lengths.limit(value.object));
      lengths.put("shown(" + subject + ")", Lengths.shown(value.object));
      Watched.collect(subject, value, length, watched);
    });
    return this;
  }

  /** Makes the call, and leaves the result as it is. */
  Trial call() {
    return call(false);
  }

  /** Makes the call, runs a stream that it returns, and notes the lengths afterwards. */
  Trial run() {
    call(true);
    values.forEach((subject, value) -> lengths.put("total'(" + subject + ")", Lengths.limit(value.object)));
    lengths.put("total(result)", Lengths.limit(result));
    boolean isWrapper = thrown == null && target.isConstructor() && !target.contract().holds.isEmpty();
    // What lies behind a view is measured first, since measuring the view may use it up.
    for (int i = watched.size() - 1; i >= 0; i--) {
      Watched one = watched.get(i);
      if (isWrapper && Lengths.usesUp(one.object)) continue;
      one.measureAgain();
      if (!one.isBehind) lengths.put("len'(" + one.subject + ")", one.after);
    }
    if (thrown != null) return this;
    lengths.put("value(result)", Lengths.numberIn(result));
    if (values.containsKey("this")) lengths.put("value'(this)", Lengths.numberIn(values.get("this").object));
    if (target.isConstructor()) lengths.put("len'(this)", Lengths.of(result));
    else if (!givesStream()) lengths.put("len(result)", Lengths.of(result));
    return this;
  }

  private Trial call(boolean runsStream) {
    Object self = receiver == null ? null : values.get("this").object;
    Object[] passed = new Object[arguments.size()];
    for (int i = 0; i < passed.length; i++) passed[i] = values.get("arg" + i).object;
    Executable code = target.codeFor(self);
    boolean entersSpy = self instanceof Item || self instanceof Spy && isOverridden(self);
    long streamed = -1;
    Recorder.start(entersSpy);
    try {
      result = code instanceof Method method
          ? invoke(method, self, passed) : ((Constructor<?>) code).newInstance(passed);
      if (runsStream && givesStream()) streamed = runLate((BaseStream<?, ?>) result);
    } catch (InvocationTargetException e) {
      thrown = e.getCause();
    } catch (ReflectiveOperationException | IllegalArgumentException e) {
      throw new IllegalStateException("cannot call " + this, e);
    } finally {
      allocated = Recorder.stop();
      Thread.interrupted();
    }
    calls = Recorder.calls();
    hasRun = true;
    if (streamed >= 0) lengths.put("len(result)", streamed);
    if (target.isConstructor()) {
      values.put("this", new Value());
      values.get("this").object = result;
    }
    return this;
  }

  private static Object invoke(Method method, Object self, Object[] passed) throws ReflectiveOperationException {
    try {
      return method.invoke(self, passed);
    } catch (IllegalArgumentException refused) {
      // The native reflection of newer JDKs cannot call some static methods that ask who their caller is.
      if (self != null) throw refused;
      MethodHandle handle = MethodHandles.lookup().unreflect(method);
      try {
        return handle.invokeWithArguments(passed);
      } catch (Throwable thrown) {
        throw new InvocationTargetException(thrown);
      }
    }
  }

  /** A stream that is only an element is not run. */
  boolean givesStream() {
    return result != null && target.code() instanceof Method m && BaseStream.class.isAssignableFrom(m.getReturnType());
  }

  private boolean isOverridden(Object spy) {
    return !Modifier.isFinal(Spy.inherited(spy, target.signature()).getModifiers());
  }

  /** What a stage throws is thrown by the call that runs the stream, and not by this one. */
  private static long runLate(BaseStream<?, ?> stream) {
    Recorder.beginLateCalls();
    try {
      return Lengths.run(stream);
    } catch (RuntimeException | OutOfMemoryError e) {
      return -1;
    }
  }

  /** Whether the call returned, and so did the stream that it gave. */
  boolean isComplete() {
    return thrown == null && (!givesStream() || lengths.containsKey("len(result)"));
  }

  /** Null for the new object of a constructor. */
  Sample sample(String subject) {
    return subject.equals("this") ? receiver : arguments.get(Integer.parseInt(subject.substring("arg".length())));
  }

  @Override
  public BigInteger value(String quantity) {
    if (quantity.endsWith(")")) {
      Long length = lengths.get(quantity);
      return length == null ? null : BigInteger.valueOf(length);
    }
    if (quantity.equals("result")) {
      return hasRun && thrown == null && target.code() instanceof Method m ? number(result, m.getReturnType()) : null;
    }
    if (!values.containsKey(quantity)) return null;
    boolean isThis = quantity.equals("this");
    Class<?> type = isThis ? Object.class : target.code().getParameterTypes()[Integer.parseInt(quantity.substring(3))];
    return number(values.get(quantity).object, type);
  }

  private static BigInteger number(Object value, Class<?> type) {
    if (!type.isPrimitive()) return value == null ? BigInteger.ZERO : BigInteger.ONE;
    if (value instanceof Boolean truth) return truth ? BigInteger.ONE : BigInteger.ZERO;
    if (value instanceof Character letter) return BigInteger.valueOf(letter);
    boolean isInteger = value != null && type != float.class && type != double.class;
    return isInteger ? BigInteger.valueOf(((Number) value).longValue()) : null;
  }

  @Override
  public String toString() {
    String on = receiver != null ? "(" + receiver + ")" : target.code().getDeclaringClass().getSimpleName();
    return on + "." + target.signature() + " with " + arguments;
  }
}
