//! The text form of rules, which `Display` writes and `FromStr` reads back.
//!
//! ```text
//! method Sums.upTo(I)I
//!
//! p0(n: int) -> (int, ref) @0 line 3
//!   always counts 2
//!     v1 = loop p1(n, 0)
//!     goto p2(v1)
//!
//! loop p1(n: int, i: int) -> (int) @2 line 3
//!   when i < n counts 5
//!     v2 = int i + 1 @7 line 3
//!     goto p1(n, v2)
//!   when i >= n counts 3
//!     return (i)
//!
//! p2(i: int) -> (int, ref) @2 line 3
//!   always counts 2
//!     return (i, null)
//! ```
//!
//! `counts` gives a rule's instructions and `@` an offset. A variable is written as its source name,
//! as `name#3` where the name alone would be ambiguous, or as `v3` if it has none.

mod cursor;
mod parse;
mod print;

pub use cursor::SyntaxError;

use super::{BinaryOp, Dispatch, Relation};
use crate::class::Kind;

/// How each of a few values is written.
type Words<T> = [(T, &'static str)];

const RELATIONS: &Words<Relation> = &[
    (Relation::Eq, "=="),
    (Relation::Ne, "!="),
    (Relation::Le, "<="),
    (Relation::Lt, "<"),
    (Relation::Ge, ">="),
    (Relation::Gt, ">"),
];

const OPERATORS: &Words<BinaryOp> = &[
    (BinaryOp::Add, "+"),
    (BinaryOp::Sub, "-"),
    (BinaryOp::Mul, "*"),
    (BinaryOp::Div, "/"),
    (BinaryOp::Rem, "%"),
    (BinaryOp::And, "&"),
    (BinaryOp::Or, "|"),
    (BinaryOp::Xor, "^"),
    (BinaryOp::Shl, "<<"),
    (BinaryOp::Ushr, ">>>"),
    (BinaryOp::Shr, ">>"),
];

const DISPATCHES: &Words<Dispatch> = &[
    (Dispatch::Static, "static"),
    (Dispatch::Special, "special"),
    (Dispatch::Virtual, "virtual"),
    (Dispatch::Interface, "interface"),
];

const KINDS: [Kind; 5] = [Kind::Int, Kind::Long, Kind::Float, Kind::Double, Kind::Reference];

fn is_identifier_char(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '$')
}

/// Whether a name of a class or member may hold `c` without quotes.
fn is_name_char(c: char) -> bool {
    is_identifier_char(c) || matches!(c, '/' | '[' | ';' | '<' | '>' | '-')
}

/// The number in `v3`, or in another word with that shape.
fn numbered(word: &str, prefix: char) -> Option<u32> {
    word.strip_prefix(prefix)?.parse().ok()
}
