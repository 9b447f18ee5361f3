/** Methods that count their own allocations, frames and calls of tick. */
class Metered {
  static int allocations, ticks, depth, deepest;
  static Object kept;

  static class Cell { Cell next; int value; }
  static class Wide extends Cell { long big; byte small; }

  static void tick() {
    if (depth + 1 > deepest) deepest = depth + 1;
    ticks++;
  }

  static void loop(int n) {
    if (++depth > deepest) deepest = depth;
    for (int i = 0; i < n; i++) tick();
    depth--;
  }

  static void triangle(int n) {
    if (++depth > deepest) deepest = depth;
    for (int i = 0; i < n; i++) loop(i);
    depth--;
  }

  static void linear(int n) {
    if (++depth > deepest) deepest = depth;
    if (n > 0) { kept = new int[3]; allocations++; tick(); linear(n - 1); }
    depth--;
  }

  static void fibonacci(int n) {
    if (++depth > deepest) deepest = depth;
    if (n > 1) { fibonacci(n - 1); fibonacci(n - 2); }
    depth--;
  }

  static void halve(int n) {
    if (++depth > deepest) deepest = depth;
    if (n > 1) { tick(); halve(n / 2); }
    depth--;
  }

  static void bothHalves(int n) {
    if (++depth > deepest) deepest = depth;
    if (n > 1) { tick(); bothHalves(n / 2); bothHalves(n / 2); }
    depth--;
  }

  static void recursesInLoop(int n) {
    if (++depth > deepest) deepest = depth;
    for (int i = 0; i < n; i++) linear(i);
    linear(n);
    depth--;
  }

  static void even(int n) {
    if (++depth > deepest) deepest = depth;
    if (n > 0) odd(n - 1);
    depth--;
  }

  static void odd(int n) {
    if (++depth > deepest) deepest = depth;
    if (n > 0) { tick(); even(n - 1); }
    depth--;
  }

  static void objects(int n) {
    // The constructors of Wide, Cell and Object are three more frames.
    if (++depth + 3 > deepest) deepest = depth + 3;
    for (int i = 0; i < n; i++) { kept = new Wide(); kept = new Cell(); allocations += 2; }
    depth--;
  }

  static void arrays(int n) {
    if (++depth > deepest) deepest = depth;
    kept = new byte[n]; kept = new long[n]; kept = new Object[n];
    allocations += 3;
    depth--;
  }

  static void rows(int n) {
    if (++depth > deepest) deepest = depth;
    for (int i = 0; i < n; i++) { kept = new char[i]; allocations++; }
    depth--;
  }

  static void matrix(int n) {
    if (++depth > deepest) deepest = depth;
    kept = new double[n][n];
    allocations += 1 + n;
    depth--;
  }
}
