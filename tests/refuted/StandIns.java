import java.io.*;
import java.lang.invoke.*;
import java.util.*;
import java.util.logging.*;

// Each ends only because a JVM answers otherwise than a stand-in of the interpreter would.
public class StandIns {
  static class Count { int c; public String toString() { c++; return ""; } }
  static class Ex extends RuntimeException { int c; public String getMessage() { c++; return ""; } }
  static class A$B {}
  record R$1(int a) {}
  static class F { String s; final int k = Integer.parseInt("1"); public void m(int x) {} }
  static class Table { static final int[] A = {0}; }
  interface Fills { int X = Table.A[0] = 5; default void f() {} }
  static class Filler implements Fills {}
  static int size() { try { return new byte[300 << 20].length; } catch (Error e) { return 0; } }
  static class Settings { static final String HOME = System.getProperty("user.home"); }

  //! ends
  static void printf(int n) { while (true) System.out.printf("%d", "x"); }

  //! ends
  static void println(int n) { Count c = new Count(); while (c.c < 3) System.out.println(c); }

  //! ends
  static void write(int n) { while (true) System.out.write(new byte[1], 0, 5); }

  //! ends
  static void stackTrace(int n) { Ex e = new Ex(); while (e.c == 0) e.printStackTrace(); }

  //! ends
  static void logSupplier(int n) { Iterator<String> i = List.of("a").iterator(); Logger l = Logger.getLogger("a"); while (i.hasNext()) l.info(i::next); }

  //! ends
  static void logLevel(int n) { Logger l = Logger.getLogger("a"); while (!l.isLoggable(Level.FINE)) l.setLevel(Level.ALL); }

  //! ends
  static void systemLogger(int n) { if (System.getLogger("a").isLoggable(System.Logger.Level.ERROR)) return; while (true) {} }

  //! ends
  static void stdin(int n) { while (System.in == null) {} }

  //! ends
  static void outErr(int n) { while (System.out == System.err) {} }

  //! ends
  static void env(int n) { String p = System.getenv("PATH"); while (p == null) {} }

  //! ends
  static void log(int n) { double x = StrictMath.log(3.0); while (x != 1.0986122886681096) {} }

  //! ends
  static void exp(int n) { double x = Math.exp(1.0); while (x != Math.E) {} }

  //! ends
  static void handleFinal(int n) throws Exception { MethodHandles.lookup().findVarHandle(F.class, "k", int.class).set(new F(), 2); while (true) {} }

  //! ends
  static void handleStore(int n) { MethodHandles.arrayElementVarHandle(Object[].class).set(new String[1], 0, (Object) 1); while (true) {} }

  //! ends
  static void handleType(int n) throws Exception { MethodHandles.lookup().findVarHandle(F.class, "s", int.class); while (true) {} }

  //! ends
  static void platformLoader(int n) { while (java.sql.Date.class.getClassLoader() == null) {} }

  //! ends
  static void loadArray(int n) throws Exception { ClassLoader.getSystemClassLoader().loadClass("[I"); while (true) {} }

  //! ends
  static void notExported(int n) throws Exception { Class.forName("sun.net.www.MessageHeader").newInstance(); while (true) {} }

  //! ends
  static void filtered(int n) throws Exception { System.class.getDeclaredField("security"); while (true) {} }

  //! ends
  static void nullParameter(int n) { try { F.class.getMethod("m", (Class<?>) null); } catch (NoSuchMethodException e) {} catch (NullPointerException e) { while (true) {} } }

  //! ends
  static void simpleName(int n) { while (A$B.class.getSimpleName().length() == 1) {} }

  //! ends
  static void recordName(int n) { while (!new R$1(1).toString().startsWith("R")) {} }

  //! ends
  static void lambdaName(int n) { Runnable r = () -> {}; while (!r.getClass().getName().contains("/")) {} }

  //! ends
  static void deflater(int n) { new java.util.zip.Deflater(99); while (true) {} }

  //! ends
  static void digits(int n) { String s = String.format(Locale.forLanguageTag("ar-EG"), "%d", 1); while (s.equals("1")) {} }

  //! ends
  static void writer(int n) { try { new StringWriter().write((char[]) null, -1, 0); } catch (NullPointerException e) { while (true) {} } }

  //! ends
  static void interfaceFills(int n) { new Filler(); while (Table.A[0] == 0) {} }

  //! ends
  static void property(int n) { String p = System.getProperty("java.io.tmpdir"); while (p == null) {} }

  //! ends
  static void zone(int n) { boolean b = TimeZone.getTimeZone("UTC") instanceof SimpleTimeZone; while (b) {} }

  //! ends
  static void big(int n) { String s = "" + size(); while (s.equals("0")) {} }

  static class Keeps extends OutputStream {
    byte[] seen;
    public void write(int b) {}
    public void write(byte[] b, int from, int count) { seen = b; }
  }

  //! ends
  static void leakedBuffer() throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream(500);
    Keeps keeps = new Keeps();
    out.writeTo(keeps);
    for (byte[] buffer = keeps.seen; buffer[499] == 0; ) out.write(1);
  }

  //! ends
  static void hashStep() {
    int first = new Object().hashCode(), step = new Object().hashCode() - first & 0x7fffffff;
    while (step == 0x4f1bbcdc || step == 0x4f1bbcdd) {}
  }

  //! ends
  static void dimensions() {
    Class<?> type = int.class;
    for (int i = 0; i < 256; i++) type = java.lang.reflect.Array.newInstance(type, 0).getClass();
    while (type != null) {}
  }

  //! ends
  static void inInitialiser(int n) { while (Settings.HOME == null) {} }

  //! ends
  static void readsInput(int n) { while (true) try { System.in.available(); return; } catch (Exception e) {} }
}
