//! Containers that keep their elements in an array which they replace.

use super::container::{COPYING, Container, SCANNING};

/// The next capacity, and the factor by which it grows, rounded down.
const GEOMETRIC: [(&str, u32); 9] = [
    ("2 * items.length", 2),
    ("2 * size", 2),
    ("items.length << 1", 2),
    ("2 * size + 2", 2),
    ("Math.max(8, 2 * items.length)", 2),
    ("3 * items.length", 3),
    ("items.length + (items.length >> 1) + 1", 1),
    ("items.length + items.length / 4 + 1", 1),
    ("size < 32 ? size + 4 : size * 3 / 2", 1),
];
const ARITHMETIC: [&str; 4] = [
    "size + 1",
    "items.length + 4",
    "size < 16 ? 2 * size : size + 8",
    "Math.min(2 * size, size + 6)",
];
/// The array is cut to one part in the second number, once only one part in the first is used.
const SHRINKING: [(u32, u32); 6] = [(4, 2), (4, 2), (3, 2), (8, 4), (2, 2), (3, 3)];

/// The capacity to grow to, and a statement that may shrink the array.
fn policy(class: &mut Container) -> (&'static str, String) {
    let (mut grown, factor) = class.pick(&GEOMETRIC);
    if class.one_in(6) {
        grown = class.pick(&ARITHMETIC);
        class.flaw(COPYING);
    }
    if class.one_in(2) {
        return (grown, String::new());
    }
    let (used, kept) = class.pick(&SHRINKING);
    // Only then does one removal undo a growth, and one addition undo that.
    if used == factor && kept == factor {
        class.flaw(COPYING);
    }
    let test = format!("items.length >= 16 && size <= items.length / {used}");
    (grown, format!("if ({test}) resize(items.length / {kept});"))
}

/// Declares `items`, and gives the type of its elements.
fn storage(class: &mut Container) -> &'static str {
    let element = class.pick(&["int", "int", "long", "byte", "Object"]);
    if class.one_in(4) {
        class.add(format!("private {element}[] items;"));
        class.add(format!("public SELF(int n) {{ items = new {element}[Math.max(1, n)]; }}"));
    } else {
        let capacity = class.pick(&[1, 2, 4, 10]);
        class.add(format!("private {element}[] items = new {element}[{capacity}];"));
    }
    element
}

fn stored(element: &str) -> String {
    if element == "Object" { "\"x\"".to_owned() } else { format!("({element}) x") }
}

pub fn stack(class: &mut Container) {
    let (element, (grown, shrink)) = (storage(class), policy(class));
    let is_open = class.one_in(12);
    class.add(if is_open { "public int size;" } else { "private int size;" });
    if is_open {
        class.flaw(COPYING);
    }
    let fresh = format!("{element}[] next = new {element}[n];");
    let copy = class.pick(&[
        "items = Arrays.copyOf(items, n);".to_owned(),
        format!("{fresh} System.arraycopy(items, 0, next, 0, size); items = next;"),
        format!("{fresh} for (int i = 0; i < size; i++) next[i] = items[i]; items = next;"),
    ]);
    class.add(format!("private void resize(int n) {{ {copy} }}"));
    let full = class.pick(&["size == items.length", "size >= items.length"]);
    let (grow, store) = (format!("if ({full}) resize({grown});"), stored(element));
    class.promise(format!("void push(int x) {{ {grow} items[size++] = {store}; }}"));
    if !shrink.is_empty() || class.one_in(2) {
        let empty = class.pick(&["return;", "throw new IllegalStateException();"]);
        class.promise(format!("void pop() {{ if (size == 0) {empty} size--; {shrink} }}"));
    }
    let mut chosen = Vec::new();
    for _ in 0..class.pick(&[0, 1, 1, 2, 3]) {
        let extra = class.pick(&EXTRAS);
        if chosen.contains(&extra.1) {
            continue;
        }
        chosen.push(extra.1);
        let method = extra.1.replace("ELEMENT", element).replace("STORE", &store);
        let method = method.replace("GROWN", grown).replace("GROW", &grow);
        match extra.0 {
            Extra::Free => class.add(format!("public {method}")),
            Extra::Cheap => class.promise(method),
            Extra::Dear => {
                class.promise(method);
                class.flaw(COPYING);
            }
            Extra::Slow => {
                class.promise(method);
                class.flaw(SCANNING);
            }
        }
    }
}

#[derive(Clone, Copy)]
enum Extra {
    /// It has no promise, and can pay for whatever it upsets.
    Free,
    Cheap,
    /// It copies, or lets others copy, as often as it is called.
    Dear,
    /// It scans as often as it is called.
    Slow,
}

const EXTRAS: [(Extra, &str); 17] = [
    (Extra::Cheap, "ELEMENT get(int i) { return items[i]; }"),
    (Extra::Cheap, "ELEMENT[] array() { return items; }"),
    (Extra::Cheap, "void clear() { size = 0; }"),
    (Extra::Cheap, "void reset() { items = new ELEMENT[4]; size = 0; }"),
    (Extra::Cheap, "void drop(int x) { while (size > 0 && x-- > 0) items[--size] = STORE; }"),
    (
        Extra::Cheap,
        "void check(int x) { GROW if (x < 0) throw new IllegalArgumentException(); \
         items[size++] = STORE; }",
    ),
    (Extra::Cheap, "void twice(int x) { push(x); push(x); }"),
    (Extra::Free, "ELEMENT[] toArray() { return Arrays.copyOf(items, size); }"),
    (Extra::Free, "void addAll(int[] more) { for (int x : more) push(x); }"),
    (Extra::Free, "void compact() { resize(size + 1); }"),
    (Extra::Free, "void reserve(int n) { if (n > items.length) resize(n); }"),
    (Extra::Free, "void wipe(int x) { for (int i = 0; i < items.length; i++) items[i] = STORE; }"),
    (Extra::Dear, "void trim() { resize(size + 1); }"),
    (Extra::Dear, "void skip() { size = items.length; }"),
    (
        Extra::Dear,
        "void offer(int x) { ELEMENT[] next = size < items.length ? items \
         : Arrays.copyOf(items, GROWN); if (x < 0) throw new IllegalArgumentException(); \
         items = next; items[size++] = STORE; }",
    ),
    (Extra::Dear, "void share(SELF other) { items = other.items; size = other.size; }"),
    (Extra::Slow, "void shift() { for (int i = 1; i < size; i++) items[i - 1] = items[i]; }"),
];

pub fn ring(class: &mut Container) {
    let (element, (grown, shrink)) = (storage(class), policy(class));
    class.add("private int head, size;");
    let wrap = class.pick(&["i % items.length", "i < items.length ? i : i - items.length"]);
    class.add(format!("private int wrap(int i) {{ return {wrap}; }}"));
    let copy = class.pick(&[
        "for (int i = 0; i < size; i++) next[i] = items[wrap(head + i)];",
        "int k = Math.min(size, items.length - head); System.arraycopy(items, head, next, 0, k); \
         System.arraycopy(items, 0, next, k, size - k);",
    ]);
    class.add(format!(
        "private void resize(int n) {{ {element}[] next = new {element}[n]; {copy} \
         items = next; head = 0; }}"
    ));
    class.promise(format!(
        "void add(int x) {{ if (size == items.length) resize({grown}); \
         items[wrap(head + size++)] = {}; }}",
        stored(element)
    ));
    class.promise(format!(
        "void poll() {{ if (size == 0) return; head = wrap(head + 1); size--; {shrink} }}"
    ));
}

/// A queue whose elements move right, and are moved back when they reach the end.
pub fn window(class: &mut Container) {
    let element = storage(class);
    class.add("private int head, tail;");
    let (capacity, has_slack) = class.pick(&[
        ("2 * size + 1", true),
        ("size + size / 2 + 2", true),
        ("2 * size < items.length ? items.length : 2 * items.length", true),
        ("size < items.length ? items.length : 2 * items.length", false),
        ("size + 3", false),
    ]);
    if !has_slack {
        class.flaw(COPYING);
    }
    class.add(format!(
        "private void move() {{ int size = tail - head; {element}[] next = new {element}[{capacity}]; \
         System.arraycopy(items, head, next, 0, size); items = next; head = 0; tail = size; }}"
    ));
    let store = stored(element);
    class.promise(format!(
        "void add(int x) {{ if (tail == items.length) move(); items[tail++] = {store}; }}"
    ));
    class.promise("void poll() { if (head < tail) head++; }");
}
