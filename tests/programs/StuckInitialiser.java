package app;

/** A whole program that hangs before its main method starts. */
public class StuckInitialiser {
  static {
    for (int i = 0; i < 1; ) {}
  }

  public static void main(String[] args) {}
}
