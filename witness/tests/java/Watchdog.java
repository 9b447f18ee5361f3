/** Runs calls that should never end, and prints the names of those that do. */
class Watchdog {
  interface Call { void run() throws Exception; }

  @SuppressWarnings({"deprecation", "removal"})
  static void watch(String name, Call call) throws InterruptedException {
    Thread thread = new Thread(() -> {
      try {
        call.run();
        System.out.println(name + " returned");
      } catch (StackOverflowError | OutOfMemoryError | ThreadDeath endless) {
        // Only the machine's limits, or the watchdog, stopped it.
      } catch (Throwable thrown) {
        System.out.println(name + " threw " + thrown);
      }
    });
    thread.setDaemon(true);
    thread.start();
    thread.join(50);
    thread.stop();
    thread.join();
  }
}
