import java.math.*;

// `abs` and `plus` may return `this`, which may be of a class in view.
public class TrustedSelf {
  static final class Big extends BigInteger { Big() { super("1"); } @Override public int intValue() { for (;;); } }
  static final class Dec extends BigDecimal { Dec() { super("1"); } @Override public int scale() { for (;;); } }
  public static BigInteger big = new Big();
  public static BigDecimal dec = new Dec();

  //! hangs
  static int abs(int n) { return big.abs().intValue(); }

  //! hangs
  static int plus(int n) { return dec.plus().scale(); }
}
