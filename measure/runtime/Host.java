package bytebound.runtime;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Runs the jobs in a folder's file {@code request}, from a given one on, and writes a line of
 * {@code answers} for each. The standard streams belong to the measured program.
 */
public final class Host {
  private static final long POLL = TimeUnit.MILLISECONDS.toNanos(50);
  /** How many polls the program's shutdown hooks may take. */
  private static final int GRACE = 40;

  private static OutputStream answers;
  private static Run pending;
  private static volatile boolean isLeaving;

  private Host() {}

  public static void main(String[] args) throws IOException, InterruptedException {
    File folder = new File(args[0]);
    watch(folder, Long.parseLong(args[2]));
    List<?> paths;
    List<?> jobs;
    Map<?, ?> classes;
    try (var file = new FileInputStream(new File(folder, "request"))) {
      var in = new DataInputStream(new BufferedInputStream(file));
      paths = (List<?>) Wire.read(in);
      jobs = (List<?>) Wire.read(in);
      classes = (Map<?, ?>) Wire.read(in);
    }
    URL[] resources = new URL[paths.size()];
    for (int i = 0; i < resources.length; i++) {
      resources[i] = new File((String) paths.get(i)).toURI().toURL();
    }
    answers = new FileOutputStream(new File(folder, "answers"));
    Runtime.getRuntime().addShutdownHook(new Thread(Host::leave));
    Loader loader = null;
    for (Object fields : jobs.subList(Integer.parseInt(args[1]), jobs.size())) {
      Job job = new Job((Map<?, ?>) fields);
      if (loader == null || job.isIsolated()) {
        loader = new Loader(resources, classes);
      }
      Run run = new Run(job, loader);
      if (!begin(run)) {
        return;
      }
      if (!run.await()) {
        // Its thread keeps the locks that it held.
        loader = null;
      }
      answer();
    }
    System.exit(0);
  }

  private static synchronized boolean begin(Run run) {
    if (!isLeaving) {
      pending = run;
      run.start();
    }
    return !isLeaving;
  }

  private static synchronized void answer() {
    if (pending == null) {
      return;
    }
    StringBuilder line = Wire.write(pending.answer(), new StringBuilder()).append('\n');
    pending = null;
    try {
      answers.write(line.toString().getBytes(StandardCharsets.UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The JVM is about to end, whoever asked for it. */
  static synchronized void leave() {
    isLeaving = true;
    answer();
    ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly);
  }

  /** Ends the JVM when a file {@code stop} appears, a shutdown drags on, or the parent dies. */
  private static void watch(File folder, long parentId) {
    ProcessHandle parent = ProcessHandle.of(parentId).orElse(null);
    // A dead parent that nobody has waited for still seems alive, but its children move.
    Object adopter = ProcessHandle.current().parent();
    File stop = new File(folder, "stop");
    Runnable watch =
        () -> {
          boolean isOrphan = false;
          for (int grace = GRACE; grace > 0 && !isOrphan; grace -= isLeaving ? 1 : 0) {
            LockSupport.parkNanos(POLL);
            try {
              isOrphan = parent == null || !adopter.equals(ProcessHandle.current().parent());
              if (stop.exists()) {
                break;
              }
            } catch (OutOfMemoryError e) {
              // The program has filled the heap; there may be room at the next poll.
            }
          }
          try {
            leave();
            if (isOrphan) {
              delete(folder);
            }
          } finally {
            Runtime.getRuntime().halt(0);
          }
        };
    Thread watcher = new Thread(watch, "bytebound");
    watcher.setDaemon(true);
    watcher.start();
  }

  private static void delete(File file) {
    File[] children = file.listFiles();
    for (File child : children == null ? new File[0] : children) {
      delete(child);
    }
    file.delete();
  }
}
