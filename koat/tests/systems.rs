//! Reading transition systems.

use bytebound_clauses::{Charge, Program, Role, Rule, Step};
use bytebound_koat::parse;
use bytebound_polyhedra::{Int, Var};

fn file(rules: &str) -> String {
    format!("(GOAL COMPLEXITY)\n(STARTTERM (FUNCTIONSYMBOLS f))\n(VAR x y)\n(RULES\n{rules}\n)\n")
}

fn read(rules: &str) -> Program {
    parse(&file(rules)).unwrap()
}

fn admits(rule: &Rule, values: &[i64]) -> bool {
    rule.body.iter().all(|step| match step {
        Step::Assume(constraint) => constraint.holds_at(|var: Var| Int::from(values[var.index()])),
        _ => true,
    })
}

#[test]
fn spellings_make_no_difference() {
    let plain = read("f(x, y) -> f(x - 1, y^2) :|: x > 0 && y = 1");
    assert_eq!(read("f(x,y) -> Com_1(f(x-1,y**2)) [x>0 /\\ y==1] # a comment"), plain);
    let windows = file("f(x, y) -> f(x - 1, y*y) :|: (x > 0) && (y) = 1").replace('\n', "\r\n");
    assert_eq!(parse(&format!("\u{feff}{windows}")), Ok(plain));
}

#[test]
fn rules_admit_exactly_what_the_guard_does() {
    let program = read("f(x, y) -> g(x) :|: x != y && (x < 0 || 2*y >= -(x - 3))");
    for (x, y) in (-4..5).flat_map(|x| (-4..5).map(move |y| (x, y))) {
        let admitted = program.procedures[0].rules.iter().any(|rule| admits(rule, &[x, y]));
        assert_eq!(admitted, x != y && (x < 0 || 2 * y >= 3 - x), "at {x}, {y}");
    }
}

#[test]
fn facts_about_products_hold_of_all_values() {
    let program = read("f(x, y) -> g(x*y, -x^3)");
    for (x, y) in (-5..6).flat_map(|x| (-5..6).map(move |y| (x, y))) {
        let values = [x, y, x * y, x * x, x * x * x];
        assert!(
            program.procedures[0].rules.iter().any(|rule| admits(rule, &values)),
            "at {x}, {y}"
        );
    }
    assert!(!program.procedures[0].rules.iter().any(|rule| admits(rule, &[2, 2, 0, 4, 8])));
}

#[test]
fn cycles_are_cut_and_a_dead_end_is_paid_in_advance() {
    let program = read("f(x) -> g(x)\ng(x) -> h(x)\nh(x) -> i(x)\ni(x) -> g(x - 1) :|: x > 0");
    let roles: Vec<Role> = program.procedures.iter().map(|procedure| procedure.role).collect();
    assert_eq!(roles, [Role::Block, Role::Loop, Role::Block, Role::Block, Role::Method]);
    let entry = &program.procedures[program.entry.index()];
    assert_eq!(entry.rules[0].body[0], Step::Spend(Charge::Units(2)));
}

#[test]
fn a_stuck_target_does_not_stop_the_next() {
    let program = read("f(x) -> Com_2(g(x), f(x - 1)) :|: x > 0\ng(x) -> f(0) :|: x < 0");
    assert!(program.procedures[1].rules.iter().any(|rule| rule.body.is_empty()));
}

#[test]
fn errors_give_line_and_column() {
    let deep = format!("f(x) -> f({}", "(".repeat(9999));
    for (rules, message) in [
        ("f(x) -> f(x + )", "line 5, column 15: expected a number or a variable, but found `)`"),
        ("f(x) -> f(x, x)", "line 5, column 9: `f` has 2 arguments here, but 1 before"),
        ("f(x) -> Com_2(f(x))", "line 5, column 9: `Com_2` has 1 targets"),
        ("f(x) -> f(x) :|: x + 1", "line 5, column 18: expected a comparison, but this is a term"),
        ("f(x) = f(x)", "line 5, column 6: expected `->`, but found `=`"),
        ("g(x) -> g(x)", "line 2, column 29: no rule mentions the start symbol `f`"),
        (&deep, "line 5, column 111: more than 100 levels of nesting"),
    ] {
        assert_eq!(parse(&file(rules)).unwrap_err().to_string(), message);
    }
    assert_eq!(parse("").unwrap_err().sentence, "expected a section RULES, but the file ends");
}
