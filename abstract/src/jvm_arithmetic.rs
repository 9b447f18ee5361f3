//! The JVM's integer operations in the machine's own arithmetic, for tests to compare with.

use bytebound_frontend::rules::BinaryOp::{self, *};

use crate::range::Range;

/// `range` is that of `int` or `long`. A divisor must not be zero.
pub(crate) fn on_a_jvm(op: BinaryOp, x: i64, y: i64, range: Range) -> i64 {
    macro_rules! at_width {
        ($signed:ty, $unsigned:ty) => {{
            let (x, y) = (x as $signed, y as $signed);
            match op {
                Add => x.wrapping_add(y),
                Sub => x.wrapping_sub(y),
                Mul => x.wrapping_mul(y),
                Div => x.wrapping_div(y),
                Rem => x.wrapping_rem(y),
                And => x & y,
                Or => x | y,
                Xor => x ^ y,
                Shl => x.wrapping_shl(y as u32),
                Shr => x.wrapping_shr(y as u32),
                Ushr => (x as $unsigned).wrapping_shr(y as u32) as $signed,
            }
        }};
    }
    if range == Range::LONG { at_width!(i64, u64) } else { at_width!(i32, u32).into() }
}
