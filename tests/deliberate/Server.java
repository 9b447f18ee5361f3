import bytebound.MayDiverge;

/** Every method but `stuck` hangs on purpose. */
public class Server {
  @MayDiverge(reason = "it serves until it is killed")
  public static void serve() {
    while (true) {}
  }

  public static void start() {
    serve();
  }

  @MayDiverge(reason = "a worker")
  public static Runnable worker() {
    return () -> {
      while (true) {}
    };
  }

  public static void stuck() {
    while (true) {}
  }
}
