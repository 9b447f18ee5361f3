//! Bounds as formulas: reading, joining, printing, classes and values.

use bytebound_clauses::Param;
use bytebound_cost::{Bound, FormulaError};
use bytebound_polyhedra::{Int, Var};

const NAMES: [&str; 3] = ["n", "this.i", "len(a)"];

fn read(text: &str) -> Result<Bound, FormulaError> {
    Bound::parse(text, |name| NAMES.iter().position(|known| *known == name).map(Var::at))
}

fn show(bound: &Bound) -> String {
    bound.display(&NAMES.map(|name| Param { name: name.into(), natural: name.starts_with("len") }))
}

#[test]
fn formulas_are_simplified_and_classed() {
    for (text, printed, class) in [
        ("9*(n + 1)", "9 + 9*nat(n)", "O(n)"),
        ("1 + log2(len(a))", "1 + log2(len(a))", "O(log n)"),
        ("nat(n - 1) + 2*nat(n)", "3*nat(n)", "O(n)"),
        ("len(a)^2/2 + sqrt(n - this.i)", "sqrt(n - this.i) + 1/2*len(a)^2", "O(n^2)"),
        ("n*log2(n)^2", "nat(n)*log2(n)^2", "O(n log^2 n)"),
        ("9*log2((n - 1)/2)", "9*log2(n)", "O(log n)"),
        ("log2(n/8)", "log2(1/8*nat(n))", "O(log n)"),
        ("3*log2(n) + 2*log2(0 - n)", "3*log2(max(n, -n))", "O(log n)"),
        ("sqrt(n)", "sqrt(n)", "O(sqrt n)"),
        ("n*sqrt(n)", "nat(n)*sqrt(n)", "O(n^2)"),
        ("3*2^n", "3*2^nat(n)", "EXP"),
        ("log2(2^n)", "log2(2^nat(n))", "O(n)"),
        ("2 + cost(\"a.B.c\")", "2 + cost(\"a.B.c\")", "O(1)"),
        ("max(3 + 2*nat(n - 1), 5*nat(n), 7)", "7 + 5*nat(n)", "O(n)"),
        ("min(n^2, len(a))", "len(a)", "O(n)"),
    ] {
        let bound = read(text).unwrap().simplified();
        assert_eq!((show(&bound), bound.growth().to_string()), (printed.into(), class.into()));
        assert_eq!(read(printed), Ok(bound), "{printed} reads back");
    }
}

#[test]
fn values_are_rounded_up() {
    let at = |text: &str, n: i64| read(text).unwrap().evaluate(&[Int::from(n)]);
    assert_eq!(at("n/2", 7), Some(4.into()));
    assert_eq!(at("5 + nat(n)", -7), Some(5.into()));
    assert_eq!(at("10*log2(n)", 1024), Some(100.into()));
    assert_eq!(at("10*log2(n)", 1000), Some(100.into()));
    assert_eq!(at("sqrt(n)", 50), Some(8.into()));
    assert_eq!(at("2^n", 10), Some(1024.into()));
    assert_eq!(at("2^n", i64::MAX), None);
    assert_eq!(at("cost(\"m\")", 1), None);
}

#[test]
fn bad_formulas_name_their_column() {
    for (text, message) in [
        ("1 + m", "`m` is not a known size, at column 5"),
        ("1 +", "expected a number, a size or a function, at column 4"),
        ("n/0", "a divisor must be a positive number, at column 4"),
        ("1 - (0 - log2(n))", "only a linear expression can be subtracted, at column 17"),
        ("(n^16)^16", "the formula is too large, at column 10"),
        (&"(".repeat(9999), "the formula is nested too deeply, at column 65"),
    ] {
        assert_eq!(read(text).unwrap_err().to_string(), message);
    }
}

#[test]
fn a_written_formula_is_shorter_and_never_less() {
    let names = NAMES.map(|name| Param { name: name.into(), natural: name.starts_with("len") });
    let calls = |count: usize| {
        let each = (0..count).map(|at| format!("cost(\"com.acme.Service{}.call{at}\")", at % 3));
        Vec::from_iter(each).join(" + ")
    };
    for text in [
        "7 + 3*n*len(a) + 5*n*len(a)^2 + 11*n*this.i*len(a) + 2*n*log2(this.i)*len(a)".to_owned(),
        format!("5 + {0} + len(a)*(9 + {0})", calls(4)),
        format!("n*({})", calls(90)),
    ] {
        let bound = read(&text).unwrap().simplified();
        let (written, _) = bound.written(&names);
        assert!(written.len() < show(&bound).len().min(2_000), "{written}");
        let again = read(&written).unwrap();
        assert_eq!(again.growth(), bound.growth(), "{written}");
        for size in [0, 1, 7, 1000] {
            let at = |own: &Bound| own.evaluate_named(&names, |_| Some(size.into())).unwrap();
            assert!(at(&again) >= at(&bound), "{written} at {size}");
        }
    }
}
