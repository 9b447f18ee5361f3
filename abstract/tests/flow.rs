//! Explores the methods of `flow/Samples.java`, and reads the text of their flow graphs.

use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use bytebound_abstract::{Contracts, Heap, Metric, NoSummaries, Request, World, explore};
use bytebound_frontend::{Classes, MethodId, load};

static CLASSES: LazyLock<Classes> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/flow/Samples.java");
    let mut javac = Command::new("javac");
    javac.args(["-J-XX:TieredStopAtLevel=1", "-g", "-d"]).arg(folder.path()).arg(source);
    assert!(javac.status().expect("the tests need a JDK on the PATH").success());
    load(&[folder.path().to_owned()], &[]).unwrap().classes
});

fn flow(name: &str) -> String {
    let is_named = |id: &MethodId| &*CLASSES.method(*id).reference.name == name;
    let contracts = Contracts::default();
    let world = World::new(&CLASSES, &contracts, true, Metric::Instructions);
    let request = Request {
        method: CLASSES.method_ids().find(is_named).unwrap(),
        summaries: &NoSummaries,
        steps: 10_000,
        heap: &Heap::default(),
        recursive: &[],
        watch: None,
        probes_cycle: false,
        keeps_arguments: false,
        measures_result: false,
        kept: None,
        prepayment: None,
    };
    explore(&world, request).unwrap().to_string()
}

/// The text must have these lines one after another, whatever their indentation and their place.
#[track_caller]
fn assert_shows(text: &str, lines: &[&str]) {
    let bare: Vec<_> = text.lines().filter_map(|line| line.trim().split(" @").next()).collect();
    assert!(bare.windows(lines.len()).any(|run| run == lines), "{lines:#?} is not in\n{text}");
}

#[test]
fn a_loop_is_a_block_with_a_path_out_and_a_path_back() {
    let expected = "\
input n: int
method count() @0 line 8
  path, cost 2
    goto count_loop_1(0)
loop count_loop_1(i: int) @2 line 9
  path, cost 5
    when i >= n
    return (i)
  path, cost 5
    when n >= i + 1
    t1: int = i + 1 @7 line 9
    goto count_loop_1(t1)
";
    assert_eq!(flow("count"), expected);
}

#[test]
fn a_nest_is_flat_and_its_inner_loop_carries_the_outer_counter() {
    let text = flow("nest");
    assert_shows(&text, &["when n >= i + 1", "goto nest_loop_2(i, 0)"]);
    assert_shows(&text, &["when i >= j + 1", "t2: int = j + 1", "goto nest_loop_2(i, t2)"]);
    assert_shows(&text, &["t1: int = i + 1", "goto nest_loop_1(t1)"]);
}

#[test]
fn a_parameter_that_changes_is_told_from_its_value_at_entry() {
    let text = flow("halve");
    assert_shows(&text, &["goto halve_loop_1(n)", "loop halve_loop_1(n#0: int)"]);
    assert_shows(&text, &["when n#0 <= -1 or n#0 >= 1", "t1: int = n#0 / 2"]);
}

#[test]
fn each_operation_keeps_the_range_of_its_type() {
    let operations = [
        "t0: long = a * b",
        "t1: int = narrow t0",
        "t2: [-128, 127] = narrow t1",
        "t3: int = a >> 1",
        "t4: int = t2 + t3",
        "return (t4)",
    ];
    assert_shows(&flow("arithmetic"), &operations);
}

#[test]
fn a_test_of_constants_leaves_one_path() {
    assert_eq!(flow("folded"), "method folded() @0 line 28\n  path, cost 10\n    return (6)\n");
}

#[test]
fn a_field_is_an_input_and_only_one_that_is_written_is_a_loop_parameter() {
    let text = flow("drain");
    assert_shows(&text, &["input this.count: int", "input Samples.limit: int"]);
    assert_shows(&text, &["loop drain_loop_1(this.count#0: int)"]);
    let turn = [
        "when this.count#0 >= Samples.limit + 1",
        "t1: int = this.count#0 - 1",
        "goto drain_loop_1(t1)",
    ];
    assert_shows(&text, &turn);
}

#[test]
fn a_write_through_a_possible_alias_forgets_the_field() {
    let text = flow("aliased");
    assert_shows(&text, &["t0: int = any", "return (t0)"]);
    assert!(!text.contains("return (1)"), "{text}");
}

#[test]
fn a_new_array_has_the_length_that_was_asked_for_unless_that_is_negative() {
    let text = flow("fresh");
    assert_shows(&text, &["when n >= 0", "t0: length = any", "fact {n = t0}", "return (t0)"]);
    assert_shows(&text, &["when n <= -1", "return ()"]);
}

#[test]
fn a_read_of_an_array_is_checked_and_gives_any_value() {
    let text = flow("sum");
    assert_shows(&text, &["input len(a): length"]);
    let read =
        ["when len(a) >= i + 1", "checked i >= 0", "checked len(a) >= i + 1", "t3: int = any"];
    assert_shows(&text, &read);
}

#[test]
fn a_failed_check_leads_to_its_handler() {
    assert_shows(&flow("caught"), &["checked i <= -1 or i >= len(a)", "return (-1)"]);
}
