package bytebound.runtime;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;

/** Adds up the bytes that the JVM allocates for one thread while it is switched on. */
final class Scale {
  private final ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();

  long bytes;
  private boolean isOn;
  private long since;

  /** Gives the former state, so that the runtime can leave out what it allocates itself. */
  boolean turn(boolean on) {
    long now = threads.getCurrentThreadAllocatedBytes();
    boolean wasOn = isOn;
    bytes += wasOn ? now - since : 0;
    since = now;
    isOn = on;
    return wasOn;
  }
}
