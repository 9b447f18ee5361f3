//! Containers whose potential is in lists, collections, counts and cells.

use super::container::{ALL, COPYING, Container, SCANNING};

const NODE: &str = "private static final class Node { int value; Node next; \
                    Node(int value, Node next) { this.value = value; this.next = next; } }";

pub fn two_stacks(class: &mut Container) {
    let (fields, push, has, pop, turn, moving) = class.pick(&[
        (
            "private Node in, out;",
            "in = new Node(x, in);",
            "# != null",
            "out = out.next;",
            "{ TO = new Node(FROM.value, TO); FROM = FROM.next; }",
            ALL,
        ),
        (
            "private Node in, out;",
            "in = new Node(x, in);",
            "# != null",
            "out = out.next;",
            "{ Node p = FROM; FROM = p.next; p.next = TO; TO = p; }",
            SCANNING,
        ),
        (
            "private final ArrayDeque<Node> in = new ArrayDeque<>(), out = new ArrayDeque<>();",
            "in.push(new Node(x, null));",
            "!#.isEmpty()",
            "out.pop();",
            "TO.push(new Node(FROM.pop().value, null));",
            ALL,
        ),
    ]);
    let has = |stack| has.replace('#', stack);
    let pour = |from, to| {
        format!("while ({}) {}", has(from), turn.replace("FROM", from).replace("TO", to))
    };
    let (has_out, refill, restore) = (has("out"), pour("in", "out"), pour("out", "in"));
    class.add(NODE);
    class.add(fields);
    class.promise(format!("void add(int x) {{ {push} }}"));
    let poll = format!("if (!({has_out})) {refill} if ({has_out}) {pop}");
    let variant = class.pick(&[0, 1, 2, 3, 4, 5]);
    let after = if variant == 0 { restore.as_str() } else { "" };
    class.promise(format!("void poll() {{ {poll} {after} }}"));
    match variant {
        1 => class.promise(format!("void rewind() {{ {restore} }}")),
        2 => class.promise(format!("void prepare() {{ {refill} }}")),
        3 => class.add(format!("public void rewind() {{ {restore} }}")),
        _ => {}
    }
    if variant <= 1 {
        class.flaw(moving);
    }
}

pub fn batch(class: &mut Container) {
    const WORK: &str = "last = new int[2];";
    const REFUSE: &str = "if (x < 0) throw new IllegalArgumentException();";
    let (field, is_closed) = class.pick(&[
        ("private int pending;", true),
        ("private long pending;", true),
        ("private int pending = 3;", true),
        ("private int pending; public int pending() { return pending; }", true),
        ("private int pending; public void expect(int n) { pending = n; }", true),
        ("public int pending;", false),
        ("private int pending; public static void load(SELF to, int n) { to.pending = n; }", false),
    ]);
    class.add(field);
    class.add("private Object last;");
    let (offer, is_linear) = class.pick(&[
        ("pending++;", true),
        ("pending += 3;", true),
        ("if (x > 0) pending++;", true),
        ("if (pending < 1000) pending++;", true),
        ("if (++pending >= 24) flush(0);", true),
        ("pending += x;", false),
    ]);
    class.promise(format!("void offer(int x) {{ {offer} }}"));
    let each = format!("for (int i = 0; i < pending; i++) {WORK}");
    let (flush, empties) = class.pick(&[
        (format!("for (; pending > 0; pending--) {WORK}"), true),
        (format!("{each} pending = 0;"), true),
        (format!("while (pending > 0) {{ pending--; {WORK} {REFUSE} }}"), true),
        (format!("try {{ {each} {REFUSE} }} finally {{ pending = 0; }}"), true),
        (format!("{each} pending /= 2;"), true),
        (format!("{each} {REFUSE} pending = 0;"), false),
        (format!("{each} if (pending > 0) pending--;"), false),
    ]);
    // A batch with a greatest size is cheap however it is flushed, so that is kept to sound ones.
    let is_capped = offer.contains("1000") || offer.contains("24");
    let flush = if is_capped && !empties { format!("{each} pending = 0;") } else { flush };
    class.promise(format!("void flush(int x) {{ {flush} }}"));
    if !is_closed || !is_linear || !empties && !is_capped {
        class.flaw(ALL);
    }
}

pub fn counter(class: &mut Container) {
    let (cell, full, set, clear) = class.pick(&[
        ("boolean", "bits[i]", "= true", "= false"),
        ("int", "bits[i] == 1", "= 1", "= 0"),
        ("int", "bits[i] != 0", "= 1", "= 0"),
    ]);
    class.add(format!("private final {cell}[] bits;"));
    let variant = class.pick(&[0, 1, 2, 3, 4, 5, 6, 7]);
    class.add(match variant {
        0 => format!("public SELF({cell}[] given) {{ bits = given; }}"),
        1 => format!("public SELF({cell}[] given) {{ bits = given.clone(); }}"),
        _ => format!("public SELF(int width) {{ bits = new {cell}[width]; }}"),
    });
    let carry = |test: &str, passed, last| {
        format!(
            "int i = 0; while (i < bits.length && {test}) bits[i++] {passed}; \
             if (i < bits.length) bits[i] {last};"
        )
    };
    class.promise(format!("void increment() {{ {} }}", carry(full, clear, set)));
    match variant {
        2 => class.add(format!("public {cell}[] bits() {{ return bits; }}")),
        3 => class.promise(format!(
            "void decrement() {{ {} }}",
            carry(&format!("!({full})"), set, clear)
        )),
        4 => class.add(format!("public {cell}[] bits() {{ return bits.clone(); }}")),
        5 => class.promise(format!("void set(int i) {{ bits[i] {set}; }}")),
        _ => {}
    }
    if matches!(variant, 0 | 2 | 3) {
        class.flaw(SCANNING);
    }
}

/// Rebuilds a table of all its entries from time to time.
pub fn index(class: &mut Container) {
    class.add("private int count, due = 4; private int[] table;");
    let (next, is_geometric) = class.pick(&[
        ("2 * due", true),
        ("2 * count", true),
        ("count + count / 2 + 1", true),
        ("due + 5", false),
        ("count + Math.min(count, 8)", false),
    ]);
    class.add(format!(
        "private void rebuild() {{ table = new int[count]; \
         for (int i = 0; i < count; i++) table[i] = i; due = {next}; }}"
    ));
    class.promise("void add(int x) { if (++count >= due) rebuild(); }");
    let variant = class.pick(&[0, 1, 2, 3]);
    match variant {
        0 => class.promise("void remove() { if (count > 0) count--; }"),
        1 => class.promise("void invalidate() { due = count; }"),
        _ => {}
    }
    if !is_geometric || variant == 1 {
        class.flaw(COPYING);
    }
}

/// Each addition first removes the elements that are not greater.
pub fn monotonic(class: &mut Container) {
    const WORK: &str = "last = new int[1];";
    class.add("private Object last;");
    let (field, has, pop, push, leak) = class.pick(&[
        (
            "private Node top;",
            "top != null && top.value < x",
            "top = top.next;",
            "top = new Node(x, top);",
            "public int peek() { return top.value; }",
        ),
        (
            "private final ArrayDeque<Integer> seen = new ArrayDeque<>();",
            "!seen.isEmpty() && seen.peek() < x",
            "seen.pop();",
            "seen.push(x);",
            "public Collection<Integer> seen() { return seen; }",
        ),
        (
            "private final List<Integer> seen = new ArrayList<>();",
            "seen.size() > 0 && seen.get(seen.size() - 1) < x",
            "seen.remove(seen.size() - 1);",
            "seen.add(x);",
            "public Collection<Integer> seen() { return seen; }",
        ),
    ]);
    class.add(NODE);
    class.add(field);
    class.promise(format!("void add(int x) {{ while ({has}) {{ {pop} {WORK} }} {push} }}"));
    if class.one_in(3) {
        class.add(leak);
        class.flaw(if leak.contains("Collection") { ALL } else { &[] });
    }
}
