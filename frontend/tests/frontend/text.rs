//! What the reader of rules and the validator say about rules that are wrong.

use bytebound_frontend::rules::{MethodRules, validate};

const RULES: &str = r##"method T.m(I)I

p0(n: int) -> (int, ref) @0
  always counts 2
    v1 = loop p1(n, 0)
    goto p2(v1, -0.0F, 0x7ff8000000000001D)

loop p1(n: int, i: int) -> (int) @2
  when i < n counts 5
    v2 = int i + 1 @7
    goto p1(n, v2)
  when i >= n counts 3
    return (i)

p2(v2#0: int, "a b"#1: float, null#2: double) -> (int, ref) @9
  always counts 2
    return (v2#0, null)
"##;

#[test]
fn odd_names_and_numbers_read_back() {
    let rules: MethodRules = RULES.parse().unwrap();
    assert_eq!(validate(&rules), Ok(()));
    assert_eq!(rules.to_string(), RULES);
    assert_eq!(format!("\u{feff}{}", RULES.replace('\n', "\r\n")).parse(), Ok(rules));
}

#[test]
fn a_syntax_error_has_a_line_and_a_column() {
    for (right, wrong, expected) in [
        ("i + 1", "i ? 1", "line 10, column 16: expected an operator"),
        ("i < n", "j < n", "line 9, column 8: expected a constant or a known variable"),
        ("v2 = int", "v3 = int", "line 10, column 5: expected `v2`"),
    ] {
        assert_eq!(
            RULES.replace(right, wrong).parse::<MethodRules>().unwrap_err().to_string(),
            expected
        );
    }
}

#[test]
fn the_validator_names_each_fault() {
    for (right, wrong, expected) in [
        ("T.m(I)I", "T.m(J)I", "the entry's inputs are not the parameters"),
        ("i + 1", "v2 + 1", "a variable is used before it is defined"),
        ("i + 1", "i + 1L", "operands have the wrong number or kinds"),
        ("goto p1(n, v2)", "goto p1(n)", "operands have the wrong number or kinds"),
        ("goto p1(n, v2)", "goto p0(n)", "a jump leads backwards"),
        ("goto p1(n, v2)", "goto p9(n)", "a jump has no target"),
        ("return (i)", "goto p2(i, 0.0F, 0.0D)", "a jump crosses a loop's border"),
        ("return (v2#0, null)", "goto p1(0, 0)", "a jump leads to the head of another loop"),
        ("when i >= n", "always", "a rule needs a guard if and only if there are others"),
        ("i < n", "null < null", "a guard cannot compare refs in this way"),
        ("v2 = int", "v2 = call static T.f()V () @0 v3 = int", "a call is not the last statement"),
    ] {
        let error =
            validate(&RULES.replace(right, wrong).parse().unwrap()).unwrap_err().to_string();
        assert!(error.ends_with(expected), "{wrong}: {error}");
    }
}
