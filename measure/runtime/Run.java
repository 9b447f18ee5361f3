package bytebound.runtime;

import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;

/** One job, on a thread of its own: builds the arguments, reads their sizes, and makes the call. */
final class Run {
  /** Room for deep recursion. An endless one takes seconds to unwind from much more. */
  private static final long STACK_BYTES = 32L << 20;

  private final Job job;
  private final Loader loader;
  private final Recording recording;
  private final Arguments arguments;
  private final Thread host = Thread.currentThread();
  private final CountDownLatch over = new CountDownLatch(1);

  private volatile Map<String, Long> sizes = Map.of();
  private volatile Collection<?> steps = List.of();
  private volatile boolean isParked;
  /** What holds if the JVM ends first. */
  private String ending = "exited";
  private String detail;

  Run(Job job, Loader loader) {
    this.job = job;
    this.loader = loader;
    recording = new Recording(job, true, this::reachLimit);
    arguments = new Arguments(loader);
  }

  void start() {
    Thread thread = new Thread(null, this::perform, "main", STACK_BYTES);
    thread.setContextClassLoader(loader);
    thread.start();
  }

  /** Waits for the end, and tells whether the classes can serve another run. */
  boolean await() throws InterruptedException {
    over.await();
    return !isParked;
  }

  synchronized Map<String, Object> answer() {
    Map<String, Object> answer = new HashMap<>(recording.readings());
    answer.put("ending", ending);
    answer.put("detail", detail);
    answer.put("sizes", Map.copyOf(sizes));
    answer.put("steps", List.copyOf(steps));
    answer.put("forged", arguments.isForged);
    // Shutdown hooks and stray threads go on uncounted.
    new Recording(job, false, wasCounted -> {}).start();
    return answer;
  }

  private void reachLimit(boolean wasCounted) {
    isParked = true;
    end("limit", wasCounted ? null : "in a class initialiser or while the arguments were built");
  }

  private synchronized void end(String how, String why) {
    if (over.getCount() > 0) {
      ending = how;
      detail = why;
      over.countDown();
    }
  }

  private void perform() {
    try {
      Recording idle = new Recording(job, false, this::reachLimit);
      idle.start();
      if (job.isSequence()) {
        performSequence(idle);
        return;
      }
      Class<?> owner = Class.forName(job.text("class"), !job.isProgram(), loader);
      Executable target = Arguments.find(owner, job.text("name"), job.text("descriptor"));
      Object receiver = null;
      if (target instanceof Method && !Modifier.isStatic(target.getModifiers())) {
        Object given = job.fields().get("receiver");
        receiver = arguments.build(given == null ? Map.of() : given, owner);
      }
      Object[] values = arguments.buildAll(job.list("args"), target);
      recording.sizes = new Sizes(job, loader, arguments, receiver, values);
      sizes = recording.sizes.read();
      call(target, receiver, values);
    } catch (Arguments.Misfit e) {
      end("refused", e.getMessage());
    } catch (Throwable e) {
      end("refused", e.getCause() == null ? e.toString() : e + ": " + e.getCause());
    }
  }

  private void performSequence(Recording idle) throws ReflectiveOperationException {
    Sequence sequence = new Sequence(job, loader, arguments, idle);
    steps = sequence.steps;
    if (job.weighs()) {
      // Loading and linking allocate, so a rehearsal gets them done.
      sequence.perform(idle);
    }
    endWith(sequence.perform(recording));
  }

  private void call(Executable target, Object receiver, Object[] values)
      throws ReflectiveOperationException {
    Throwable thrown = null;
    recording.start();
    try {
      if (target instanceof Method method) {
        method.invoke(receiver, values);
      } else {
        ((Constructor<?>) target).newInstance(values);
      }
    } catch (InvocationTargetException | ExceptionInInitializerError e) {
      thrown = e.getCause();
    } catch (VirtualMachineError e) {
      thrown = e;
    }
    if (job.isProgram()) {
      awaitOtherThreads();
    }
    endWith(thrown);
  }

  private void endWith(Throwable thrown) {
    // Only the name is given: asking for a message could run the program's code.
    String name = thrown == null ? null : thrown.getClass().getName();
    boolean isExhausted = thrown instanceof VirtualMachineError;
    end(thrown == null ? "returned" : isExhausted ? "exhausted" : "threw", name);
  }

  /** A program lasts as long as any thread that is not a daemon. */
  private void awaitOtherThreads() {
    List<Thread> own = List.of(host, Thread.currentThread());
    for (boolean waited = true; waited; ) {
      waited = false;
      for (Thread thread : Thread.getAllStackTraces().keySet()) {
        if (!thread.isDaemon() && !own.contains(thread)) {
          waited = true;
          try {
            thread.join();
          } catch (InterruptedException e) {
            // The program interrupted its main thread; the next round waits again.
          }
        }
      }
    }
  }
}
