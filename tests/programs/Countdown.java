package app;

/** A whole program that ends. */
public class Countdown {
  public static void main(String[] args) {
    from(args.length);
  }

  static void from(int n) {
    while (n > 0) n--;
  }
}
