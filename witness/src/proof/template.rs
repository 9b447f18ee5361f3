//! Sets of numbers: bounds and a congruence for each of some fixed sums, and intervals for floats.

use bytebound_polyhedra::{Constraint, Int, LinExpr, Var};

use crate::machine::{Step, Stop, Value};
use crate::symbolic::{Branching, Guide, Interval, Symbolic};

/// A bound follows this many changes exactly before it jumps to a threshold.
const WIDENING_DELAY: u32 = 2;

/// The numbers of a state, in the order of `State::values_mut`. Integer `i` is `Var::at(i)`.
#[derive(Clone, Debug, Default)]
pub struct Numbers {
    pub integers: Vec<LinExpr>,
    pub reals: Vec<Real>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Real {
    /// The bits of a `double`.
    Exactly(u64),
    Within(Interval),
}

/// A sum of the integers, and the values at which its bounds may come to rest.
#[derive(Clone, Debug)]
pub struct Direction {
    pub sum: LinExpr,
    pub thresholds: Vec<Int>,
}

/// The values from `low` to `high` that are congruent to `residue`. Modulus 0 means equal to it.
#[derive(Clone, Debug, PartialEq)]
pub struct Span {
    pub low: Option<Int>,
    pub high: Option<Int>,
    pub modulus: Int,
    pub residue: Int,
}

/// The numbers for which each direction's sum is in its span.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pub spans: Vec<Span>,
    pub reals: Vec<Real>,
}

/// A region, as expressions over variables that meet some facts.
pub struct Parametrised {
    pub integers: Vec<LinExpr>,
    pub variables: usize,
    pub facts: Vec<Constraint>,
}

impl Span {
    fn of(expr: &LinExpr, path: &mut Branching) -> Step<Span> {
        let (low, high) = (path.least(expr)?, path.least(&-expr)?.map(|least| -&least));
        let (modulus, residue) = match &low {
            Some(only) if low == high => (Int::ZERO, only.clone()),
            _ => (
                expr.terms().iter().fold(Int::ZERO, |gcd, (_, own)| gcd.gcd(own)),
                expr.constant().clone(),
            ),
        };
        Ok(Span { low, high, modulus, residue })
    }

    fn joined(&self, other: &Span) -> Span {
        Span {
            low: self.low.clone().min(other.low.clone()),
            high: self.high.clone().zip(other.high.clone()).map(|(own, other)| own.max(other)),
            modulus: self.modulus.gcd(&other.modulus).gcd(&(&self.residue - &other.residue)),
            residue: self.residue.clone(),
        }
    }
}

impl Real {
    fn interval(self) -> Option<Interval> {
        match self {
            Real::Exactly(bits) => Interval::around([f64::from_bits(bits)]),
            Real::Within(interval) => Some(interval),
        }
    }

    fn joined(self, other: Real) -> Option<Real> {
        if self == other {
            return Some(self);
        }
        let (own, other) = (self.interval()?, other.interval()?);
        Interval::around([own.low, own.high, other.low, other.high]).map(Real::Within)
    }

    pub fn value(self, symbols: &mut Symbolic<impl Guide>) -> Value {
        match self {
            Real::Exactly(bits) => Value::Real(bits),
            Real::Within(interval) => symbols.real(interval),
        }
    }
}

/// The least of some powers of two, their negatives and zero that is at least `value`. A counter
/// sticks at a power of two, and those far above 2^64 are not worth a round each.
fn real_threshold(value: f64) -> f64 {
    let powers =
        (0..=64).map(|exponent| f64::from(1u32 << (exponent % 16)) * 65536f64.powi(exponent / 16));
    [-1.0, 0.0]
        .into_iter()
        .chain(powers)
        .find(|&threshold| threshold >= value)
        .unwrap_or(f64::INFINITY)
}

impl Region {
    /// The least region with all that `numbers` can be on this path.
    pub fn of(numbers: &Numbers, directions: &[Direction], path: &mut Branching) -> Step<Region> {
        let span = |direction: &Direction| {
            Span::of(&direction.sum.substitute(|var| numbers.integers[var.index()].clone()), path)
        };
        Ok(Region {
            spans: directions.iter().map(span).collect::<Step<_>>()?,
            reals: numbers.reals.clone(),
        })
    }

    /// The least region with both. It equals `self` exactly if `self` includes `other`.
    pub fn joined(&self, other: &Region) -> Step<Region> {
        let reals = self.reals.iter().zip(&other.reals).map(|(own, other)| own.joined(*other));
        Ok(Region {
            spans: self
                .spans
                .iter()
                .zip(&other.spans)
                .map(|(own, other)| own.joined(other))
                .collect(),
            reals: reals
                .collect::<Option<_>>()
                .ok_or(Stop::GaveUp("a number may or may not be NaN"))?,
        })
    }

    /// Moves each bound that differs from the one in `before` out to a threshold, or drops it.
    pub fn widen(&mut self, before: &Region, directions: &[Direction], changes: u32) {
        if changes < WIDENING_DELAY {
            return;
        }
        for ((span, before), Direction { thresholds, .. }) in
            self.spans.iter_mut().zip(&before.spans).zip(directions)
        {
            if span.low != before.low {
                span.low = span
                    .low
                    .take()
                    .and_then(|low| thresholds.iter().filter(|own| **own <= low).max().cloned());
            }
            if span.high != before.high {
                span.high = span
                    .high
                    .take()
                    .and_then(|high| thresholds.iter().filter(|own| **own >= high).min().cloned());
            }
        }
        for (real, before) in self.reals.iter_mut().zip(&before.reals) {
            if let (Real::Within(interval), Some(before)) = (real, before.interval()) {
                if interval.low < before.low {
                    interval.low = -real_threshold(-interval.low);
                }
                if interval.high > before.high {
                    interval.high = real_threshold(interval.high);
                }
            }
        }
    }

    /// Solves congruences and equalities for one of their variables, so that constants are constant
    /// and a stride shows in the coefficients: an odd `x` becomes `2*k + 1`.
    pub fn parametrised(&self, directions: &[Direction], count: usize) -> Parametrised {
        let mut integers: Vec<LinExpr> = (0..count).map(|index| Var::at(index).into()).collect();
        let (mut variables, mut facts) = (count, Vec::<Constraint>::new());
        for (span, direction) in
            self.spans.iter().zip(directions).filter(|(span, _)| !span.modulus.is_one())
        {
            let mut zero = direction.sum.substitute(|var| integers[var.index()].clone())
                - span.residue.clone();
            let unit =
                zero.terms().iter().find(|(_, coefficient)| coefficient.abs().is_one()).cloned();
            zero.add_term(Var::at(variables), -&span.modulus);
            variables += 1;
            match unit {
                Some((var, sign)) => {
                    let solution = var - zero * sign;
                    let exprs =
                        integers.iter_mut().chain(facts.iter_mut().map(|fact| &mut fact.expr));
                    exprs.for_each(|expr| _ = expr.replace(var, &solution));
                }
                None => facts.push(Constraint::eq(zero, 0)),
            }
        }
        facts.extend(
            self.bounds(directions)
                .map(|bound| bound.substitute(|var| integers[var.index()].clone())),
        );
        facts.iter_mut().for_each(Constraint::tighten);
        facts.retain(|fact| fact.truth() != Some(true));
        Parametrised { integers, variables, facts }
    }

    pub fn bounds<'r>(
        &'r self,
        directions: &'r [Direction],
    ) -> impl Iterator<Item = Constraint> + 'r {
        self.spans.iter().zip(directions).flat_map(|(span, Direction { sum, .. })| {
            let low = span.low.clone().map(|low| Constraint::ge(sum, low));
            low.into_iter().chain(span.high.clone().map(|high| Constraint::le(sum, high)))
        })
    }
}
