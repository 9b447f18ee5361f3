import java.io.*;
import java.util.*;

/**
 * The comment before a method says what the search must find, with wrapping integers and then with
 * unbounded ones: `hangs` on an ordinary input, `extreme` only, `ends` on every input, or `-` for no
 * requirement. `blames` gives the line of the loop or call, counted from the method's first.
 */
class Cases {
  // hangs hangs
  static int forgottenStep(int[] a) { int s = 0; for (int i = 0; i < a.length; ) s += a[i]; return s; }
  // hangs hangs
  static int skipsStep(int[] a) { int s = 0, i = 0; while (i < a.length) { if (a[i] == 77) continue; s += a[i++]; } return s; }
  // hangs hangs
  static void stepsOver(int n) { if (n > 0) for (int i = 0; i != n; i += 2) {} }
  // ends -
  static void landsByWrapping(int n) { for (int i = 0; i != n; i += 3) {} }
  // ends -
  static void evenTarget(int n) { for (int i = 0; i != 2 * n; i += 2) {} }
  // extreme ends
  static int roundsUp(int wanted) { int c = 1; while (c < wanted) c <<= 1; return c; }
  // extreme ends
  static void narrowCounter(long count) { for (int i = 0; i < count; i++) {} }
  // hangs ends
  static void byteCounter(int n) { for (byte b = 0; b < n; b++) {} }
  // hangs ends
  static void charCounter(int n) { for (char c = 0; c < n; c++) {} }
  // extreme ends
  static int inclusive(int n) { int s = 0; for (int i = 1; i <= n; i++) s += i; return s; }
  // extreme ends
  static void inclusiveLong(long n) { for (long i = 0; i >= n; i--) {} }
  // ends ends
  static void exclusive(long n) { for (long i = 0; i < n; i++) {} }
  // extreme ends
  static int logarithm(int x, int b) { int y = 1, z = 0; if (b > 1) while (y < x) { z++; y *= b; } return z; }
  // hangs hangs
  static int signedShift(int x) { int c = 0; while (x != 0) { c += x & 1; x >>= 1; } return c; }
  // ends ends
  static int unsignedShift(int x) { int c = 0; while (x != 0) { c += x & 1; x >>>= 1; } return c; }
  // ends hangs
  static void growsUntilItWraps(int x) { while (x > 0) x++; }
  // ends hangs
  static void growsForCenturies(long x) { while (x > 0) x++; }
  // ends hangs
  static void alternates(int x) { while (x != 0) x = -2 * x; }
  // - hangs
  static void spirals(int x) { while (x != 0) x = x < 0 ? 1 - x : -1 - x; }
  // - hangs
  static void squares(int x) { while (x > 1) x *= x; }
  // - hangs
  static void factorials(int n) { for (int i = 1, f = 1; f != n; i++) f *= i; }
  // ends hangs
  static void lengthensInnerLoop(int x) { while (x > 0) { int y = 0; while (y < x) y++; x = y + 1; } }
  // ends ends
  static void billionsOfSteps() { for (long i = 0; i != 30_000_000_000L; i += 3) {} }
  // ends ends
  static void rareExit() { for (int i = 0; ; i++) if (i % 1_000_003 == 1_000_002 && (i & 4) == 0) return; }
  // ends ends
  static int dividesByZeroAtLast() { int s = 0; for (int i = -1_000_000_000; ; i++) s += 7 / i; }
  // ends ends
  static void exitFedByAccumulator() { long a = 0, b = 0, c = 0; while (c < 1_000_000_000L) { c = b; b = a; a++; } }
  // ends ends
  static void countsInArray() { int[] a = {0}, b = a; while (a[0] < 1_000_000_000) b[0]++; }
  // ends ends
  static void countsInField() { Link a = new Link(null); a.next = a; while (a.value < 1_000_000_000) a.next.value++; }
  static int counter;
  static boolean tick() { return ++counter < 1_000_000_000; }
  // ends ends
  static void countsInStatic() { counter = 0; while (tick()) {} }
  // ends ends
  static void countsInText() { StringBuilder text = new StringBuilder(); while (text.length() < 100_000) text.append('x'); }
  // ends ends
  static void walksLongList() { Link l = null; for (int i = 0; i < 3000; i++) l = new Link(l); while (l != null) l = l.next; }
  // ends ends
  static void neverEntered(int x) { while (x > 5 && x < 3) {} }
  // ends ends
  static void throwsAtOnce(int[] a) { while (true) a[a.length]++; }
  // ends ends
  static void sharedLiterals() { String s = "a"; while (s != "a") {} }
  // ends ends
  static void sharedBoxes() { Integer a = 1, b = 1; while (a != b) {} }

  // extreme extreme
  static void floatCounter(int n) { for (float f = 0; f < n; f++) {} }
  // ends ends
  static void floatCounterJustFits() { for (float f = 0; f < 16777216; f++) {} }
  // ends ends
  static void doubleCounter(int n) { for (double d = 0; d < n; d++) {} }
  // hangs hangs
  static void missesByRounding() { for (double d = 0; d != 1; d += 0.1) {} }
  // extreme extreme
  static void halvesInfinity(double x) { while (x > 1) x /= 2; }

  // hangs hangs
  static int noBaseCase(int n) { return n == 0 ? 0 : 1 + noBaseCase(n); }
  // ends hangs
  static int countsDown(int n) { return n == 0 ? 0 : countsDown(n - 1); }
  // ends ends
  static int fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }
  // ends ends
  static void repeatsFinishedCalls(int n) { if (n > 0) { repeatsFinishedCalls(0); repeatsFinishedCalls(0); repeatsFinishedCalls(n - 1); } }
  // hangs hangs blames 2
  static void secondCall(int n) { if (n == 0) return;
    secondCall(0);
    secondCall(n); }
  // hangs hangs
  static boolean isEven(int n) { return n == 0 || !isOdd(n - 2); }
  private static boolean isOdd(int n) { return n != 0 && !isEven(n - 2); }

  // hangs hangs blames 1
  static void innerLoop(int n) { while (true) {
    for (int j = 0; j < n; ) {} if (n <= 0) return; } }
  // hangs hangs blames 0
  static void outerLoop(int n) { for (int i = 0; i < n; ) {
    for (int j = 0; j < 1_000_000_000; j++) {} } }
  // hangs hangs blames 1
  static void afterLongLoop() { int s = 0; for (int i = 0; i < 2000; i++) s += i;
    while (s > 0) {} }
  // hangs hangs
  static void largeThreshold(int x, int y) { if (x > 5000 && y == 3 * x + 1) while (y > x) {} }
  // hangs hangs
  static void retries(int n) { int[] none = {}; while (n > 0) try { n -= 1 + none[0]; } catch (RuntimeException e) {} }
  // hangs hangs
  static int followsTable(int[] next) { int c = 0; for (int i = 0; i >= 0; i = next[i]) c++; return c; }
  // hangs hangs
  static int emptyNeedle(String text, String needle) {
    int c = 0;
    for (int at = text.indexOf(needle); at >= 0; at = text.indexOf(needle, at + needle.length())) c++;
    return c;
  }
  // hangs hangs
  static void stuckOnQuote(String s) { for (int i = 0; i < s.length(); ) if (s.charAt(i) != '"' || i == 0) i++; }
  // hangs hangs
  static void missesOtherCharacters(String s) {
    for (int i = 0; i < s.length(); ) if (Character.isLetterOrDigit(s.charAt(i)) || Character.isWhitespace(s.charAt(i))) i++;
  }
  // hangs hangs
  static String appendsForEver(int n) { StringBuilder b = new StringBuilder(); for (int i = 0; n > 0; i++) b.append(i); return b.toString(); }

  // hangs hangs
  static void ring(int n) { Link first = new Link(null), l = first; while (n-- > 0) l = new Link(l); first.next = l; while (l != null) l = l.next; }
  // hangs hangs
  static void growingRing() { Link l = new Link(null); l.next = l; while (l != null) { l.next = new Link(l.next); l = l.next.next; } }
  // hangs hangs
  static void chasesItsTail() { for (Link l = new Link(null); l != null; l = l.next) l.next = new Link(null); }
  // ends ends
  static void walksInput(Link l) { while (l != null) l = l.next; }
  // hangs hangs
  static void assignedField(Link l) { while (l.value == 42) {} }
  // hangs hangs
  static void enumConstant(Mode mode) { while (mode == Mode.SPIN) {} }
  // ends ends
  static void guardedByConstructor(Stride s) { for (long i = 0; i < 10; i += s.step()) {} }

  static final int[] STEPS = {1, 0};
  static int step = 1;
  // hangs hangs
  static void finalTable(int at) { for (int i = 0; i < 9; i += STEPS[at]) {} }
  // ends ends
  static void unknownStatic() { for (int i = 0; i < 9; i += step) {} }
  static { Table.STEPS[0] = 1; }
  // ends ends
  static void tableMendedByInitialiser() { for (int i = 0; i < 9; i += Table.STEPS[0]) {} }
  // ends ends
  private static void noCaller() { while (true) {} }

  static int sum(int n) { return n <= 0 ? 0 : n + sum(n - 1); }
  // ends hangs
  static void callsRecursiveHelper(int x) { while (x > 0) sum(x++); }
  // ends ends
  static void helperEndsIt(int x) { if (x > 0) while (sum(x) < 1_000_000) x++; }
  static int risky(int n) { return n <= 0 ? 0 : 1 / (n - 3000) + risky(n - 1); }
  // ends ends
  static void helperThrowsAtLast() { for (int i = 0; ; i++) risky(i); }
  // - hangs
  static void sameSigns(int i, int j) { while (i * j > 0) { i--; j--; } }
  // - hangs
  static void outsideSquare(int i) { while (i * i > 9) if (i < 0) i--; else i++; }
  // - hangs
  static void acceleratesAway(int x, int y) { if (y < -30) while (x < 5000) { x += y; y--; } }
  // - hangs
  static void turnsLate(int x) { int y = -150; while (x + 20_000 > 0) { x += y; y++; } }
  // - hangs
  static void widensZigzag() { int i = 0, range = 5; boolean up = true;
    while (i >= 0 && i <= range) { if (i == 0) up = true; if (i == range) { up = false; range++; } i += up ? 1 : -1; } }
  // - hangs
  static void rotates(int a) { int b = 1, c = 2; while (a + b + c > 0) { int t = a; a = b; b = c; c = t + 1; } }
  // - hangs
  static void cyclesResidues(int i) { while (i > 0) if (i % 3 == 0) i -= 2; else i += 4; }
  // - hangs
  static void halvesAndTriples(int i) { while (i > 4) i = i / 2 * 3; }
  // - hangs
  static void deepNest() { for (int i = 0; i < 9; i += 0) for (int j = 0; j < 9; j++) for (int k = j; k < 12; k++)
    for (int l = 0; l < k; l++) for (int m = 0; m < 20; m++) for (int n = m; n > 0; n--) {} }
  // - hangs
  static void innerLoopFeedsOuter(int x) { while (x > 0) { for (int k = 0; k < 3; k++) x += 2; x -= 5; } }
  // - hangs
  static void innerLoopResets(int n) { for (int i = 1; i < n; i++) for (int j = 0; j < i; j++) n++; }
  // - hangs
  static void doublesBoth(int x, int y) { while (2 * x != 3 * y + 1 && x > 0) { x += 3; y += 2; } }
  // - hangs
  static int growingRecursion(int x, int y) { return x <= 0 ? 0 : growingRecursion(0, y) + growingRecursion(x + y, y + 1); }
  // hangs hangs
  static int brokenAckermann(int m, int n) { return m <= 0 ? n + 1 : n <= 0 ? brokenAckermann(m - 1, 1) : brokenAckermann(m, brokenAckermann(m, n - 1)); }

  static class Open { int n; void spin() { while (n == 0) {} } }
  private static class Hidden { Hidden() {} void spin() { while (true) {} } }
  // hangs hangs
  static void nestedClass(Open open) { open.spin(); }
  // ends ends
  static void privateNestedClass(Hidden hidden) { hidden.spin(); }

  // hangs hangs
  static void neverAdvances(List<Integer> items) { for (Iterator<Integer> it = items.iterator(); it.hasNext(); ) {} }
  // ends ends
  static void advances(Iterable<Integer> items) { for (Iterator<Integer> it = items.iterator(); it.hasNext(); ) it.next(); }
  // hangs hangs
  static void advancesSometimes(Iterator<Object> it, boolean skips) { while (it.hasNext()) if (skips) it.next(); }
  // hangs hangs
  static void requeues(List<Integer> items) { while (!items.isEmpty()) items.add(items.remove(0)); }
  // ends ends
  static void addsWhileIterating(ArrayList<Integer> items) { for (Integer item : items) items.add(item); }
  // ends ends
  static void drains(Collection<Integer> items) { for (Iterator<Integer> it = items.iterator(); it.hasNext(); it.remove()) it.next(); }
  // hangs hangs
  static void ignoresEnd(InputStream in) throws IOException { while (in.read() != '\n') {} }
  // ends ends
  static void heedsEnd(Reader in) throws IOException { for (int c = 0; c != '\n' && c != -1; ) c = in.read(); }
  // hangs hangs
  static void reliesOnSkip(InputStream in, long n) throws IOException { while (n > 0) n -= in.skip(n); }
  // hangs hangs
  static void waitsForLine(BufferedReader in) throws IOException { while (!"end".equals(in.readLine())) {} }
  // hangs hangs
  static void emptyBuffer(Reader in, Writer out, char[] buffer) throws IOException { for (int n; (n = in.read(buffer)) != -1; ) out.write(buffer, 0, n); }
  // ends ends
  static void copies(InputStream in, OutputStream out) throws IOException { byte[] b = new byte[2]; for (int n; (n = in.read(b)) != -1; ) out.write(b, 0, n); }
  // hangs hangs
  static void replacesForEver(String text, String from, String to) { while (text.contains(from)) text = text.replace(from, to); }
  // hangs hangs
  static void deletesNothing(StringBuilder text, String part) { for (int at; (at = text.indexOf(part)) >= 0; ) text.delete(at, at + part.length()); }
  // ends ends
  static void trimsToItself() { String text = new String("a"); while (text.trim() != text) {} }
  // hangs hangs
  static void copyIsNoLiteral() { String text = new String("a"); while (text != "a") {} }
  // ends ends
  static void mendedByStaticWrite() { Mender.count = 1; while (Gate.OPEN[0] == 0) {} }
  // ends ends
  static void mendedBySuperclass() { int closed = MenderBelow.CLOSED[0]; while (Gate.OPEN[0] == closed) {} }
  // ends ends
  static void mendedByNestedInitialiser() { int closed = MenderUser.CLOSED; while (Gate.OPEN[0] == closed) {} }
  // ends ends
  static void mendedByInterface() { int closed = MenderBeside.CLOSED[0]; while (Gate.OPEN[0] == closed) {} }

  int position;
  // hangs hangs
  void seek(int target) { while (position < target) position *= 2; }
}

class Link {
  int value;
  Link next;
  Link(Link next) { this.next = next; }
}

class Stride {
  private int step;
  private Stride() {}
  Stride(int step) { if (step < 1) throw new IllegalArgumentException(); this.step = step; }
  int step() { return step; }
}

class Table { static final int[] STEPS = {0}; }

class Gate { static final int[] OPEN = {0}; }

class Mender { static int count; static { Gate.OPEN[0] = 1; } static int zero() { return 0; } }

class MenderBelow extends Mender { static final int[] CLOSED = {0}; }

interface Mending { int MARK = Mender.zero(); default void mend() {} }

class MenderBeside implements Mending { static final int[] CLOSED = {0}; }

class MenderUser { static final int CLOSED = Mender.zero(); }

enum Mode { STOP, SPIN }

/** Hangs in a class initialiser, for one length of the first argument. */
class Program {
  static String[] args;
  static class Spinner { static { while (args[0].length() == 17) {} } static void touch() {} }
  public static void main(String[] args) { Program.args = args; Spinner.touch(); }
}
