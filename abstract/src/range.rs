//! The ranges of integer types.

use bytebound_frontend::class::Type;
use serde::{Deserialize, Serialize};

/// The values that a variable can take on a JVM.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Range {
    pub least: i64,
    pub greatest: i64,
}

impl Range {
    pub const BOOLEAN: Range = Range { least: 0, greatest: 1 };
    pub const INT: Range = Range { least: i32::MIN as i64, greatest: i32::MAX as i64 };
    pub const LONG: Range = Range { least: i64::MIN, greatest: i64::MAX };
    pub const LENGTH: Range = Range { least: 0, ..Range::INT };

    /// Of a linked structure. It counts paths, so it has no upper limit.
    pub const SIZE: Range = Range { least: 0, ..Range::LONG };

    /// With unbounded integers no cast narrows, so only a boolean has a smaller range than `int`.
    pub(crate) fn of(ty: &Type, wrapping: bool) -> Option<Range> {
        match ty {
            Type::Byte | Type::Char | Type::Short if !wrapping => Some(Range::INT),
            _ => ty.range().map(|(least, greatest)| Range { least, greatest }),
        }
    }

    pub(crate) fn with_zero(self) -> Range {
        Range { least: self.least.min(0), greatest: self.greatest.max(0) }
    }

    pub(crate) fn hull(self, other: Range) -> Range {
        Range { least: self.least.min(other.least), greatest: self.greatest.max(other.greatest) }
    }

    pub(crate) fn intersect(self, other: Range) -> Range {
        Range { least: self.least.max(other.least), greatest: self.greatest.min(other.greatest) }
    }
}
