// A helper captures a lambda in another.
public class WrappedLambda {
  static Runnable wrap(Runnable r) { return () -> r.run(); }

  //! hangs
  public static void wrapped() { wrap(() -> { for (;;) {} }).run(); }
}
