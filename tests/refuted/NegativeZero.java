// A callee's witness is 0.0, and the caller passes -0.0.
public class NegativeZero {
  public static void spin(double d) { while (1 / d > 0 && d == 0) {} }

  //! ends
  public static void flips(double d) { if (d == 0) spin(-0.0); }
}
