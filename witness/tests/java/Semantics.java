import java.io.*;
import java.util.*;

/** Every family of instructions. Each public method is run on many pairs of arguments. */
public class Semantics {
  public static long intArithmetic(int a, int b) { return (a + b) * 31 + (a - b) * (a * b) + -a; }
  public static long intDivision(int a, int b) { return a / b * 7L + a % b; }
  public static long intBits(int a, int b) { return (a & b) + 3L * (a | b) + 5L * (a ^ b) + ~a; }
  public static long intShifts(int a, int b) { return (a << b) + 3L * (a >> b) + 7L * (a >>> b); }
  public static long narrowing(int a, int b) { return (byte) a + 3L * (char) b + 7L * (short) (a + b); }

  public static long longArithmetic(int a, int b) {
    long x = (long) a << 32 | b & 0xffffffffL, y = b * 0x123456789L;
    return (x + y) * (x - y) ^ -x ^ (int) y;
  }

  public static long longDivision(int a, int b) { long x = (long) a << 32; return x / b + x % b; }
  public static long longShifts(int a, int b) { long x = a * 77777L; return (x << b) ^ (x >> b) * 3 ^ x >>> b; }
  public static long longOrder(int a, int b) { long x = a, y = b; return x < y ? 1 : x == y ? 2 : 3; }

  public static long floats(int a, int b) {
    float x = a, y = b / 3f;
    return (long) (x * y + x / y) + (int) (x % y - -y) + (x < y ? 1 : 0) + (x / y >= 0 ? 2 : 0) + (byte) x;
  }

  public static long doubles(int a, int b) {
    double x = a / 7.0, y = (long) b * b * b;
    return (long) (x * y - x / y) + (int) (float) (y % x) + (x / y > 1 ? 1 : 0) + (1 / -x <= 0 ? 2 : 0) + (long) (float) (long) y;
  }

  public static long branches(int a, int b) {
    int r = a > b ? 1 : 0;
    if (a >= 0 && b != 0 || a <= b) r += 2;
    if (a == b ^ b < 0) r += 4;
    return r;
  }

  public static long switches(int a, int b) {
    int r = 0;
    switch (a) { case 0: r++; case 1: r += 2; break; case 2: case 3: r = 9; break; default: r = -1; }
    switch (b) { case -1: return r; case 1000: return 2 * r; case Integer.MAX_VALUE: r += 1000; }
    return r + 5;
  }

  public static long loops(int a, int b) {
    long sum = 0;
    outer:
    for (int i = 0; i < (a & 15); i++) {
      int j = b & 7;
      do {
        if (j == 5) continue outer;
        if (i * j == 12) break outer;
        if (sum > 200) return -sum;
        sum += i + j;
      } while (j-- > 0);
    }
    return sum;
  }

  public static long arrays(int a, int b) {
    int n = a % 9;
    int[] ints = new int[n];
    long[] longs = new long[4];
    byte[] bytes = {(byte) a, (byte) b};
    char[] chars = {(char) a};
    short[] shorts = {(short) b};
    boolean[] flags = {a < b};
    double[] doubles = {a};
    float[] floats = {b};
    ints[b]++;
    longs[b & 3] += ints[0] = a;
    bytes[0] += 100;
    return ints.length + longs[b & 3]++ + bytes[0] + chars[0] + shorts[0] + (flags[0] ? 1 : 0) + (long) (doubles[0] * floats[0]);
  }

  public static long matrices(int a, int b) {
    int[][][] cube = new int[a % 4][b % 4][];
    cube[0][0] = new int[] {a, b};
    return cube.length + cube[0].length + cube[cube.length - 1][0][1];
  }

  public static long arrayStores(int a, int b) {
    Object[] cells = a > 0 ? new Shape[1] : new Object[1];
    cells[0] = b > 0 ? new Square(b) : b < 0 ? "text" : null;
    return cells instanceof Shape[] ? 1 : 2;
  }

  public static long copies(int a, int b) {
    int[] source = {1, 2, 3, 4, 5}, copy = source.clone();
    System.arraycopy(source, a, source, b, 2);
    long digits = 0;
    for (int i = 0; i < 5; i++) digits = digits * 100 + source[i] * 10 + copy[i];
    return digits;
  }

  interface Shape {
    int area();
    default int twice() { return 2 * area(); }
  }

  static class Square implements Shape {
    int side;
    long stamp;
    Square(int side) { this.side = side; }
    public int area() { return side * secret(); }
    private int secret() { return side; }
  }

  static class Cube extends Square {
    int side = 6;
    Cube(int side) { super(side); }
    @Override public int area() { return side * super.area(); }
  }

  public static long dispatch(int a, int b) {
    Shape shape = a > 0 ? new Cube(b) : a < 0 ? new Square(b) : null;
    boolean isCube = shape instanceof Cube;
    return shape.twice() + (isCube ? 1 : 0) + ((Square) shape).stamp++ + (b > 1 ? ((Cube) shape).side : 0);
  }

  static class Failure extends RuntimeException {
    final int code;
    Failure(int code) { super("failed"); this.code = code; }
  }

  static int risky(int a, int b) {
    if (a == 1) throw new Failure(b);
    if (a == 2) throw new IllegalStateException();
    if (a == 3) throw null;
    return a / b;
  }

  public static long exceptions(int a, int b) {
    long r = 0;
    for (int i = 0; i < 2; i++) {
      try {
        try { r += risky(a + i, b); } catch (Failure e) { r += e.code; } finally { r *= 3; }
      } catch (ArithmeticException | NullPointerException e) {
        r--;
      }
    }
    return r;
  }

  public static long monitors(int a, int b) {
    synchronized (a > 0 ? new Object() : null) { return 10 / b; }
  }

  static int ackermann(int m, int n) { return m == 0 ? n + 1 : ackermann(m - 1, n == 0 ? 1 : ackermann(m, n - 1)); }
  public static long recursion(int a, int b) { return ackermann(a & 1 | 2 & b, b & 1); }

  static int order;
  static class Base { static int base = order = order * 10 + 1; }
  static class Derived extends Base { static int derived = (order = order * 10 + 2) + Other.other; }
  static class Other { static int other = (order = order * 10 + 3) + Derived.derived; }

  public static long initialisers(int a, int b) {
    int seen = a > 0 ? Derived.base : a < 0 ? Other.other : 0;
    if (b > 0) new Derived();
    return order * 10000L + seen;
  }

  enum Colour { RED, GREEN }
  public static long enums(int a, int b) { return Colour.values()[a].ordinal() + (Colour.values()[b & 1] == Colour.RED ? 2 : 4); }

  public static long strings(int a, int b) {
    String text = "ab" + a + 'c' + (a < b) + "ab", copy = new StringBuilder().append(text).append(b).toString();
    return text.length() + text.indexOf("ab", b) * 100 + text.indexOf("", a) * 10000 + copy.indexOf('1') * 1000000
        + (copy.startsWith(text) ? 1 : 0) + (copy.endsWith("1") ? 2 : 0) + (text.equals(copy) ? 4 : 0) + (copy.contains("-") ? 8 : 0);
  }

  public static long substrings(int a, int b) { return "bytebound".substring(a, b).concat("!").charAt(1) + "abc".toCharArray()[a]; }

  static long digest(CharSequence text) {
    long hash = 1;
    for (int i = 0; text != null && i < text.length(); i++) hash = hash * 131 + text.charAt(i);
    return text == null ? 0 : hash;
  }

  public static long searches(int a, int b) {
    String text = " abab\t", part = "aba".substring(0, b & 3);
    return text.lastIndexOf(part, a) + 10 * text.lastIndexOf('b', a) + 100 * text.lastIndexOf(part) + (text.startsWith(part, a) ? 1000 : 0)
        + digest(text.substring(a & 3, 3 + (b & 3)).trim()) + 7 * digest(text.replace(part, "xyz".substring(a & 3)));
  }

  public static long replacing(int a, int b) { return digest(new StringBuilder("abc").replace(a, b, "xy").delete(b, a + 2)); }
  public static long inserting(int a, int b) { return digest(new StringBuffer("abc").insert(a, b).deleteCharAt(b)); }

  public static long shortening(int a, int b) {
    StringBuilder text = new StringBuilder("abc");
    text.setLength(Math.min(a, 3));
    text.setCharAt(b, 'x');
    return digest(text) + text.indexOf("x", b) + text.lastIndexOf("b");
  }

  public static long lists(int a, int b) {
    List<Object> list = new ArrayList<>(Math.min(b, 5) + 1);
    list.add(1);
    list.add("1");
    list.add(a, null);
    Collection<Object> copy = (Collection<Object>) (Object) new ArrayList<>(list);
    list.set(b, 2);
    long seen = list.indexOf(1) + 10 * list.indexOf("1") + 100 * list.indexOf(null) + (list.remove(a) == list.get(1) ? 1000 : 0);
    seen += (copy.remove(b) ? 2000 : 0) + (copy.contains(1L) ? 4000 : 0) + 10000 * copy.size();
    list.clear();
    return list.isEmpty() ? seen : -seen;
  }

  public static long iterators(int a, int b) {
    List<Integer> list = new ArrayList<>();
    for (int i = 0; i < 3; i++) list.add(i);
    Iterator<Integer> it = list.iterator();
    for (int i = 0; i < a; i++) it.next();
    for (int i = 0; i < b; i++) it.remove();
    long seen = it.hasNext() ? it.next() : 7;
    for (int item : list) seen = seen * 10 + item;
    return seen;
  }

  public static long byteStreams(int a, int b) throws IOException {
    InputStream in = new ByteArrayInputStream(new byte[] {1, -2, 3});
    byte[] buffer = new byte[3];
    long seen = in.skip(a);
    in.mark(a);
    seen = seen * 10 + in.read(buffer, b & 1, b);
    seen = seen * 10 + in.available();
    in.reset();
    in.close();
    new ByteArrayOutputStream().write(buffer, a & 1, b);
    return ((seen * 1000 + in.read()) * 10 + in.read(buffer)) * 100 + buffer[0] + 3 * buffer[1];
  }

  public static long readers(int a, int b) throws IOException {
    Reader in = new StringReader("abc");
    char[] buffer = new char[3];
    long seen = in.skip(Math.max(a, 0)) * 10 + in.read(buffer, b & 1, b);
    new StringWriter().write(buffer, a & 1, b);
    return (seen * 1000 + in.read()) * 1000 + digest(new String(buffer));
  }

  public static long lines(int a, int b) throws IOException {
    BufferedReader in = new BufferedReader(new StringReader("a\r\n\nbc\rd\r".substring(a & 7, 9 - (b & 1))));
    return digest(in.readLine()) * 1000003 + in.read() * 10007 + digest(in.readLine()) * 101 + digest(in.readLine());
  }

  public static long characters(int a, int b) {
    long hash = 0;
    for (char c = 0; c < 128 && a == 0 && b == 0; c++) {
      hash = hash * 67 + (Character.isDigit(c) ? 1 : 0) + (Character.isLowerCase(c) ? 2 : 0) + (Character.isUpperCase(c) ? 4 : 0)
          + (Character.isLetter(c) ? 8 : 0) + (Character.isLetterOrDigit(c) ? 16 : 0) + (Character.isWhitespace((int) c) ? 32 : 0);
    }
    return hash;
  }

  public static long boxes(int a, int b) {
    Integer x = a, y = b;
    Long z = (long) b;
    return x + z + (x.equals(y) ? 1 : 0) + (x.equals(z) ? 2 : 0) + Integer.compare(a, b) + x.byteValue();
  }

  public static long math(int a, int b) {
    return Math.abs(a) + 3L * Math.min(a, b) + 5L * Math.max((long) a, b) + Math.floorMod(a, b) + 7L * Math.floorDiv(a, b)
        + (long) Math.max(Math.sqrt(a), Math.floor(b / 3.0));
  }
}
