//! What the constraints on single variables say, which settles most questions about a rule.
//!
//! The simplex gets the rest. Anything that does not fit a machine word is left undecided.

use std::rc::Rc;

use bytebound_polyhedra::{Constraint, Int, LinExpr, Var};

use super::path::Segment;
use crate::Procedure;

/// How often the search for a point goes through the assumptions.
const ROUNDS: usize = 4;

/// By variable, what the assumptions on it alone allow.
pub(super) struct Ranges(Vec<Range>);

/// The ends of a machine word stand for no bound.
#[derive(Clone, Copy)]
struct Range {
    least: i64,
    greatest: i64,
}

impl Range {
    const ALL: Range = Range { least: i64::MIN, greatest: i64::MAX };

    fn end(self, upwards: bool) -> Option<i64> {
        let end = if upwards { self.greatest } else { self.least };
        (end != i64::MIN && end != i64::MAX).then_some(end)
    }
}

impl Ranges {
    pub fn of(segments: &[Rc<Segment>], vars: u32, head: &Procedure) -> Ranges {
        let mut ranges = vec![Range::ALL; vars as usize];
        for (range, _) in ranges.iter_mut().zip(&head.inputs).filter(|(_, input)| input.natural) {
            range.least = 0;
        }
        let mut ranges = Ranges(ranges);
        segments
            .iter()
            .flat_map(|segment| &segment.assumptions)
            .for_each(|fact| ranges.learn(fact));
        ranges
    }

    fn learn(&mut self, fact: &Constraint) {
        let [(var, sign)] = fact.expr.terms() else { return };
        let constant = fact.expr.constant().to_i64().filter(|_| sign.is_unit());
        let Some(end) = constant.and_then(|c| c.checked_mul(-sign.signum())) else { return };
        let range = &mut self.0[var.index()];
        if fact.is_equality || sign.is_one() {
            range.least = range.least.max(end);
        }
        if fact.is_equality || !sign.is_one() {
            range.greatest = range.greatest.min(end);
        }
    }

    /// Whether `fact` fails throughout the ranges. `true` is certain.
    pub fn exclude(&self, fact: &Constraint) -> bool {
        self.extreme_sign(&fact.expr, true) == Some(-1)
            || (fact.is_equality && self.extreme_sign(&fact.expr, false) == Some(1))
    }

    /// The sign of the greatest value of `expr`, or else of the least.
    fn extreme_sign(&self, expr: &LinExpr, upwards: bool) -> Option<i64> {
        let end = |var: Var, factor: i64| self.0.get(var.index())?.end(upwards == (factor > 0));
        Some((expr.constant() + &Int::from(sum_of_terms(expr, end)?)).signum())
    }

    /// Looks for a point that meets all assumptions. It starts near zero, and mends a broken one by
    /// moving a variable, which from then on does not move back.
    pub fn have_point_of(self, segments: &[Rc<Segment>]) -> bool {
        let Ranges(mut ranges) = self;
        if ranges.iter().any(|range| range.least > range.greatest) {
            return false;
        }
        let at = |range: Range| 0.clamp(range.least, range.greatest);
        for _ in 0..ROUNDS {
            let mut is_met = true;
            for fact in segments.iter().flat_map(|segment| &segment.assumptions) {
                let sum = sum_of_terms(&fact.expr, |var, _| Some(at(ranges[var.index()])));
                let Some(excess) =
                    sum.and_then(|sum| sum.checked_add(fact.expr.constant().to_i64()?))
                else {
                    return false;
                };
                if excess == 0 || (excess > 0 && !fact.is_equality) {
                    continue;
                }
                is_met = false;
                let units = fact.expr.terms().iter().rev().filter(|(_, k)| k.is_unit());
                let mut moves = units.filter_map(|(var, sign)| {
                    let range = ranges[var.index()];
                    let to = at(range).checked_sub(excess.checked_mul(sign.signum())?)?;
                    (range.least..=range.greatest).contains(&to).then_some((var.index(), to))
                });
                let Some((var, to)) = moves.next() else { return false };
                let range = &mut ranges[var];
                *if to > at(*range) { &mut range.least } else { &mut range.greatest } = to;
            }
            if is_met {
                return true;
            }
        }
        false
    }
}

/// Given the value of each variable, which may depend on its coefficient.
fn sum_of_terms(expr: &LinExpr, value: impl Fn(Var, i64) -> Option<i64>) -> Option<i64> {
    expr.terms().iter().try_fold(0_i64, |sum, (var, coefficient)| {
        let coefficient = coefficient.to_i64()?;
        sum.checked_add(coefficient.checked_mul(value(*var, coefficient)?)?)
    })
}
