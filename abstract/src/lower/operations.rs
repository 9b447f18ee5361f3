//! The tables of the `op_*` procedures: each operation as a disjunction of linear cases.
//!
//! Every pair of operands, with the true result, satisfies some case. The results are those over
//! unbounded integers; [`wrap`] takes one to the range of its type. The cases are split so as to
//! keep what ranking needs: constancy, equality, and progress by a step or a factor.

use bytebound_frontend::rules::BinaryOp;
use bytebound_polyhedra::Constraint as C;
use bytebound_polyhedra::{Constraint, Int, LinExpr, Var};

use crate::range::Range;

pub(super) type Cases = Vec<Vec<Constraint>>;

/// The names that a table is written in.
pub(super) struct Operands<'o> {
    pub x: &'o LinExpr,
    pub y: &'o LinExpr,
    pub result: Var,
    /// Variables that the cases may use freely.
    pub spare: [Var; 2],
    /// Of the result's type.
    pub range: Range,
    pub wrapping: bool,
}

const SIGNS: [i64; 2] = [1, -1];

pub(super) fn cases(op: BinaryOp, operands: &Operands) -> Cases {
    let Operands { x, y, result, spare, .. } = *operands;
    let mut cases = match op {
        BinaryOp::Add => vec![vec![C::eq(result, x + y)]],
        BinaryOp::Sub => vec![vec![C::eq(result, x - y)]],
        BinaryOp::Mul => product(x, y, result),
        BinaryOp::Div => quotient(x, y, result),
        BinaryOp::Rem => remainder(x, y, result, spare[0]),
        BinaryOp::And => conjunction(x, y, &result.into(), spare[0]),
        // The sum of two numbers counts their common bits twice.
        BinaryOp::Or => conjunction(x, y, &(x + y - result), spare[0]),
        BinaryOp::Xor => with(
            conjunction(x, y, &spare[1].into(), spare[0]),
            &C::eq(result, x + y - spare[1] * 2),
        ),
        BinaryOp::Shl => shift_left(operands),
        BinaryOp::Shr | BinaryOp::Ushr => shift_right(operands, op == BinaryOp::Ushr),
    };
    cases.retain(|case| case.iter().all(|constraint| constraint.truth() != Some(false)));
    cases.iter_mut().for_each(|case| case.retain(|constraint| constraint.truth().is_none()));
    cases
}

/// Whether the true result can be outside the type although the operands are within it.
pub(super) fn can_overflow(op: BinaryOp, y: &LinExpr) -> bool {
    match op {
        BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Shl => true,
        BinaryOp::Div => y.as_constant().is_none_or(|divisor| divisor.to_i64() == Some(-1)),
        _ => false,
    }
}

/// `result` is `exact` wrapped into `range`. A sum or difference wraps at most `once`.
pub(super) fn wrap(exact: &LinExpr, result: Var, range: Range, once: bool, spare: Var) -> Cases {
    let modulus = &(&Int::from(range.greatest) - &Int::from(range.least)) + &Int::ONE;
    let within = [C::ge(result, range.least), C::le(result, range.greatest)];
    let turned = |sign: i64| {
        let turns = if once { LinExpr::from(sign) } else { spare.into() };
        let side = if once { C::le(result * sign, 0) } else { C::ge(&turns * sign, 1) };
        [&within[..], &[C::eq(exact - turns * modulus.clone(), result), side]].concat()
    };
    vec![[&within[..], &[C::eq(result, exact)]].concat(), turned(1), turned(-1)]
}

fn with(mut cases: Cases, constraint: &Constraint) -> Cases {
    cases.iter_mut().for_each(|case| case.push(constraint.clone()));
    cases
}

fn product(x: &LinExpr, y: &LinExpr, z: Var) -> Cases {
    if let Some((factor, other)) =
        x.as_constant().map(|k| (k, y)).or(y.as_constant().map(|k| (k, x)))
    {
        return vec![vec![C::eq(z, other * factor.clone())]];
    }
    let mut cases: Cases = [0, 1, -1].map(|k| vec![C::eq(x, k), C::eq(z, y * k)]).into();
    for x_sign in SIGNS {
        let large = C::ge(x * x_sign, 2);
        if x != y {
            cases.extend([0, 1, -1].map(|k| vec![large.clone(), C::eq(y, k), C::eq(z, x * k)]));
        }
        for y_sign in SIGNS.into_iter().filter(|y_sign| x != y || *y_sign == x_sign) {
            // From (|x| - 2)(|y| - 2) >= 0. It implies |z| >= 2|x| and |z| >= 2|y|.
            let least = (x * x_sign + y * y_sign) * 2 - 4;
            cases.push(vec![
                large.clone(),
                C::ge(y * y_sign, 2),
                C::ge(z * (x_sign * y_sign), least),
            ]);
        }
    }
    cases
}

/// `x * sign >= 0`, with zero counted as positive.
fn has_sign(x: &LinExpr, sign: i64) -> Constraint {
    C::ge(x * sign, i64::from(sign < 0))
}

/// `q` is `x / divisor` rounded down, for a positive divisor.
fn floor_quotient(x: &LinExpr, divisor: &Int, q: &LinExpr) -> [Constraint; 2] {
    let multiple = q * divisor.clone();
    [C::le(&multiple, x), C::lt(x, multiple + divisor.clone())]
}

fn quotient(x: &LinExpr, y: &LinExpr, q: Var) -> Cases {
    if let Some(divisor) = y.as_constant() {
        let (size, y_sign) = (divisor.abs(), divisor.signum());
        if size.is_one() {
            return vec![vec![C::eq(q, x * y_sign)]];
        }
        let case = |sign: i64| {
            let q = q * (sign * y_sign);
            [&floor_quotient(&(x * sign), &size, &q)[..], &[has_sign(x, sign), C::ge(&q, 0)]]
                .concat()
        };
        return SIGNS.map(case).into();
    }
    let mut cases = Cases::new();
    for y_sign in SIGNS {
        let y = y * y_sign;
        cases.push(vec![C::eq(&y, 1), C::eq(q, x * y_sign)]);
        cases.push(vec![C::ge(&y, 2), C::lt(x, &y), C::gt(x, -&y), C::eq(q, 0)]);
        for x_sign in SIGNS {
            let (x, q) = (x * x_sign, q * (x_sign * y_sign));
            // From |x| >= |q||y| and (|q| - 1)(|y| - 2) >= 0.
            cases.push(vec![C::ge(&y, 2), C::ge(&q, 1), C::ge(x, q * 2 + &y - 2)]);
        }
    }
    cases
}

fn remainder(x: &LinExpr, y: &LinExpr, r: Var, q: Var) -> Cases {
    if let Some(divisor) = y.as_constant().map(Int::abs) {
        let case = |sign: i64| {
            let split = C::eq(x * sign, q * divisor.clone() + r * sign);
            vec![
                has_sign(x, sign),
                split,
                C::ge(q, 0),
                C::ge(r * sign, 0),
                C::lt(r * sign, divisor.clone()),
            ]
        };
        return SIGNS.map(case).into();
    }
    let mut cases = Cases::new();
    for y in SIGNS.map(|sign| y * sign) {
        cases.push(vec![C::lt(x, &y), C::gt(x, -&y), C::eq(r, x)]);
        for sign in SIGNS {
            cases.push(vec![
                C::ge(r * sign, 0),
                C::lt(r * sign, &y),
                C::le(r * sign, x * sign - &y),
            ]);
        }
    }
    cases
}

/// `a` is `x & y`.
fn conjunction(x: &LinExpr, y: &LinExpr, a: &LinExpr, q: Var) -> Cases {
    for (mask, other) in [(x, y), (y, x)] {
        let Some(mask) = mask.as_constant().and_then(Int::to_i64) else { continue };
        let low_bits = (if mask < 0 { !mask } else { mask }).unsigned_abs();
        if (low_bits + 1).is_power_of_two() {
            let modulus = Int::power_of_two(low_bits.count_ones());
            let high = q * modulus.clone();
            let value = C::eq(a, if mask < 0 { high } else { other - high });
            return vec![[&floor_quotient(other, &modulus, &q.into())[..], &[value]].concat()];
        }
    }
    // The disjunction of a negative number with any other is negative.
    let negative_or = C::gt(a, x + y);
    let mut cases = vec![
        vec![C::ge(x, 0), C::eq(x, y), C::eq(a, x)],
        vec![C::lt(x, 0), C::lt(y, 0), C::le(a, x), C::le(a, y), negative_or.clone()],
    ];
    for (x, y) in [(x, y), (y, x)] {
        cases.push(vec![C::lt(x, y), C::ge(a, 0), C::le(a, x)]);
        cases.push(vec![C::lt(y, 0), C::ge(a, 0), C::le(a, x), negative_or.clone()]);
    }
    cases
}

impl Operands<'_> {
    fn bits(&self) -> i64 {
        if self.range == Range::LONG { 64 } else { 32 }
    }

    /// The JVM reads only the low bits of a count.
    fn constant_count(&self) -> Option<u32> {
        Some((self.y.as_constant()?.to_i64()? & (self.bits() - 1)) as u32)
    }
}

fn shift_left(operands: &Operands) -> Cases {
    let Operands { x, y: count, result, .. } = *operands;
    if let Some(count) = operands.constant_count() {
        return vec![vec![C::eq(result, x * Int::power_of_two(count))]];
    }
    let most = operands.bits() - 2;
    let mut cases =
        vec![vec![C::eq(x, 0), C::eq(result, 0)], vec![C::eq(count, 0), C::eq(result, x)]];
    for sign in SIGNS {
        let (x, z) = (x * sign, result * sign);
        let greatest = &x * Int::power_of_two(most as u32);
        let grows = [C::ge(&z, &x * 2 + count - 1), C::le(&z, greatest)];
        cases.push([&[C::ge(&x, 1), C::ge(count, 1), C::le(count, most)], &grows[..]].concat());
        for unusual in [C::lt(count, 0), C::gt(count, most)] {
            cases.push(vec![C::ge(&x, 1), unusual, C::ge(&z, &x)]);
        }
    }
    cases
}

fn shift_right(operands: &Operands, unsigned: bool) -> Cases {
    let Operands { x, y: count, result: z, wrapping, .. } = *operands;
    let bits = operands.bits();
    if let Some(count) = operands.constant_count() {
        let shifted =
            |x: &LinExpr| floor_quotient(x, &Int::power_of_two(count), &z.into()).to_vec();
        if !unsigned || count == 0 {
            return vec![shifted(x)];
        }
        // Unbounded integers have no width to fill, so there only the sign is known.
        let mut filled = vec![C::lt(x, 0), C::ge(z, 0)];
        if wrapping {
            filled.extend(shifted(&(x + Int::power_of_two(bits as u32))));
        }
        return vec![[shifted(x), vec![C::ge(x, 0), C::ge(z, 0)]].concat(), filled];
    }
    let usual = [C::ge(count, 1), C::lt(count, bits)];
    let positive = vec![C::ge(z, 0), C::le(z, x)];
    let (halved_negative, negative) = if unsigned {
        (vec![C::ge(z, 0)], vec![C::lt(x, 0)])
    } else {
        (vec![C::lt(z, 0), C::ge(z * 2, x - 1)], vec![C::lt(z, 0), C::ge(z, x)])
    };
    let mut cases = vec![
        vec![C::eq(count, 0), C::eq(z, x)],
        [&usual[..], &[C::ge(z, 0), C::le(z * 2, x)]].concat(),
        [&usual[..], &[C::lt(x, 0)], &halved_negative].concat(),
    ];
    for unusual in [C::lt(count, 0), C::ge(count, bits)] {
        cases.extend(with(vec![positive.clone(), negative.clone()], &unusual));
    }
    cases
}

#[cfg(test)]
mod tests {
    use BinaryOp::*;
    use bytebound_polyhedra::{Budget, IntegerPoint, integer_point};

    use super::*;
    use crate::jvm_arithmetic::on_a_jvm;

    const RESULT: Var = Var(2);
    const SPARE: [Var; 2] = [Var(3), Var(4)];

    fn samples(range: Range) -> Vec<i64> {
        let edges = [range.least, range.least + 1, range.greatest / 2 + 1, range.greatest];
        (-5..=5).chain([-32, -8, 7, 8, 30, 31, 32, 33, 63, 64, 255]).chain(edges).collect()
    }

    fn unbounded(op: BinaryOp, x: i64, y: i64, range: Range) -> Int {
        let (big_x, big_y) = (Int::from(x), Int::from(y));
        match op {
            Add => &big_x + &big_y,
            Sub => &big_x - &big_y,
            Mul => &big_x * &big_y,
            Div if y == -1 => -&big_x,
            Shl => {
                &big_x * &Int::power_of_two(y as u32 % if range == Range::LONG { 64 } else { 32 })
            }
            _ => on_a_jvm(op, x, y, range).into(),
        }
    }

    fn admits(cases: &Cases, values: [Int; 3]) -> bool {
        cases.iter().any(|case| {
            let value =
                |var: Var| values.get(var.index()).map_or(LinExpr::from(var), |v| v.clone().into());
            let rest: Vec<_> = case.iter().map(|constraint| constraint.substitute(value)).collect();
            matches!(integer_point(&rest, &Budget::unlimited()), IntegerPoint::Found(_))
        })
    }

    #[test]
    fn every_result_is_covered_by_a_case() {
        for range in [Range::INT, Range::LONG] {
            let pairs = samples(range)
                .into_iter()
                .flat_map(|x| samples(range).into_iter().map(move |y| (x, y)));
            for (x, y) in pairs {
                for op in [Add, Sub, Mul, Div, Rem, And, Or, Xor, Shl, Shr, Ushr] {
                    if y != 0 || !matches!(op, Div | Rem) {
                        check(op, x, y, range);
                    }
                }
            }
        }
    }

    fn check(op: BinaryOp, x: i64, y: i64, range: Range) {
        let (exact, wrapped) = (unbounded(op, x, y, range), Int::from(on_a_jvm(op, x, y, range)));
        let mut forms: Vec<[LinExpr; 2]> = vec![
            [Var(0).into(), Var(1).into()],
            [x.into(), Var(1).into()],
            [Var(0).into(), y.into()],
        ];
        forms.extend((x == y).then(|| [Var(0).into(), Var(0).into()]));
        for [left, right] in &forms {
            let operands =
                Operands { x: left, y: right, result: RESULT, spare: SPARE, range, wrapping: true };
            let covered = admits(&cases(op, &operands), [x.into(), y.into(), exact.clone()]);
            assert!(covered, "{op:?} of {x} and {y}, as {left:?} and {right:?}");
            assert!(exact == wrapped || can_overflow(op, right), "{op:?} of {x} and {y} overflows");
        }
        let wrapping = wrap(&Var(0).into(), RESULT, range, matches!(op, Add | Sub), SPARE[0]);
        assert!(
            admits(&wrapping, [exact.clone(), Int::ZERO, wrapped.clone()]),
            "{op:?} of {x} and {y}"
        );
        assert!(
            !admits(&wrapping, [exact, Int::ZERO, &wrapped + &Int::ONE]),
            "{op:?} of {x} and {y}"
        );
    }

    #[test]
    fn narrowing_keeps_the_low_bits() {
        let byte = Range { least: -128, greatest: 127 };
        let char = Range { least: 0, greatest: 65535 };
        for x in samples(Range::LONG) {
            for (range, narrowed) in [(byte, i64::from(x as i8)), (char, i64::from(x as u16))] {
                let wrapping = wrap(&Var(0).into(), RESULT, range, false, SPARE[0]);
                assert!(admits(&wrapping, [x.into(), Int::ZERO, narrowed.into()]), "{x}");
            }
        }
    }
}
