//! A closed set in the words of the source.

use bytebound_polyhedra::{Constraint, Int, Solver};

use super::Prover;
use super::closed_set::{Case, hole_is_integer};
use super::template::Real;
use crate::Certificate;
use crate::machine::numbers::Range;
use crate::machine::{Body, State, Value};

impl Prover<'_> {
    /// Shows the cases at which the claim's loop or method begins.
    pub(super) fn certificate(&self, cases: &[Case]) -> Certificate {
        let head = self.start.stack[0].procedure;
        let begins = |case: &&Case| matches!(&case.shape.stack[..], [own] if own.procedure == head);
        let mut cases: Vec<_> =
            cases.iter().filter(begins).map(|case| self.conditions(case)).collect();
        cases.sort();
        cases.dedup();
        let all = cases.clone();
        cases.retain(|case| {
            !all.iter().any(|other| other != case && other.iter().all(|own| case.contains(own)))
        });
        Certificate::ClosedSet { cases }
    }

    fn conditions(&self, case: &Case) -> Vec<String> {
        let (integers, reals) = self.hole_names(&case.shape);
        let mut bounds: Vec<Constraint> = case.region.bounds(&case.directions).collect();
        for at in (0..bounds.len()).rev() {
            let bound = bounds.remove(at);
            let others = Solver::new(&bounds, self.budget).ok().flatten();
            if !others.is_some_and(|mut others| others.entails(&bound, self.budget) == Ok(true)) {
                bounds.insert(at, bound);
            }
        }
        let mut conditions = Vec::new();
        for (span, direction) in case.region.spans.iter().zip(&case.directions) {
            let sum = &direction.sum;
            let low =
                span.low.clone().filter(|low| bounds.contains(&Constraint::ge(sum, low.clone())));
            let high = span
                .high
                .clone()
                .filter(|high| bounds.contains(&Constraint::le(sum, high.clone())));
            let is_limit = |bound: &Int, limit: fn(Range) -> i64| {
                self.program.wrapping
                    && [Range::INT, Range::LONG].iter().any(|&range| *bound == limit(range).into())
            };
            let text = sum.display(&integers[..]);
            if span.modulus.is_zero() {
                conditions.extend(low.or(high).map(|only| format!("{text} == {only}")));
                continue;
            }
            conditions.extend(
                low.filter(|low| !is_limit(low, |range| range.min))
                    .map(|low| format!("{text} >= {low}")),
            );
            conditions.extend(
                high.filter(|high| !is_limit(high, |range| range.max))
                    .map(|high| format!("{text} <= {high}")),
            );
            // The congruence of a sum is shown only where those of its parts do not explain it.
            let parts = case.region.spans.iter().zip(&case.directions).filter_map(|(part, own)| {
                Some(
                    &part.modulus
                        * sum.coefficient(own.sum.as_var().filter(|_| own.sum != *sum)?)?,
                )
            });
            if !span.modulus.is_one()
                && parts.fold(Int::ZERO, |gcd, own| gcd.gcd(&own)) != span.modulus
            {
                let residue =
                    &span.residue - &(&span.residue.div_floor(&span.modulus) * &span.modulus);
                conditions.push(format!("{text} is {residue} modulo {}", span.modulus));
            }
        }
        conditions.extend(reals.iter().zip(&case.region.reals).map(|(name, real)| match real {
            Real::Exactly(bits) => format!("{name} == {}", f64::from_bits(*bits)),
            Real::Within(interval) => format!("{} <= {name} <= {}", interval.low, interval.high),
        }));
        conditions
    }

    /// The names of a shape's integers and of its floating-point numbers.
    fn hole_names(&self, shape: &State) -> (Vec<String>, Vec<String>) {
        let activation = &shape.stack[0];
        let inputs = self
            .program
            .rules(activation.method)
            .map(|rules| &rules.procedure(activation.procedure).inputs);
        let variable = |at: usize| inputs.ok().and_then(|inputs| inputs.get(at)?.name.clone());
        let mut named: Vec<(String, &Value)> = (activation.vars.iter().enumerate())
            .map(|(at, value)| {
                (variable(at).map_or(format!("v{at}"), |name| name.to_string()), value)
            })
            .collect();
        named.extend(
            shape
                .statics
                .iter()
                .map(|(id, value)| (self.program.field_name(*id).to_owned(), value)),
        );
        for (at, object) in shape.heap.iter().enumerate() {
            let holder =
                named.iter().find(|(_, value)| matches!(value, Value::Ref(id) if id.0 == at));
            let owner = holder.map_or(String::new(), |(name, _)| name.clone());
            match &object.body {
                Body::Fields(fields) => named.extend(fields.iter().map(|(id, value)| {
                    (format!("{owner}.{}", self.program.field_name(*id)), value)
                })),
                Body::Sequence(sequence) => {
                    named.push((format!("len({owner})"), &sequence.length));
                    let elements = sequence.elements.iter().flatten().enumerate();
                    named.extend(
                        elements.map(|(index, value)| (format!("{owner}[{index}]"), value)),
                    );
                }
            }
        }
        let of_sort = |is_integer| {
            let holes =
                named.iter().filter(|(_, value)| hole_is_integer(value) == Some(is_integer));
            holes.map(|(name, _)| name.clone()).collect()
        };
        (of_sort(true), of_sort(false))
    }
}
