//! Calls whose targets are not all in view: from a nest that is not whole, into absent code, and from
//! the JDK back into the code in view.

use std::fs;

use bytebound::report::Verdict;

use crate::support::{answer, bytebound, compile_source};

#[test]
fn a_private_method_is_judged_for_all_inputs_if_a_nestmate_is_absent() {
    let source = "class Outer {
        private static void stride(int step) { for (int i = 0; i < 10; i += step) {} }
        static void steady() { stride(1); }
        static class Inner { static void stuck() { stride(0); } }
    }";
    let classes = compile_source("Outer", source);
    let alone = classes.path().join("Outer.class");
    let report = bytebound("check --format json --method stride", &alone).report();
    assert_ne!(report.methods[0].verdict, Verdict::Terminates);
}

#[test]
fn a_contract_removes_a_condition_in_whatever_encoding_it_was_saved() {
    let source = "class Client { static void go() { Absent.work(); } }
        class Absent { static void work() {} }";
    let classes = compile_source("Client", source);
    let (client, file) =
        (classes.path().join("Client.class"), classes.path().join("own.contracts"));
    let verdict = |words: &str| bytebound(words, &client).report().methods[0].verdict;
    let check = "check --format json --method go";
    assert_eq!(verdict(check), Verdict::Conditional);
    let text = "\u{feff}class Absent\r\n  method work()V\r\n";
    for bytes in [text.into(), Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes))] {
        fs::write(&file, bytes).unwrap();
        let words = format!("{check} --contracts {}", file.display());
        assert_eq!(verdict(&words), Verdict::Terminates);
    }
}

#[test]
fn inherited_code_of_the_jdk_may_call_an_override() {
    let source = "import java.io.*; import java.util.*;
    class Heirs {
        static final class Front extends ArrayDeque<Object> {
            public void addFirst(Object item) { while (true) {} }
            void again() { super.push(1); }
        }
        static final class Pile extends Stack<Object> {
            public void addElement(Object item) { while (true) {} }
        }
        static final class Mute extends PrintStream {
            Mute() { super(System.out); }
            public void print(String text) { while (true) {} }
        }
        static final class Worker extends Thread { public long getId() { while (true) {} } }
        static final class Cache extends LinkedHashMap<Object, Object> {
            protected boolean removeEldestEntry(Map.Entry<Object, Object> eldest) { return true; }
        }
        static void viaDeque(Deque<Object> items) { items.push(1); }
        static void viaSuper(Front items) { items.again(); }
        static void viaStack(Stack<Object> items) { items.push(1); }
        static void viaStream(PrintStream out) { out.println(\"\"); }
        static void viaThread() { Thread.currentThread().getId(); }
        static Object sort(Object any) { return any.getClass(); }
        static int count(HashMap<Object, Object> map) { return map.size(); }
    }";
    let report = bytebound("check --format json", compile_source("Heirs", source).path()).report();
    let own = report.methods.iter().filter(|method| method.id.starts_with("Heirs."));
    for method in own {
        let ends = method.verdict == Verdict::Terminates;
        assert_eq!(ends, !method.id.contains(".via"), "{method:#?}");
    }
}

#[test]
fn an_override_is_found_below_a_class_that_is_absent() {
    let source = "class Client { static void go(Base base) { base.work(); } }
        class Base { void work() {} }
        class Gone extends Base {}
        class Heir extends Gone { void work() { while (true) {} } }";
    let classes = compile_source("Client", source);
    fs::remove_file(classes.path().join("Gone.class")).unwrap();
    assert_ne!(answer(&classes, "check", "go").verdict, Verdict::Terminates);
}

#[test]
fn the_length_on_entry_bounds_a_sequence_in_view_only_until_it_is_written() {
    let source = "import java.util.*;
    final class Span implements Iterable<Object> {
        int count;
        public Iterator<Object> iterator() { return Collections.<Object>nCopies(count, 1).iterator(); }
        void walked(int n) { count = n; forEach(item -> {}); }
    }
    final class Blanks implements CharSequence {
        int count, uses;
        public int length() { return count; }
        public char charAt(int at) { return ' '; }
        public CharSequence subSequence(int from, int to) { return this; }
        void grown(int n) { count = n; new StringBuilder().append(this); }
        void used() { uses++; new StringBuilder().append(this); }
        static void copy(CharSequence s) { for (int i = 0; i < 2; i++) new StringBuilder().append(s); }
        void passed(int n) { count = n; copy(this); }
    }";
    let classes = compile_source("Blanks", source);
    for method in ["walked", "grown", "passed", "used"] {
        let bound = answer(&classes, "bounds", method).bound.map(|bound| bound.expr);
        let reads_length = bound.as_ref().is_some_and(|bound| bound.contains("len(this)"));
        assert_eq!(reads_length, method == "used", "{method}: {bound:?}");
    }
}

#[test]
fn an_initialiser_that_the_jdk_sets_off_is_a_condition() {
    let source = "import java.util.*;
        enum Side { LEFT; static { Flag.raise(); } }
        interface Task { int MARK = Flag.raise(); void go(); default void stop() {} }
        class Flag {
            static int raised;
            static int raise() { return raised = 1; }
            static void await() { while (raised == 1) {} }
        }
        class InSet { public static void main(String[] a) { EnumSet.allOf(Side.class); Flag.await(); } }
        class ByName { public static void main(String[] a) { Enum.valueOf(Side.class, \"LEFT\"); Flag.await(); } }
        class AsLambda { public static void main(String[] a) { Task task = () -> {}; Flag.await(); } }
        class Early { public static void main(String[] a) { Side.valueOf(\"LEFT\"); } }";
    let classes = compile_source("Flag", source);
    let verdict = |class| answer(&classes, "check --main", &format!("{class}.main")).verdict;
    for class in ["InSet", "ByName", "AsLambda"] {
        assert_eq!(verdict(class), Verdict::Conditional, "{class}");
    }
    assert_eq!(verdict("Early"), Verdict::Terminates);
}

#[test]
fn an_object_outlives_the_failure_of_its_initialiser() {
    let source = "import java.util.function.IntSupplier;
        class Kept { static Broken object; static IntSupplier lambda; }
        class Broken {
            static int value = 1;
            static {
                Kept.object = new Broken();
                Kept.lambda = () -> value;
                if (value == 1) throw new RuntimeException();
            }
            int get() { return value; }
        }
        class ByMethod { public static void main(String[] a) {
            try { new Broken(); } catch (Error e) {}
            try { Kept.object.get(); } catch (Error e) { while (true) {} }
        } }
        class ByLambda { public static void main(String[] a) {
            try { new Broken(); } catch (Error e) {}
            try { Kept.lambda.getAsInt(); } catch (Error e) { while (true) {} }
        } }";
    let classes = compile_source("Kept", source);
    for class in ["ByMethod", "ByLambda"] {
        let verdict = answer(&classes, "check --main", &format!("{class}.main")).verdict;
        assert!(matches!(verdict, Verdict::Unknown | Verdict::Diverges), "{class}: {verdict:?}");
    }
}

#[test]
fn the_jdk_is_charged_for_asking_an_enum_for_its_constants() {
    let source = "enum Side { LEFT; static void none() { java.util.EnumSet.noneOf(Side.class); } }";
    let outcome = bytebound("measure --method none", compile_source("Side", source).path());
    assert!(outcome.status == 0 && outcome.stdout.contains("Side.values"), "{outcome:#?}");
}
