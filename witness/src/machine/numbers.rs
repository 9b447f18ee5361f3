//! Arithmetic on known numbers, as the JVM specifies it or over unbounded integers.

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::rules::BinaryOp;
use bytebound_polyhedra::Int;

use super::value::Value;
use super::{MALFORMED, Step, Stop};

/// Unbounded integers can double their length in every step, so they are cut off at this one.
const MAX_BITS: u64 = 2048;

pub const WIDTH_MATTERS: Stop = Stop::GaveUp("the result depends on the width of an integer");

/// The values of an integral type: `2^bits` of them, from `min` up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub min: i64,
    pub max: i64,
    pub bits: u32,
}

impl Range {
    pub const INT: Range = Range::signed(32);
    pub const LONG: Range = Range::signed(64);

    const fn signed(bits: u32) -> Range {
        Range { min: i64::MIN >> (64 - bits), max: i64::MAX >> (64 - bits), bits }
    }

    pub fn of(ty: &Type) -> Option<Range> {
        ty.range().map(|(min, max)| Range { min, max, bits: max.abs_diff(min).count_ones() })
    }

    pub fn of_kind(kind: Kind) -> Range {
        if kind == Kind::Long { Range::LONG } else { Range::INT }
    }

    pub fn contains(self, value: &Int) -> bool {
        value.to_i64().is_some_and(|value| (self.min..=self.max).contains(&value))
    }

    fn wrap(self, value: i64) -> i64 {
        let spare = 64 - self.bits;
        let high = value << spare;
        if self.min < 0 { high >> spare } else { (high as u64 >> spare) as i64 }
    }
}

pub fn integer(op: BinaryOp, kind: Kind, left: &Int, right: &Int, wrapping: bool) -> Step<Int> {
    if matches!(op, BinaryOp::Div | BinaryOp::Rem) && right.is_zero() {
        return Err(MALFORMED);
    }
    let range = Range::of_kind(kind);
    if !wrapping {
        return unbounded(op, range, left, right);
    }
    let (left, right) = (left.to_i64().ok_or(MALFORMED)?, right.to_i64().ok_or(MALFORMED)?);
    let count = right as u32 % range.bits;
    let result = match op {
        BinaryOp::Add => left.wrapping_add(right),
        BinaryOp::Sub => left.wrapping_sub(right),
        BinaryOp::Mul => left.wrapping_mul(right),
        BinaryOp::Div => left.wrapping_div(right),
        BinaryOp::Rem => left.wrapping_rem(right),
        BinaryOp::And => left & right,
        BinaryOp::Or => left | right,
        BinaryOp::Xor => left ^ right,
        BinaryOp::Shl => left << count,
        BinaryOp::Shr => left >> count,
        BinaryOp::Ushr => (Range { min: 0, ..range }.wrap(left) as u64 >> count) as i64,
    };
    Ok(range.wrap(result).into())
}

fn unbounded(op: BinaryOp, range: Range, left: &Int, right: &Int) -> Step<Int> {
    let factor = || shift_factor(right, range, false);
    let quotient = || {
        if left.signum() == right.signum() { left.div_floor(right) } else { left.div_ceil(right) }
    };
    let result = match op {
        BinaryOp::Add => left + right,
        BinaryOp::Sub => left - right,
        BinaryOp::Mul => left * right,
        BinaryOp::Div => quotient(),
        BinaryOp::Rem => left - &(&quotient() * right),
        BinaryOp::And => Int::from(left.to_big() & right.to_big()),
        BinaryOp::Or => Int::from(left.to_big() | right.to_big()),
        BinaryOp::Xor => Int::from(left.to_big() ^ right.to_big()),
        BinaryOp::Shl => left * &factor()?,
        BinaryOp::Ushr if left.signum() < 0 => return Err(WIDTH_MATTERS),
        BinaryOp::Shr | BinaryOp::Ushr => left.div_floor(&factor()?),
    };
    if result.to_i64().is_none() && result.to_big().bits() > MAX_BITS {
        return Err(Stop::Exhausted);
    }
    Ok(result)
}

/// What a shift by `count` multiplies or divides by.
pub fn shift_factor(count: &Int, range: Range, wrapping: bool) -> Step<Int> {
    let count = count.to_i64().ok_or(WIDTH_MATTERS)?;
    let masked = count.rem_euclid(range.bits.into());
    if masked != count && !wrapping {
        return Err(WIDTH_MATTERS);
    }
    Ok(Int::power_of_two(masked as u32))
}

/// A `double` has over twice the digits of a `float`, so rounding its result again gives exactly
/// what the operation on `float`s gives.
pub fn real(op: BinaryOp, kind: Kind, left: f64, right: f64) -> Step<f64> {
    let result = match op {
        BinaryOp::Add => left + right,
        BinaryOp::Sub => left - right,
        BinaryOp::Mul => left * right,
        BinaryOp::Div => left / right,
        BinaryOp::Rem => left % right,
        _ => return Err(MALFORMED),
    };
    Ok(rounded(result, kind))
}

pub fn rounded(value: f64, kind: Kind) -> f64 {
    if kind == Kind::Float { f64::from(value as f32) } else { value }
}

pub fn convert_integer(value: &Int, to: &Type, wrapping: bool) -> Step<Value> {
    if *to == Type::Long {
        return Ok(Value::Int(value.clone()));
    }
    let small = value.to_i64().ok_or(WIDTH_MATTERS)?;
    match Range::of(to) {
        Some(range) if wrapping || range.contains(value) => Ok(Value::int(range.wrap(small))),
        Some(_) => Err(WIDTH_MATTERS),
        None if *to == Type::Float => Ok(Value::real(f64::from(small as f32))),
        None => Ok(Value::real(small as f64)),
    }
}

pub fn convert_real(value: f64, to: &Type, wrapping: bool) -> Step<Value> {
    if Range::of(to).is_none() {
        return Ok(Value::real(rounded(value, to.kind())));
    }
    let range = Range::of_kind(to.kind());
    let saturated = (value as i64).clamp(range.min, range.max);
    if !wrapping && (saturated == range.min || saturated == range.max) {
        return Err(WIDTH_MATTERS);
    }
    convert_integer(&saturated.into(), to, wrapping)
}
