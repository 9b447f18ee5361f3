//! The bits of floating-point numbers, and the functions that `StrictMath` leaves to C.

use super::{Call, FIRST, INEXACT, NOTHING, Native, Reply};
use crate::{Operation, Step, Value, Vm, malformed};

pub fn find(class: &str, name: &str, _: &str) -> Option<Native> {
    match (class, name) {
        ("java/lang/Float", "floatToRawIntBits" | "intBitsToFloat")
        | ("java/lang/Double", "doubleToRawLongBits" | "longBitsToDouble") => Some(FIRST),
        ("java/lang/StringUTF16", "isBigEndian") => Some(NOTHING),
        // A JVM has code of its own for these.
        ("java/lang/Math", "exp" | "cbrt") => Some(INEXACT),
        ("java/lang/Math", "pow") => Some(power),
        ("java/lang/StrictMath", _) => function(name).map(|_| apply as Native),
        _ => None,
    }
}

/// Apart from the square root, these may be one unit in the last place off a
/// JVM's result, as `Math` allows.
fn function(name: &str) -> Option<fn(f64, f64) -> f64> {
    Some(match name {
        "sqrt" => |x, _| x.sqrt(),
        "sin" => |x, _| x.sin(),
        "cos" => |x, _| x.cos(),
        "tan" => |x, _| x.tan(),
        "asin" => |x, _| x.asin(),
        "acos" => |x, _| x.acos(),
        "atan" => |x, _| x.atan(),
        "atan2" => f64::atan2,
        "log" => |x, _| x.ln(),
        "log10" => |x, _| x.log10(),
        "log1p" => |x, _| x.ln_1p(),
        "expm1" => |x, _| x.exp_m1(),
        "sinh" => |x, _| x.sinh(),
        "cosh" => |x, _| x.cosh(),
        "tanh" => |x, _| x.tanh(),
        _ => return None,
    })
}

fn apply(vm: &mut Vm, call: &Call) -> Step<Reply> {
    let name = vm.program.method(call.method).reference.name.clone();
    let function = function(&name).ok_or_else(malformed)?;
    if &*name != "sqrt" {
        vm.stand_in_for_own_code();
    }
    let (first, last) = (call.args[0], call.args[call.args.len() - 1]);
    let result = function(f64::from_bits(first.bits as u64), f64::from_bits(last.bits as u64));
    Ok(Reply::Returns(vm.trace.result(Operation::Opaque, first, last, Value::double(result).bits)))
}

/// A power of whole numbers is exact wherever a `double` can hold it.
fn power(vm: &mut Vm, call: &Call) -> Step<Reply> {
    const WHOLE: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    let [base, exponent] = [0, 1].map(|at| f64::from_bits(call.args[at].bits as u64));
    let are_whole = base.fract() == 0.0 && exponent.fract() == 0.0;
    let fits = base == 2.0 || exponent >= 0.0 && base.abs().powf(exponent) < WHOLE;
    if are_whole && fits { Ok(Reply::Declines) } else { INEXACT(vm, call) }
}
