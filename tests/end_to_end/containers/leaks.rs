//! Containers whose potential an outsider, a sibling or an alias may or may not be able to raise.

use super::container::{ALL, Container, Metric, SCANNING};

const WORK: &str = "last = new int[2];";

/// Adds one of these members. With `true`, it breaks the promises under `metrics`.
fn add_one(class: &mut Container, members: &[(&str, bool)], metrics: &[Metric]) {
    let (member, is_harmful) = class.pick(members);
    match member.strip_prefix("PROMISE ") {
        Some(method) => class.promise(method),
        None => class.add(member),
    }
    if is_harmful {
        class.flaw(metrics);
    }
}

pub fn count(class: &mut Container) {
    class.add("private int pending, spare; private Object last;");
    class.promise("void offer() { pending++; }");
    class.promise(format!("void flush() {{ for (; pending > 0; pending--) {WORK} }}"));
    let members = [
        ("public Runnable hook() { return () -> pending++; }", true),
        ("public Runnable hook() { return () -> spare++; }", false),
        (
            "public Runnable hook() { return new Runnable() { public void run() { pending++; } }; }",
            true,
        ),
        ("private void bump() { pending++; } public Runnable hook() { return this::bump; }", true),
        ("public void give(SELF to) { to.pending += pending; }", true),
        ("PROMISE void take(SELF from) { pending = from.pending; }", true),
        ("PROMISE void park() { spare = pending; pending = 0; }", false),
        ("PROMISE void swap() { int old = spare; spare = pending; pending = old; }", false),
        ("PROMISE void recall() { if (pending > spare) spare = pending; pending = spare; }", true),
        (
            "PROMISE void guess(int x) { try { pending += x; x = 1 / (x >> 4); } \
          catch (ArithmeticException e) { pending -= x; } }",
            true,
        ),
        (
            "PROMISE void probe(int x) { pending += x; int[] none = {}; none[0] = 0; pending -= x; }",
            true,
        ),
        ("PROMISE void probe(int x) { int[] none = {}; none[0] = 0; pending += x; }", false),
        ("PROMISE void low(int x) { pending = x & 7; }", false),
        ("PROMISE void mix(int x) { pending ^= x; }", true),
    ];
    add_one(class, &members, ALL);
}

pub fn cells(class: &mut Container) {
    class.add(
        "private int[] bits, other; public SELF(int n) { bits = new int[n]; other = new int[n]; }",
    );
    class.promise(
        "void increment() { int i = 0; while (i < bits.length && bits[i] != 0) bits[i++] = 0; \
         if (i < bits.length) bits[i] = 1; }",
    );
    let members = [
        ("public Object[] view() { return new Object[] {bits}; }", true),
        ("public Object[] view() { return new Object[] {other}; }", false),
        ("public void show(Consumer<Object> to) { to.accept(bits); }", true),
        ("public void show(Consumer<Object> to) { to.accept(bits.clone()); }", false),
        ("public static Object shown; public void show() { shown = bits; }", true),
        ("public Object view(int x) { return x > 0 ? bits : other; }", true),
        ("public Object view() { other = bits; return other; }", true),
        (
            "public Object view() { int[] old = bits; bits = new int[old.length]; return old; }",
            false,
        ),
        ("public Object view() { return other; } public void turn() { bits = other; }", true),
        ("public Runnable hook() { int[] own = bits; return () -> Arrays.fill(own, 1); }", true),
        ("public List<int[]> view() { return List.of(bits); }", true),
        ("public void fill() { Arrays.fill(bits, 1); }", false),
        ("PROMISE void mark(int i) { bits[i]++; }", false),
    ];
    add_one(class, &members, SCANNING);
}

pub fn queue(class: &mut Container) {
    class.add("private List<Integer> items = new ArrayList<>(); private Object last;");
    class.promise("void add(int x) { items.add(0); }");
    let drain = class.pick(&[
        format!("while (!items.isEmpty()) {{ items.remove(items.size() - 1); {WORK} }}"),
        format!("for (Integer item : items) {WORK} items = new ArrayList<>();"),
        format!("for (int i = 0; i < items.size(); i++) {WORK} items.clear();"),
    ]);
    class.promise(format!("void drain() {{ {drain} }}"));
    let members = [
        ("public List<Integer> view() { return items; }", true),
        ("public List<Integer> view() { return new ArrayList<>(items); }", false),
        ("public List<Integer> view() { return items.subList(0, 0); }", true),
        ("public List<Integer> view() { return Collections.synchronizedList(items); }", true),
        ("public List<Integer> view() { return Objects.requireNonNull(items); }", true),
        ("public ListIterator<Integer> view() { return items.listIterator(); }", true),
        ("public Optional<List<Integer>> view() { return Optional.of(items); }", true),
        ("public void show(Consumer<Object> to) { to.accept(items); }", true),
        ("public Runnable hook() { return () -> items.add(0); }", true),
        ("public SELF fork() { SELF twin = new SELF(); twin.items = items; return twin; }", true),
        (
            "public SELF fork() { SELF twin = new SELF(); twin.items.addAll(items); return twin; }",
            false,
        ),
        (
            "public void pour(SELF into) { into.items.addAll(Collections.nCopies(items.size(), 0)); }",
            true,
        ),
        (
            "public Object take() { Object old = items; items = new ArrayList<>(); return old; }",
            false,
        ),
    ];
    add_one(class, &members, ALL);
}
