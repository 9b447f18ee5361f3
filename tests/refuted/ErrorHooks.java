// The constructor of an index exception calls `fillInStackTrace`.
public class ErrorHooks {
  static final class Stackless extends ArrayIndexOutOfBoundsException {
    @Override public Throwable fillInStackTrace() { return this; }
  }

  //! ends costs=1406 size=100
  static void hookA(int n) { for (int i = 0; i < n; i++) new Stackless(); }
}
