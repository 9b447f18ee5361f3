//! Shows that one formula is at most another, for all sizes.
//!
//! The sizes are split into cases, in each of which every `nat`, `max` and `min` has one side as its
//! value. A rounding, logarithm, root or power becomes an unknown, with some facts that its real value
//! meets. Both formulas are then polynomials, and `facts` shows that their difference is not negative.
//! Precision is lost in those facts, and in products.

use bytebound_polyhedra::{Budget, Exhausted, Int, Rational};

use super::facts::Facts;
use super::{Formula, Function, Node, Operator};
use crate::polynomial::Polynomial;

const STEPS: u64 = 20_000_000;
/// A constant power with a greater exponent is not multiplied out.
const LARGEST_EXPONENT: i64 = 256;

impl Formula {
    /// False where it is not so, and also where that cannot be shown.
    pub fn is_at_most(&self, limit: &Formula) -> bool {
        let (budget, mut unknowns) = (Budget::new(STEPS), Vec::new());
        let mut open = vec![Facts::default()];
        while let Some(assumed) = open.pop() {
            let (facts, met) = (assumed.clone(), Vec::new());
            let mut case = Case { unknowns: &mut unknowns, met, facts, budget: &budget };
            match case.compare(self, limit) {
                Ok(true) => {}
                Ok(false) | Err(Stop::GiveUp) => return false,
                Err(Stop::Split(tested)) => {
                    let below = tested.negated().plus_number(-case.least_step(&tested));
                    for sides in [vec![tested.negated(), below], vec![tested]] {
                        let mut narrower = assumed.clone();
                        sides.into_iter().for_each(|fact| narrower.add(fact));
                        open.push(narrower);
                    }
                }
            }
        }
        true
    }
}

#[derive(Clone, PartialEq)]
enum Unknown {
    Size(String),
    Cost(String),
    Floor(Polynomial),
    /// Of an argument that is at least 1.
    Log(Polynomial),
    /// Of an argument that is not negative.
    Root(Polynomial),
    /// The base is at least 1.
    Power(Rational, Polynomial),
}

enum Stop {
    /// The value depends on whether this is negative.
    Split(Polynomial),
    GiveUp,
}

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Stop {
        Stop::GiveUp
    }
}

type Outcome<T = Polynomial> = Result<T, Stop>;

struct Case<'a> {
    /// Their numbers are the same in all cases.
    unknowns: &'a mut Vec<Unknown>,
    /// The unknowns whose facts have been added.
    met: Vec<usize>,
    facts: Facts,
    budget: &'a Budget,
}

impl Case<'_> {
    fn compare(&mut self, lower: &Formula, upper: &Formula) -> Outcome<bool> {
        let margin = self.value(upper)?.minus(&self.value(lower)?);
        self.shows(&margin)
    }

    fn shows(&self, goal: &Polynomial) -> Outcome<bool> {
        Ok(self.facts.show(goal, self.budget)?)
    }

    /// True if it is at least 0 in the whole case, and false if it is at most 0.
    fn sign(&self, value: &Polynomial) -> Outcome<bool> {
        match () {
            () if self.shows(value)? => Ok(true),
            () if self.shows(&value.negated())? => Ok(false),
            () => Err(Stop::Split(value.clone())),
        }
    }

    /// A number of which it is always a multiple, or else 0.
    fn least_step(&self, value: &Polynomial) -> Rational {
        let is_whole = |at| matches!(self.unknowns[at], Unknown::Size(_) | Unknown::Floor(_));
        match value.unknowns().all(is_whole) {
            true => Rational::new(Int::ONE, value.denominator()),
            false => Rational::ZERO,
        }
    }

    fn value(&mut self, formula: &Formula) -> Outcome {
        self.budget.spend(8)?;
        match &formula.node {
            Node::Number(number) => Ok(Polynomial::number(number.clone())),
            Node::Size(name) => self.unknown(Unknown::Size(name.clone())),
            Node::Cost(name) => self.unknown(Unknown::Cost(name.clone())),
            Node::Negated(inner) => Ok(self.value(inner)?.negated()),
            Node::Chain(first, rest) => {
                let first = self.value(first)?;
                rest.iter().try_fold(first, |left, (operator, right)| {
                    operate(&left, *operator, &self.value(right)?).ok_or(Stop::GiveUp)
                })
            }
            Node::Power(base, exponent) => {
                let (base, exponent) = (self.value(base)?, self.value(exponent)?);
                self.power(&base, exponent)
            }
            Node::Call(function, first, rest) => {
                let first = self.value(first)?;
                self.call(*function, first, rest)
            }
        }
    }

    fn call(&mut self, function: Function, first: Polynomial, rest: &[Formula]) -> Outcome {
        let zero = Polynomial::default();
        match function {
            Function::Nat => Ok(if self.sign(&first)? { first } else { zero }),
            Function::Floor => self.floor(first),
            Function::Ceil => Ok(self.floor(first.negated())?.negated()),
            Function::Log2 if self.sign(&first.plus_number(-1))? => {
                self.unknown(Unknown::Log(first))
            }
            Function::Sqrt if self.sign(&first)? => self.unknown(Unknown::Root(first)),
            Function::Log2 | Function::Sqrt => Ok(zero),
            Function::Max | Function::Min => rest.iter().try_fold(first, |best, next| {
                let next = self.value(next)?;
                let is_greater = self.sign(&next.minus(&best))?;
                Ok(if is_greater == (function == Function::Max) { next } else { best })
            }),
        }
    }

    fn floor(&mut self, value: Polynomial) -> Outcome {
        match value.as_number() {
            Some(number) => Ok(Polynomial::number(number.floor())),
            None if self.least_step(&value) == Rational::ONE => Ok(value),
            None => self.unknown(Unknown::Floor(value)),
        }
    }

    fn power(&mut self, base: &Polynomial, exponent: Polynomial) -> Outcome {
        let whole = exponent.as_number().and_then(|number| number.as_int()?.to_i64());
        if let Some(count @ 0..=LARGEST_EXPONENT) = whole {
            let power = (0..count).try_fold(Polynomial::number(1), |power, _| power.times(base));
            return power.ok_or(Stop::GiveUp);
        }
        let base = base.as_number().filter(|base| *base >= Rational::ONE).ok_or(Stop::GiveUp)?;
        self.unknown(Unknown::Power(base, exponent))
    }

    fn unknown(&mut self, unknown: Unknown) -> Outcome {
        self.budget.spend(self.unknowns.len() as u64)?;
        let at = self.unknowns.iter().position(|known| *known == unknown).unwrap_or_else(|| {
            self.unknowns.push(unknown.clone());
            self.unknowns.len() - 1
        });
        let own = Polynomial::unknown(at);
        if !self.met.contains(&at) {
            self.define(&unknown, &own)?;
            for &other in &self.met {
                let (theirs, known) = (Polynomial::unknown(other), &self.unknowns[other]);
                if let Some(gap) = self.gap(&unknown, known)? {
                    self.facts.add(theirs.minus(&own).plus_number(-gap));
                }
                if let Some(gap) = self.gap(known, &unknown)? {
                    self.facts.add(own.minus(&theirs).plus_number(-gap));
                }
            }
            self.met.push(at);
        }
        Ok(own)
    }

    /// Adds what holds of the unknown `own` by itself.
    fn define(&mut self, unknown: &Unknown, own: &Polynomial) -> Outcome<()> {
        let square = own.times(own).ok_or(Stop::GiveUp)?;
        let facts = match unknown {
            Unknown::Size(name) => {
                let mut facts = vec![square.minus(own), square.plus(own)];
                facts.extend(Formula::is_natural(name).then(|| own.clone()));
                facts
            }
            Unknown::Cost(_) => vec![own.clone()],
            Unknown::Floor(value) => {
                let most_lost = Rational::ONE - self.least_step(value);
                vec![value.minus(own), own.minus(value).plus_number(most_lost)]
            }
            Unknown::Log(value) => {
                let least = i64::from(self.shows(&value.plus_number(-2))?);
                vec![own.plus_number(-least), value.minus(own)]
            }
            Unknown::Root(value) => {
                let above = value.plus_number(1).minus(own).minus(own);
                vec![own.clone(), square.minus(value), value.minus(&square), above]
            }
            Unknown::Power(_, exponent) => vec![own.plus_number(-i64::from(self.shows(exponent)?))],
        };
        facts.into_iter().for_each(|fact| self.facts.add(fact));
        Ok(())
    }

    /// A number that `high - low` is never below, as each function grows with its argument.
    fn gap(&self, low: &Unknown, high: &Unknown) -> Outcome<Option<Rational>> {
        let is_ordered = |low: &Polynomial, high: &Polynomial| self.shows(&high.minus(low));
        let gap = match (low, high) {
            (Unknown::Log(a), Unknown::Log(b)) if is_ordered(&a.plus(a), b)? => 1,
            (Unknown::Log(a), Unknown::Log(b))
            | (Unknown::Root(a), Unknown::Root(b))
            | (Unknown::Floor(a), Unknown::Floor(b))
                if is_ordered(a, b)? =>
            {
                0
            }
            (Unknown::Log(a), Unknown::Log(b)) if is_ordered(a, &b.plus(b))? => -1,
            (Unknown::Power(p, a), Unknown::Power(q, b))
                if (p == q || p < q && self.shows(b)?) && is_ordered(a, b)? =>
            {
                0
            }
            _ => return Ok(None),
        };
        Ok(Some(gap.into()))
    }
}

/// None if the result is too large, or the divisor is not known to be a number other than 0.
fn operate(left: &Polynomial, operator: Operator, right: &Polynomial) -> Option<Polynomial> {
    match operator {
        Operator::Plus => Some(left.plus(right)),
        Operator::Minus => Some(left.minus(right)),
        Operator::Times => left.times(right),
        Operator::Over => {
            let divisor = right.as_number().filter(|divisor| !divisor.is_zero())?;
            left.times(&Polynomial::number(Rational::ONE / divisor))
        }
    }
}
