//! The JVM's arithmetic (JVMS 2.8 and 2.11.3) on the bits of values.

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::rules::BinaryOp;

use crate::{Operation, Value};

macro_rules! integral {
    ($name:ident, $signed:ty, $unsigned:ty) => {
        /// A division by zero gives 0: the caller throws first.
        #[inline]
        pub fn $name(op: BinaryOp, left: i64, right: i64) -> i64 {
            let (a, b) = (left as $signed, right as $signed);
            i64::from(match op {
                BinaryOp::Add => a.wrapping_add(b),
                BinaryOp::Sub => a.wrapping_sub(b),
                BinaryOp::Mul => a.wrapping_mul(b),
                BinaryOp::Div | BinaryOp::Rem if b == 0 => 0,
                BinaryOp::Div => a.wrapping_div(b),
                BinaryOp::Rem => a.wrapping_rem(b),
                BinaryOp::And => a & b,
                BinaryOp::Or => a | b,
                BinaryOp::Xor => a ^ b,
                BinaryOp::Shl => a.wrapping_shl(b as u32),
                BinaryOp::Shr => a.wrapping_shr(b as u32),
                BinaryOp::Ushr => (a as $unsigned).wrapping_shr(b as u32) as $signed,
            })
        }
    };
}

integral!(int, i32, u32);
integral!(long, i64, u64);

/// Whether the true result is not the one that wraps to `result`.
pub fn wraps(op: BinaryOp, left: i64, right: i64, result: i64) -> bool {
    let (left, right) = (i128::from(left), i128::from(right));
    let exact = match op {
        BinaryOp::Add => left + right,
        BinaryOp::Sub => left - right,
        BinaryOp::Mul => left * right,
        BinaryOp::Shl if (0..32).contains(&right) => left << right,
        _ => return false,
    };
    exact != result.into()
}

#[inline]
pub fn narrow(value: i64, bits: u8, is_signed: bool) -> i64 {
    let spare = 64 - u32::from(bits);
    if is_signed { value << spare >> spare } else { ((value as u64) << spare >> spare) as i64 }
}

/// A `float` is widened, which loses nothing.
pub fn real(kind: Kind, bits: i64) -> f64 {
    match kind {
        Kind::Float => f32::from_bits(bits as u32).into(),
        _ => f64::from_bits(bits as u64),
    }
}

/// A `double` has more than twice the digits of a `float`, so rounding twice does no harm.
pub fn floating(op: BinaryOp, kind: Kind, left: i64, right: i64) -> i64 {
    let (a, b) = (real(kind, left), real(kind, right));
    let result = match op {
        BinaryOp::Add => a + b,
        BinaryOp::Sub => a - b,
        BinaryOp::Mul => a * b,
        BinaryOp::Div => a / b,
        _ => a % b,
    };
    if kind == Kind::Float { Value::float(result as f32) } else { Value::double(result) }.bits
}

/// A conversion from or to a floating-point kind. Rust's casts saturate as Java's do.
pub fn convert(from: Kind, to: Kind, bits: i64) -> i64 {
    match (from, to) {
        (Kind::Int | Kind::Long, Kind::Float) => Value::float(bits as f32).bits,
        (Kind::Int | Kind::Long, _) => Value::double(bits as f64).bits,
        (_, Kind::Int) => (real(from, bits) as i32).into(),
        (_, Kind::Long) => real(from, bits) as i64,
        (_, Kind::Float) => Value::float(real(from, bits) as f32).bits,
        _ => Value::double(real(from, bits)).bits,
    }
}

/// The bytes that an element of this type takes on a JVM.
pub fn width(ty: &Type) -> u8 {
    match ty {
        Type::Boolean | Type::Byte => 1,
        Type::Char | Type::Short => 2,
        Type::Int | Type::Float | Type::Reference(_) => 4,
        Type::Long | Type::Double => 8,
    }
}

impl Operation {
    /// Its result on these operands, if it is a known function of them.
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Operation::Int(op) => Some(int(op, left, right)),
            Operation::Long(op) => Some(long(op, left, right)),
            Operation::Narrow { bits, is_signed } => Some(narrow(left, bits, is_signed)),
            Operation::Compare => Some(left.cmp(&right) as i64),
            Operation::Constant | Operation::Leaf(_) | Operation::Opaque => None,
        }
    }
}
