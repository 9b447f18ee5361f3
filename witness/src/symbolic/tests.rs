//! Every operation on terms against the same operation on numbers.

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::rules::BinaryOp::{self, *};
use bytebound_polyhedra::{Budget, Constraint, Int, IntegerPoint, LinExpr, Var, integer_point};

use super::{Branching, Symbolic};
use crate::machine::numbers::{self, Range};
use crate::machine::{Step, Symbols, Value};

/// The facts of a path, and its result.
type Path = (Vec<Constraint>, LinExpr);

/// The paths of an operation on the variables 0 and 1, which are in `range`.
fn paths(
    range: Range,
    wrapping: bool,
    operation: impl Fn(&mut Symbolic<Branching>, [Value; 2]) -> Step<Value>,
) -> Vec<Path> {
    let (budget, vars) = (Budget::unlimited(), [Var(0), Var(1)]);
    let facts: Vec<_> = vars
        .iter()
        .flat_map(|&var| [Constraint::ge(var, range.min), Constraint::le(var, range.max)])
        .collect();
    let (mut pending, mut paths) = (vec![Vec::new()], Vec::new());
    while let Some(decisions) = pending.pop() {
        let mut symbols =
            Symbolic::new(Branching::new(2, facts.clone(), decisions, &budget), wrapping);
        let operands = vars.map(|var| symbols.integer(var.into()));
        let result = operation(&mut symbols, operands);
        pending.append(&mut symbols.guide.alternatives);
        paths.extend(
            result.ok().map(|result| (symbols.guide.facts.clone(), symbols.expr(&result).unwrap())),
        );
    }
    paths
}

/// Whether some path may give `result` for these operands.
fn allows(paths: &[Path], operands: [i64; 2], result: &Int) -> bool {
    let fixed =
        |var: Var| operands.get(var.index()).map_or(var.into(), |&value| LinExpr::from(value));
    paths.iter().any(|(facts, expr)| {
        let claim = Constraint::eq(expr, result.clone());
        let system: Vec<_> =
            facts.iter().chain([&claim]).map(|fact| fact.substitute(fixed)).collect();
        system.iter().all(|fact| fact.truth() != Some(false))
            && matches!(integer_point(&system, &Budget::unlimited()), IntegerPoint::Found(_))
    })
}

fn samples(range: Range) -> [i64; 13] {
    [0, 1, 2, 3, 6, 33, -1, -2, -7, -8, range.max / 2 + 1, range.max, range.min]
}

#[test]
fn every_result_is_on_some_path() {
    let operations: [BinaryOp; 11] = [Add, Sub, Mul, Div, Rem, And, Or, Xor, Shl, Shr, Ushr];
    for (kind, wrapping) in [(Kind::Int, true), (Kind::Long, true), (Kind::Int, false)] {
        let range = Range::of_kind(kind);
        for op in operations {
            let general = paths(range, wrapping, |symbols, [x, y]| {
                // Unbounded shifts give up on a count that may be out of range.
                let is_usable = wrapping
                    || !matches!(op, Shl | Shr | Ushr)
                    || symbols.at_least(&Var(1).into(), 0)?
                        && symbols.at_most(&Var(1).into(), 31)?;
                if is_usable {
                    symbols.binary(op, kind, &x, &y)
                } else {
                    Err(numbers::WIDTH_MATTERS)
                }
            });
            for y in samples(range) {
                let by_constant = paths(range, wrapping, |symbols, [x, _]| {
                    symbols.binary(op, kind, &x, &Value::int(y))
                });
                for x in samples(range) {
                    let Ok(result) = numbers::integer(op, kind, &x.into(), &y.into(), wrapping)
                    else {
                        continue;
                    };
                    let case = format!("{x} {op:?} {y} as {kind:?}, wrapping: {wrapping}");
                    assert!(allows(&general, [x, y], &result), "{case}");
                    assert!(allows(&by_constant, [x, y], &result), "{case}, by a constant");
                    let is_exact = !matches!(op, And | Or | Xor);
                    assert!(
                        !is_exact || !allows(&by_constant, [x, y], &(&result + &Int::ONE)),
                        "{case} is not exact"
                    );
                }
            }
        }
    }
}

#[test]
fn narrowing_is_exact() {
    for to in [Type::Byte, Type::Char, Type::Short, Type::Int] {
        let paths = paths(Range::LONG, true, |symbols, [x, _]| symbols.convert(&to, &x));
        for x in samples(Range::LONG).into_iter().chain([127, 128, -129, 65535, 65536, 1 << 31]) {
            let Ok(Value::Int(result)) = numbers::convert_integer(&x.into(), &to, true) else {
                panic!("{x}")
            };
            assert!(
                allows(&paths, [x, 0], &result) && !allows(&paths, [x, 0], &(&result + &Int::ONE)),
                "{x} to {to:?}"
            );
        }
    }
}
