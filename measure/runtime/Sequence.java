package bytebound.runtime;

import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Calls a constructor and then methods of its object, and notes what each call costs. */
final class Sequence {
  /** One for each call that came to its end. */
  final Queue<Map<String, Object>> steps = new ConcurrentLinkedQueue<>();

  private final Job job;
  private final Loader loader;
  private final Arguments arguments;
  /** Active between the calls. */
  private final Recording idle;

  private Object object;

  Sequence(Job job, Loader loader, Arguments arguments, Recording idle) {
    this.job = job;
    this.loader = loader;
    this.arguments = arguments;
    this.idle = idle;
  }

  /** Gives what ended it early: anything from the constructor, or else an error of the JVM. */
  Throwable perform(Recording recording) throws ReflectiveOperationException {
    object = null;
    Throwable thrown = call(job, target(job), recording);
    List<Job> calls = job.list("calls").stream().map(own -> new Job((Map<?, ?>) own)).toList();
    Executable[] targets = new Executable[calls.size()];
    for (int i = 0; i < targets.length; i++) {
      targets[i] = target(calls.get(i));
    }
    for (Object position : job.list("order")) {
      if (object == null || thrown instanceof VirtualMachineError) {
        break;
      }
      int at = ((Long) position).intValue();
      thrown = call(calls.get(at), targets[at], recording);
    }
    return object == null || thrown instanceof VirtualMachineError ? thrown : null;
  }

  private Executable target(Job call) throws ClassNotFoundException {
    Class<?> owner = Class.forName(call.text("class"), true, loader);
    return Arguments.find(owner, call.text("name"), call.text("descriptor"));
  }

  private Throwable call(Job call, Executable target, Recording recording)
      throws ReflectiveOperationException {
    Object[] values = arguments.buildAll(call.list("args"), target);
    recording.sizes = new Sizes(call, loader, arguments, object, values);
    Map<String, Long> sizes = recording.sizes.read();
    long before = recording.count(job.text("metric"));
    Throwable thrown = null;
    recording.start();
    try {
      if (target instanceof Method method) {
        method.invoke(object, values);
      } else {
        object = ((Constructor<?>) target).newInstance(values);
      }
    } catch (InvocationTargetException e) {
      thrown = e.getCause();
    } catch (VirtualMachineError e) {
      thrown = e;
    }
    recording.unwind();
    idle.start();
    if (recording != idle && !(thrown instanceof VirtualMachineError)) {
      Map<String, Object> step = new HashMap<>();
      step.put("cost", recording.count(job.text("metric")) - before);
      step.put("threw", thrown == null ? null : thrown.getClass().getName());
      step.put("sizes", Map.copyOf(sizes));
      steps.add(step);
    }
    return thrown;
  }
}
