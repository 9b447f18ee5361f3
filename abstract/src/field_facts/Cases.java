import java.io.*;
import java.lang.invoke.*;
import java.util.*;
import java.util.function.*;

class Guards {
    private final int step; //= 1..
    private final int late; //= nothing
    private final int clamped; //= 2..9
    private final int checked; //= 0..
    private final int next; //= nothing | unbounded: 2..
    private final byte narrowed; //= nothing | unbounded: 200..200
    private final Object given; //= non-null
    private final Object tested; //= non-null
    private final Object caught; //= nothing
    private final int[] cells; //= 1.. {[I} non-null
    private final List<String> list; //= {java/util/ArrayList java/util/LinkedList} non-null
    private String name = "abc"; //= 3..3 {java/lang/String}
    int open = 1; //= nothing
    private volatile int shared = 1; //= nothing

    Guards(int step, int n, Object a, Object b, Object c) {
        if (step <= 0) throw new IllegalArgumentException("step " + step);
        this.step = step;
        late = n;
        clamped = Math.max(2, Math.min(n, 9));
        checked = natural(n);
        next = step + 1;
        int wide = 200;
        narrowed = (byte) (wide + (n & 0));
        given = Objects.requireNonNull(a);
        Objects.requireNonNull(b, "b");
        tested = b;
        try { Objects.requireNonNull(c); } catch (NullPointerException e) { }
        caught = c;
        cells = new int[step];
        list = n > 3 ? new ArrayList<>() : new LinkedList<>();
    }

    static int natural(int n) { if (n < 0) throw new IllegalArgumentException(); return n; }
    void clear() { name = null; }
}

class Inductive {
    private int mode = 1; //= 1..2
    private int pos; //= 0..10
    private int count; //= nothing | unbounded: 0..
    private int called; //= nothing | unbounded: 0..
    private int aliased; //= nothing | unbounded: 0..
    private int looped; //= nothing | unbounded: 0..
    private int stale; //= nothing | unbounded: 0..
    private int last = 1; //= 0..99

    void copy(Inductive other) { mode = other.mode; }
    void flip() { mode = 2; }
    void advance() { if (pos < 10) pos++; }
    void count() { count++; }
    void call(Runnable r) { if (called < 10) { r.run(); called++; } }
    void alias(Inductive other) { if (other.aliased < 10) aliased++; }
    void loop(int n) { if (looped < 10) while (n-- > 0) looped++; }
    void stale() { int old = stale; stale = old + 1; if (old < 10) stale++; }
    void scan() { for (int i = 0; i < 100; i++) for (int j = 0; j < i; j++) last = i - 1 < 0 ? 0 : i; last = 0; }
}

class Sometimes {
    private int some; //= 0..5
    private int inLoop; //= 0..5
    private int other; //= 0..5
    private int early; //= 0..5
    private int all; //= 5..6

    Sometimes(int n, Sometimes that) {
        if (n > 0) some = 5;
        while (n-- > 0) inLoop = 5;
        (n == 7 ? this : that).other = 5;
        System.out.println(early);
        early = 5;
        all = 5;
    }

    Sometimes() { this(1, null); all = 6; }
}

class Enclosed {
    private final int step; //= 1..
    private Enclosed(int step) { this.step = step; }
    Enclosed() { this(1); }
    static Enclosed of(int step) { return step > 0 ? new Enclosed(step) : null; }
}

class Referenced {
    private final int step; //= nothing
    private Referenced(int step) { this.step = step; }
    Referenced() { this(1); }
    static IntFunction<Referenced> maker() { return Referenced::new; }
}

class Calls {
    private final int before; //= 1..1
    private final int after; //= 0..1
    Calls() { before = 1; hook(); after = 1; }
    void hook() { }
}

class Stored {
    static Object seen;
    private final Object after; //= {java/lang/Object}
    Stored(boolean b) { seen = b ? this : null; after = new Object(); }
}

class InArray {
    private final int after; //= 0..1
    InArray(Object[] all) { all[0] = this; after = 1; }
}

class Captured {
    private int after; //= 0..1
    Captured() { Runnable r = () -> System.out.println(after); r.run(); after = 1; }
}

class Quiet { int size; Quiet(int size) { this.size = size; } }
class Loud { Loud() { toString(); } }
class Absent { }

class BelowQuiet extends Quiet {
    private int one = 1; //= 1..1
    BelowQuiet() { super(3); }
}

class BelowLoud extends Loud {
    private int one = 1; //= 0..1
}

class Orphan extends Absent {
    private int one = 1; //= 0..1
}

class BelowThrowable extends Exception {
    private int one = 1; //= 0..1
}

class BelowStream extends InputStream {
    private int one = 1; //= 1..1
    public int read() { return one; }
}

class Locked extends Reader {
    private int one; //= 0..1
    Locked() { lock.toString(); one = 1; }
    public int read(char[] to, int from, int count) { return one; }
    public void close() { }
}

class Nest {
    private int written = 1; //= 1..7 | accessors: nothing
    private int read = 1; //= 1..1
    class Inner { void set() { written = 7 + read - 1; } }
}

class BrokenNest {
    private int open = 1; //= nothing | accessors: 1..1
    private final int[] fixed = {1}; //= 1..1 {[I} non-null
    class Absent { }
}

class Handled {
    private int one = 1; //= nothing
    static MethodHandle setter() throws Exception {
        return MethodHandles.lookup().findSetter(Handled.class, "one", int.class);
    }
}

class Damaged {
    private int one = 1; //= 1..1
    int other() { return 12345; }
}

class Saved implements Serializable {
    private int kept = 1; //= 1..1
    private transient int lost = 1; //= 0..1
}

class Restored implements Serializable {
    private int skipped = 1; //= 0..1
    private void readObject(ObjectInputStream in) { }
}

class Finalised {
    private int one; //= 0..1
    Finalised(int n) { if (n < 0) throw new Error(); one = 1; }
    protected void finalize() { }
}

class Statics {
    static final int CONSTANT = 4; //= 4..4
    private static final List<String> NAMES = new ArrayList<>(); //= {java/util/ArrayList} non-null
    static final Statics ONE = new Statics(); //= {Statics} non-null
    static final int[] TABLE = {1, 2, 3}; //= 3..3 {[I} non-null
    private static int peeked = peek(); //= 0..1
    private static int never; //= nothing
    static { ONE.toString(); }
    private static int late = 1; //= 0..1
    static int peek() { return peeked > 0 ? 0 : 1; }
}

class Eager { static int seen = AfterEager.get(); }

class AfterEager extends Eager {
    private static int one = 1; //= 1..1 | program: 0..1
    static int get() { return one; }
}

class Cyclic {
    static int other = Eager.seen;
    private static int one = 1; //= 1..1 | program: 0..1
}
