//! The tests of `Character`, on ASCII, where no version of Unicode differs from another.

use super::{Call, Failure, Native};
use crate::machine::{Machine, Symbols, Value};

/// The first and the last character of each run.
type Runs = &'static [(u8, u8)];

pub fn classify<S: Symbols>(machine: &mut Machine<S>, call: &Call) -> Native {
    let runs: Runs = match call.name {
        "isDigit" => &[(b'0', b'9')],
        "isLowerCase" => &[(b'a', b'z')],
        "isUpperCase" => &[(b'A', b'Z')],
        "isLetter" => &[(b'a', b'z'), (b'A', b'Z')],
        "isLetterOrDigit" => &[(b'a', b'z'), (b'A', b'Z'), (b'0', b'9')],
        "isWhitespace" => &[(0x1c, b' '), (b'\t', b'\r')],
        _ => return Err(Failure::NotModelled),
    };
    let character = call.arg(0)?;
    let mut is_in =
        |first: u8, last: u8| machine.within(&Value::int(first), character, &Value::int(last + 1));
    if !is_in(0, 0x7f)? {
        return Err(Failure::NotModelled);
    }
    for &(first, last) in runs {
        if is_in(first, last)? {
            return Ok(Value::int(true));
        }
    }
    Ok(Value::int(false))
}
