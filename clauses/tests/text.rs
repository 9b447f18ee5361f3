//! The text form reads back, and its errors say where they are.

use bytebound_clauses::{Program, Relations};

#[test]
fn a_program_reads_back() {
    let text = "\
entry method \"demo.M.m(I)I\"(<x, nat len(a)>, <out0>) @7.
  \"demo.M.m(I)I\"(<x, len(a)>, <out0>) <- {x >= 2, len(a) <= 9}, loop(<x, -1>, <out0>).
loop loop(<x, this.y>, <out0>).
  loop(<x, this.y>, <out0>) <- {}.
  loop(<x, this.y>, <out0>) <- hint {x <= 99999999999999999999}, check 1 {x >= this.y + 1}, \
check 2 (x) * (x + 1) in [-8, 7], product v3 = (x) * (x), spend 9, spend summary 0(x, 2*v3), end().
block end().
";
    assert_eq!(text.parse::<Program>().unwrap().to_string(), text);
}

#[test]
fn relations_prime_their_targets_and_repeat_the_invariant() {
    let text = "main(n) <- f(0, n). // starts\n f(nat i, n) <- {i < j <= n}, spend 1, f(j, n).";
    let printed = "\
entry main(n).
  main(n) <- f(0, n).
f(nat i, n) where {i >= 0}.
  f(i, n) <- {i' >= i + 1, n >= i', i >= 0}, spend 1, f(i', n).
";
    assert_eq!(text.parse::<Relations>().unwrap().to_string(), printed);
    assert_eq!(printed.parse::<Relations>(), text.parse());
}

#[test]
fn errors_name_their_cause() {
    for (text, message) in [
        ("", "the entry is not a procedure"),
        ("m(x) <-\n {x}.", "line 2, column 4: expected a comparison"),
        ("m(x) <- f(x).", "`f` is called but has no head"),
        ("m(x) <- m(x).", "rule 1 of `m` calls the entry"),
        (
            "m(x) <- f(<>, <x>). f(<>, <r>).",
            "rule 1 of `m` takes a result in a variable that is already in use",
        ),
    ] {
        assert_eq!(text.parse::<Program>().unwrap_err().to_string(), message);
    }
}
