//! Finds out whether a ranking function, or one close to it, is used up in logarithmic time.

use bytebound_polyhedra::{Constraint, Exhausted, LinExpr};

use super::{Cycle, Measure, map, values};
use crate::proof::{Function, Pace};
use crate::system::slope;

/// The slowest shrinking that is recognised is to 3/4.
const SLOWEST: u8 = 3;

impl Cycle<'_> {
    /// `measure`, or a faster one for the same transitions.
    pub(super) fn paced(&mut self, measure: Measure) -> Result<Measure, Exhausted> {
        let has_fixed_step = |at: usize| {
            let (before, after) = values(&measure.function, self.transitions[at]);
            before.terms() == after.terms()
        };
        if !measure.is_ranking() || self.positions(&measure).into_iter().any(has_fixed_step) {
            return Ok(measure);
        }
        if self.is_flag(&measure)? {
            return Ok(measure);
        }
        let moving = self.moving_part(&measure.function);
        let plain = map(&measure.function, |_, f| slope(f));
        let mut variants = vec![moving.clone(), plain.clone(), map(&plain, |_, f| f + 1)];
        variants.push(measure.function.clone());
        variants.dedup();
        for variant in variants {
            if let Some(other) = self.measure(variant)?
                && other.is_ranking()
                && measure.decreasing.iter().all(|index| other.decreasing.contains(index))
                && let Some(k) = self.shrinkage(&other)?
            {
                return Ok(Measure { pace: Pace::Shrinks(k), ..other });
            }
        }
        for offset in [0, 1] {
            let counter = map(&moving, |_, f| -f + offset);
            let limit = map(&measure.function, |location, f| f + &counter[&location]);
            if self.doubles(&measure, &counter, &limit)? {
                return Ok(Measure { pace: Pace::Doubles { limit }, ..measure });
            }
        }
        Ok(measure)
    }

    /// Where the decreasing transitions are in this cycle.
    fn positions(&self, measure: &Measure) -> Vec<usize> {
        (0..self.indices.len())
            .filter(|&at| measure.decreasing.contains(&self.indices[at]))
            .collect()
    }

    /// A function that falls to 1 or less at once may well halve, but a logarithm would only puzzle the reader.
    fn is_flag(&mut self, measure: &Measure) -> Result<bool, Exhausted> {
        for at in self.positions(measure) {
            let (_, after) = values(&measure.function, self.transitions[at]);
            if !self.premises[at].entails(&Constraint::le(after, 1))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn shrinkage(&mut self, measure: &Measure) -> Result<Option<u8>, Exhausted> {
        let mut k = 1;
        for at in self.positions(measure) {
            let (before, after) = values(&measure.function, self.transitions[at]);
            let shrinks = |k| Constraint::le(&after * (i64::from(k) + 1), &before * i64::from(k));
            while !self.premises[at].entails(&shrinks(k))? {
                if k == SLOWEST {
                    return Ok(None);
                }
                k += 1;
            }
        }
        Ok(Some(k))
    }

    fn doubles(
        &mut self,
        measure: &Measure,
        counter: &Function,
        limit: &Function,
    ) -> Result<bool, Exhausted> {
        for (at, transition) in self.transitions.iter().enumerate() {
            let (count, next_count) = values(counter, transition);
            let (limit, next_limit) = values(limit, transition);
            let mut claims =
                vec![Constraint::le(next_limit, limit), Constraint::ge(&next_count, &count)];
            if measure.decreasing.contains(&self.indices[at]) {
                claims.extend([Constraint::ge(next_count, &count * 2), Constraint::gt(count, 0)]);
            }
            for claim in &claims {
                if !self.premises[at].entails(claim)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// The terms of `function` whose parameters are not just handed round the cycle.
    fn moving_part(&self, function: &Function) -> Function {
        map(function, |location, f| {
            let is_moving = |var| self.moving.contains(&(location, var));
            slope(f).substitute(|var| if is_moving(var) { var.into() } else { LinExpr::default() })
        })
    }
}
