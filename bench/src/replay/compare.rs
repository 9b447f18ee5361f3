//! One operation on both back ends: their times, and whether their answers agree.
//!
//! PPL is exact over the rationals and judges every comparison. Ours may differ in two ways only:
//! it may leave out points that are not whole, and it may give more where it says that it met a
//! limit on size.
//!
//! PPL's time has no conversion in it. Its constraints are built beforehand, and the operands of a
//! hull or an entailment have both descriptions minimized, as an earlier operation would leave them.

use std::hint::black_box;
use std::time::{Duration, Instant};

use bytebound_polyhedra::{Budget, Constraint, Exhausted, LinExpr, Polyhedron, Solver};
use bytebound_ppl::{ConstraintSystem, Shape, dense_graph};

use super::record::Operation;

/// For each call of either back end.
const STEPS: u64 = 10 * Budget::STEPS_PER_MILLISECOND;

/// A time is the least of this many runs, which leaves out what other processes take.
const RUNS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Projection,
    Hull,
    Entailment,
    /// The fixpoint asks the simplex and not its domain, so these questions are derived: of the
    /// input of each projection, and of the meet of the operands of each hull.
    Emptiness,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Kind::Projection => "projection",
            Kind::Hull => "hull",
            Kind::Entailment => "entailment",
            Kind::Emptiness => "emptiness",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Agreement {
    Same,
    /// Ours leaves out rational points of the exact answer, and no integer point of the operands.
    Tighter,
    /// Ours met a limit on size, and loses no integer point.
    Coarser,
    /// An operation or the comparison ran out of steps.
    Undecided,
    Different,
}

pub struct Comparison {
    pub kind: Kind,
    pub agreement: Agreement,
    /// Ours and PPL's, if both finished.
    pub times: Option<[Duration; 2]>,
}

type Outcome = Result<(Result<Agreement, Exhausted>, [Duration; 2]), Exhausted>;

pub fn compare(operation: &Operation) -> Vec<Comparison> {
    let outcomes = match operation {
        Operation::Image(constraints, exprs) => vec![
            (Kind::Projection, projection(constraints, exprs)),
            (Kind::Emptiness, emptiness(&dense_graph(constraints, &[]))),
        ],
        Operation::Hull(left, right) => vec![
            (Kind::Hull, hull(left, right)),
            (Kind::Emptiness, emptiness(&[left.constraints(), right.constraints()].concat())),
        ],
        Operation::Includes(outer, inner) => vec![(Kind::Entailment, entailment(outer, inner))],
    };
    let comparison = |(kind, outcome): (Kind, Outcome)| Comparison {
        kind,
        agreement: outcome.and_then(|(agreement, _)| agreement).unwrap_or(Agreement::Undecided),
        times: outcome.ok().map(|(_, times)| times),
    };
    outcomes.into_iter().map(comparison).collect()
}

fn timed<T>(
    operation: impl Fn(&Budget) -> Result<T, Exhausted>,
) -> Result<(T, Duration), Exhausted> {
    let run = || {
        let (budget, start) = (Budget::new(STEPS), Instant::now());
        Ok((black_box(operation(&budget)?), start.elapsed()))
    };
    (1..RUNS).try_fold(run()?, |(result, least), _| Ok((result, least.min(run()?.1))))
}

fn projection(constraints: &[Constraint], exprs: &[LinExpr]) -> Outcome {
    let (ours, our_time) = timed(|budget| {
        Ok((Polyhedron::image(constraints, exprs, budget)?, budget.has_coarsened()))
    })?;
    let graph = dense_graph(constraints, exprs);
    let system = ConstraintSystem::new(&graph);
    let (exact, time) =
        timed(|budget| Shape::new(&system, exprs.len()).projected(exprs.len(), budget))?;
    Ok((judge(&ours.0, ours.1, &exact, &[&graph]), [our_time, time]))
}

fn hull(left: &Polyhedron, right: &Polyhedron) -> Outcome {
    let (ours, our_time) = timed(|budget| Ok((left.hull(right, budget)?, budget.has_coarsened())))?;
    let (first, second) = operands(left, right)?;
    let (exact, time) = timed(|budget| first.embedded(0).hull(&second, budget))?;
    Ok((
        judge(&ours.0, ours.1, &exact, &[left.constraints(), right.constraints()]),
        [our_time, time],
    ))
}

fn entailment(outer: &Polyhedron, inner: &Polyhedron) -> Outcome {
    let (ours, our_time) = timed(|budget| outer.includes(inner, budget))?;
    let (first, second) = operands(outer, inner)?;
    let (exact, time) = timed(|budget| first.includes(&second, budget))?;
    let agreement = match (ours, exact) {
        (true, false) => holds_at_integers(outer, inner.constraints())
            .map(|holds| if holds { Agreement::Tighter } else { Agreement::Different }),
        (false, true) => Ok(Agreement::Different),
        _ => Ok(Agreement::Same),
    };
    Ok((agreement, [our_time, time]))
}

fn emptiness(constraints: &[Constraint]) -> Outcome {
    let (ours, our_time) = timed(|budget| Ok(Solver::new(constraints, budget)?.is_none()))?;
    let system = ConstraintSystem::new(constraints);
    let (exact, time) = timed(|budget| Shape::new(&system, 0).is_empty(budget))?;
    Ok((Ok(if ours == exact { Agreement::Same } else { Agreement::Different }), [our_time, time]))
}

fn operands(left: &Polyhedron, right: &Polyhedron) -> Result<(Shape, Shape), Exhausted> {
    let [left, right] = [left, right].map(|set| ConstraintSystem::new(set.constraints()));
    let dimension = left.dimension().max(right.dimension());
    let shape = |system| Shape::new(system, dimension).minimized(&Budget::new(STEPS));
    Ok((shape(&left)?, shape(&right)?))
}

/// `exact` is the least polyhedron that has the rational points of all `sources`.
fn judge(
    ours: &Polyhedron,
    has_coarsened: bool,
    exact: &Shape,
    sources: &[&[Constraint]],
) -> Result<Agreement, Exhausted> {
    let (own, budget) = (
        Shape::new(&ConstraintSystem::new(ours.constraints()), exact.dimension()),
        Budget::new(STEPS),
    );
    let (has_all, has_more) = (own.includes(exact, &budget)?, !exact.includes(&own, &budget)?);
    if has_more && !has_coarsened {
        return Ok(Agreement::Different);
    }
    for source in sources {
        if !has_all && !holds_at_integers(ours, source)? {
            return Ok(Agreement::Different);
        }
    }
    Ok(match (has_all, has_more) {
        (_, true) => Agreement::Coarser,
        (false, false) => Agreement::Tighter,
        (true, false) => Agreement::Same,
    })
}

fn holds_at_integers(claims: &Polyhedron, source: &[Constraint]) -> Result<bool, Exhausted> {
    for failure in claims.constraints().iter().flat_map(Constraint::negations) {
        let outside = Shape::new(&ConstraintSystem::new(&[source, &[failure]].concat()), 0);
        if outside.has_integer_point(&Budget::new(STEPS))? {
            return Ok(false);
        }
    }
    Ok(true)
}

#[cfg(test)]
mod tests {
    use bytebound_polyhedra::Var;

    use super::*;

    #[test]
    fn only_rounding_and_an_admitted_limit_excuse_a_difference() {
        let source = [Constraint::ge(Var(0) * 2, 1)];
        let exact = Shape::new(&ConstraintSystem::new(&source), 1);
        let verdict = |least: i64, has_coarsened| {
            let ours = Polyhedron::unreduced(vec![Constraint::ge(Var(0), least)]);
            judge(&ours, has_coarsened, &exact, &[&source]).unwrap()
        };
        assert_eq!(verdict(1, false), Agreement::Tighter);
        assert_eq!(verdict(0, true), Agreement::Coarser);
        assert_eq!(
            [verdict(0, false), verdict(2, false), verdict(2, true)],
            [Agreement::Different; 3]
        );
    }
}
