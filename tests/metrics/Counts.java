import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.Map;
import java.util.function.IntConsumer;

/** Prints what each method of Metered takes at each size given: method, size, metric and count. */
class Counts {
  static final Map<String, IntConsumer> METHODS = Map.ofEntries(
      Map.entry("loop", Metered::loop), Map.entry("triangle", Metered::triangle),
      Map.entry("linear", Metered::linear), Map.entry("fibonacci", Metered::fibonacci),
      Map.entry("halve", Metered::halve), Map.entry("bothHalves", Metered::bothHalves),
      Map.entry("recursesInLoop", Metered::recursesInLoop), Map.entry("even", Metered::even),
      Map.entry("objects", Metered::objects), Map.entry("arrays", Metered::arrays),
      Map.entry("rows", Metered::rows), Map.entry("matrix", Metered::matrix));

  public static void main(String[] sizes) {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    METHODS.forEach((name, method) -> {
      // Loading classes allocates too.
      method.accept(2);
      threads.getCurrentThreadAllocatedBytes();
      for (String size : sizes) {
        int n = Integer.parseInt(size);
        Metered.allocations = Metered.ticks = Metered.deepest = 0;
        long before = threads.getCurrentThreadAllocatedBytes();
        method.accept(n);
        long bytes = threads.getCurrentThreadAllocatedBytes() - before;
        Map.of("heap-bytes", bytes, "allocations", Metered.allocations, "stack", Metered.deepest,
                "calls:tick", Metered.ticks)
            .forEach((metric, count) -> System.out.println(name + " " + n + " " + metric + " " + count));
      }
    });
  }
}
