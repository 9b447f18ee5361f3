import java.util.function.LongSupplier;

// A lambda takes room for what it captures.
public class LambdaBytes {
  static Object kept;

  //! ends metric=heap-bytes costs=48 size=1
  static void bytesA(long n) {
    long a = n + 1, b = n + 2, c = n + 3, d = n + 4;
    LongSupplier sum = () -> a + b + c + d;
    kept = sum;
  }
}
