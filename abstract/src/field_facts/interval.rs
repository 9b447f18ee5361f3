//! Intervals of integers, with exact arithmetic.
//!
//! An operation gives an interval that holds its result for all operands in the given ones. Where no
//! rule applies, that is every integer.

use bytebound_frontend::class::Type;
use bytebound_frontend::rules::{BinaryOp, Relation};

use crate::range::Range;

/// No finite end is further from zero.
const LIMIT: i128 = 1 << 63;
/// So far beyond `LIMIT` that it stays there when a finite end is added.
const INFINITE: i128 = 1 << 100;
/// Where widening stops on its way to infinity, in either direction.
const THRESHOLDS: [i128; 5] = [-1, 0, 1, 1 << 16, INFINITE];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Interval {
    pub low: i128,
    pub high: i128,
}

impl Interval {
    pub const ALL: Interval = Interval { low: -INFINITE, high: INFINITE };
    pub const EMPTY: Interval = Interval { low: INFINITE, high: -INFINITE };
    pub const NATURAL: Interval = Interval { low: 0, high: INFINITE };

    /// Ends that are too far out are rounded outwards.
    pub fn new(low: i128, high: i128) -> Interval {
        let round = |high: i128| if high > LIMIT { INFINITE } else { high.max(-LIMIT) };
        match low <= high {
            true => Interval { low: -round(low.saturating_neg()), high: round(high) },
            false => Interval::EMPTY,
        }
    }

    pub fn exactly(value: i128) -> Interval {
        Interval::new(value, value)
    }

    /// The values of an integer type, or the lengths of a reference type.
    pub fn of_type(ty: &Type, wrapping: bool) -> Interval {
        match ty.range() {
            Some((low, high)) if wrapping || *ty == Type::Boolean => {
                Interval::new(low.into(), high.into())
            }
            None if matches!(ty, Type::Reference(_)) => {
                Interval::of_type(&Type::Int, wrapping).meet(Interval::NATURAL)
            }
            _ => Interval::ALL,
        }
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn constant(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn meet(self, other: Interval) -> Interval {
        Interval::new(self.low.max(other.low), self.high.min(other.high))
    }

    pub fn join(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// Moves each end at which `larger` exceeds this on to a threshold.
    pub fn widen(self, larger: Interval) -> Interval {
        let end = |old: i128, new: i128| {
            THRESHOLDS.into_iter().find(|&stop| new > old && stop >= new).unwrap_or(new)
        };
        Interval { low: -end(-self.low, -larger.low), high: end(self.high, larger.high) }
    }

    /// What is left after wrapping into `whole`.
    pub fn wrapped(self, whole: Interval) -> Interval {
        if whole.join(self) == whole { self } else { whole }
    }

    /// The values that stand in `relation` to some value of `other`.
    pub fn such_that(self, relation: Relation, other: Interval) -> Interval {
        let Interval { low, high } = self;
        match relation {
            Relation::Eq => self.meet(other),
            Relation::Ne => {
                let is_excluded = |end| i128::from(other.constant() == Some(end));
                Interval::new(low + is_excluded(low), high - is_excluded(high))
            }
            Relation::Lt => Interval::new(low, high.min(other.high - 1)),
            Relation::Le => Interval::new(low, high.min(other.high)),
            Relation::Gt => Interval::new(low.max(other.low + 1), high),
            Relation::Ge => Interval::new(low.max(other.low), high),
        }
    }

    /// The result before any wrapping, for operands of `bits` bits.
    pub fn apply(self, op: BinaryOp, y: Interval, bits: u32) -> Interval {
        let x = self;
        let scale = y.constant().map(|count| 1 << count.rem_euclid(bits.into()));
        let ends = |map: &dyn Fn(i128) -> i128| {
            let end = |end: i128| if end.abs() == INFINITE { end } else { map(end) };
            Interval::new(end(x.low), end(x.high))
        };
        match (op, scale) {
            (BinaryOp::Add, _) => Interval::new(x.low + y.low, x.high + y.high),
            (BinaryOp::Sub, _) => Interval::new(x.low - y.high, x.high - y.low),
            (BinaryOp::Mul, _) => {
                let corners = [(x.low, y.low), (x.low, y.high), (x.high, y.low), (x.high, y.high)];
                let products = corners.map(|(a, b)| Interval::exactly(a.saturating_mul(b)));
                products.into_iter().fold(Interval::EMPTY, Interval::join)
            }
            (BinaryOp::Div, Some(_)) if y.low > 0 => ends(&|end| end / y.low),
            (BinaryOp::Div, _) if y.low >= 0 => x.join(Interval::exactly(0)),
            (BinaryOp::Rem, _) => {
                let most = y.high.max(-y.low) - 1;
                x.join(Interval::exactly(0)).meet(Interval::new(-most, most))
            }
            (BinaryOp::And, _) => {
                let masks = [x, y].into_iter().filter(|mask| mask.low >= 0);
                masks.map(|mask| Interval::new(0, mask.high)).fold(Interval::ALL, Interval::meet)
            }
            (BinaryOp::Or | BinaryOp::Xor, _) if x.low >= 0 && y.low >= 0 => {
                let above = (x.high.max(y.high).unsigned_abs() + 1).next_power_of_two();
                Interval::new(0, above as i128 - 1)
            }
            (BinaryOp::Shl, Some(scale)) => x.apply(BinaryOp::Mul, Interval::exactly(scale), bits),
            (BinaryOp::Shr | BinaryOp::Ushr, Some(scale)) if op == BinaryOp::Shr || x.low >= 0 => {
                ends(&|end| end.div_euclid(scale))
            }
            (BinaryOp::Shr | BinaryOp::Ushr, _) if x.low >= 0 => Interval::new(0, x.high),
            _ => Interval::ALL,
        }
    }

    /// As a part of `whole`, unless that says nothing.
    pub fn narrower_than(self, whole: Range, wrapping: bool) -> Option<Range> {
        // An unbounded integer can pass the type's end, so there it must not look like a constant.
        let margin = i128::from(!wrapping && whole != Range::BOOLEAN);
        let (least, greatest) = (i128::from(whole.least), i128::from(whole.greatest));
        let floor = if least == 0 { 0 } else { least + margin };
        let range = Range {
            least: self.low.clamp(least, greatest - margin) as i64,
            greatest: self.high.clamp(floor, greatest) as i64,
        };
        (!self.is_empty() && range != whole).then_some(range)
    }
}
