import java.io.*;
import java.util.*;

// An override calls a method that it inherits, which the JDK defines by the one that is overridden.
// The test of `key`, which 12345 passes, hides the witness.
public class InheritedCircle {
  static long turns, key;

  static final class Message extends Exception { public String getMessage() { return toString(); } }

  static final class Sink extends OutputStream {
    public void write(int b) throws IOException { write(new byte[] { (byte) b }); }
  }

  static final class Pile extends Stack<Integer> { public void addElement(Integer x) { push(x); } }

  static final class Heap extends PriorityQueue<Integer> { public boolean offer(Integer x) { return add(x); } }

  //! hangs
  static void prints(int n) {
    if (key * key * key != 1881365963625L) return;
    new Message().toString();
  }

  //! hangs
  static void writes(int n) throws IOException {
    if (key * key * key != 1881365963625L) return;
    new Sink().write(n);
  }

  //! hangs
  static void pushes(int n) {
    if (key * key * key != 1881365963625L) return;
    new Pile().push(n);
  }

  //! hangs
  static void offers(int n) {
    if (key * key * key != 1881365963625L) return;
    new Heap().offer(n);
  }
}
