//! Versions that remember which of a few predicates hold: flags, phases and signs.

use std::collections::BTreeMap;

use bytebound_clauses::{Equation, ProcId, Target};
use bytebound_polyhedra::{Budget, Constraint, Exhausted, LinExpr, Polyhedron, Var};

use super::Policy;
use super::sharpen::simplified;
use crate::moving::moving;
use crate::premise::Premise;
use crate::proof::Version;
use crate::system::{TransitionSystem, is_modest};

/// For each location.
const MAX_PREDICATES: usize = 12;
const MAX_SPLITS: usize = 3;

/// How many calls back a predicate is carried.
const CARRY_ROUNDS: usize = 3;

pub struct Predicates {
    /// Expressions whose sign is remembered, where it is known.
    remembered: BTreeMap<ProcId, Vec<LinExpr>>,
    /// Those whose sign is made known, by dividing the calls.
    divided: BTreeMap<ProcId, Vec<LinExpr>>,
    /// The equations that do not lead to a first iteration, if that is peeled off.
    repeating: Vec<usize>,
}

/// What to divide states by.
#[derive(Clone, Copy)]
pub enum Splitting {
    /// Whether a step takes a guard closer to failing, and the signs of the parameters that change.
    Signs,
    /// Which of two parameters that change is the greater.
    Orders,
}

impl Predicates {
    /// The tests of the equations in `cycles`, and the constants that they assign.
    pub fn new(system: &TransitionSystem, cycles: &[usize], region: &[ProcId]) -> Predicates {
        let mut predicates = Predicates {
            remembered: BTreeMap::new(),
            divided: BTreeMap::new(),
            repeating: Vec::new(),
        };
        for equation in system.select(cycles) {
            for test in system.tests(equation) {
                predicates.remember_test(system, equation.source, test);
            }
        }
        for call in system.select(cycles).flat_map(|equation| &equation.calls) {
            for (param, arg) in call.args.iter().enumerate() {
                if arg.as_constant().is_some() {
                    let assigned = Constraint::eq(Var::at(param), arg);
                    predicates.remember_test(system, call.location, &assigned);
                }
            }
        }
        for equation in system.select(cycles) {
            for trend in trends(system, equation) {
                predicates.remember(system, equation.source, trend);
            }
        }
        for _ in 0..CARRY_ROUNDS {
            predicates.carry_back(system, region);
        }
        predicates
    }

    /// Also remembers what each of these equations tells of the arguments that it passes.
    pub fn with_arrivals(
        mut self,
        system: &TransitionSystem,
        cycles: &[usize],
        budget: &Budget,
    ) -> Result<Predicates, Exhausted> {
        for equation in system.select(cycles) {
            for call in &equation.calls {
                for fact in Polyhedron::image(&equation.guard, &call.args, budget)?.constraints() {
                    self.remember_test(system, call.location, fact);
                }
            }
        }
        Ok(self)
    }

    /// Gives the first iteration of `part` versions of its own.
    pub fn peeling(self, part: &[usize]) -> Predicates {
        Predicates { repeating: part.to_vec(), ..self }
    }

    /// `None` if there is nothing to divide `part` by.
    pub fn splitting(
        system: &TransitionSystem,
        part: &[usize],
        splitting: Splitting,
        budget: &Budget,
    ) -> Result<Option<Predicates>, Exhausted> {
        let mut divided: BTreeMap<ProcId, Vec<LinExpr>> = BTreeMap::new();
        let changing = moving(system, &system.select(part).collect::<Vec<_>>());
        for transition in system.select(part) {
            let is_moving = |param: &Var| changing.contains(&(transition.source, *param));
            let moving: Vec<_> = system.params(transition.source).filter(is_moving).collect();
            let candidates: Vec<_> = match splitting {
                Splitting::Signs => {
                    let positive = moving.iter().map(|&param| param - 1);
                    let natural = moving.iter().map(|&param| LinExpr::from(param));
                    trends(system, transition).chain(positive).chain(natural).collect()
                }
                Splitting::Orders => (moving.iter().enumerate())
                    .flat_map(|(at, &x)| moving[..at].iter().map(move |&y| x - y))
                    .collect(),
            };
            let mut premise = Premise::new(&transition.guard, budget);
            let chosen = divided.entry(transition.source).or_default();
            for expr in candidates.iter().map(canonical) {
                if chosen.len() < MAX_SPLITS
                    && !chosen.contains(&expr)
                    && known_sign(&expr, &expr, &mut premise)?.is_none()
                {
                    chosen.push(expr);
                }
            }
        }
        let has_split = divided.values().any(|chosen| !chosen.is_empty());
        Ok(has_split.then(|| Predicates {
            remembered: divided.clone(),
            divided,
            repeating: Vec::new(),
        }))
    }

    fn remember_test(&mut self, system: &TransitionSystem, location: ProcId, test: &Constraint) {
        for side in test.inequalities() {
            self.remember(system, location, side.expr);
        }
    }

    fn remember(&mut self, system: &TransitionSystem, location: ProcId, expr: LinExpr) {
        let expr = canonical(&expr);
        let invariant = system.locations[location.index()].invariant.iter();
        let is_settled =
            invariant.flat_map(Constraint::inequalities).any(|c| canonical(&c.expr) == expr);
        let known = self.remembered.entry(location).or_default();
        if known.len() < MAX_PREDICATES
            && !is_settled
            && expr.as_constant().is_none()
            && is_modest(expr.constant())
            && !known.contains(&expr)
        {
            known.push(expr);
        }
    }

    /// Makes callers remember what decides the predicates of the locations that they call.
    fn carry_back(&mut self, system: &TransitionSystem, region: &[ProcId]) {
        let before = self.remembered.clone();
        for equation in system.equations.iter().filter(|e| region.binary_search(&e.source).is_ok())
        {
            for call in &equation.calls {
                for expr in before.get(&call.location).into_iter().flatten() {
                    let earlier = canonical(&expr.at(&call.args));
                    // Carrying `i < n` round its loop would only unroll the last iterations.
                    let is_parallel = |known: &LinExpr| known.terms() == earlier.terms();
                    let own = before.get(&equation.source).map_or(&[][..], Vec::as_slice);
                    if system.is_over_params(&earlier, equation.source)
                        && !own.iter().any(is_parallel)
                        && (call.location != equation.source || earlier.terms().len() == 1)
                    {
                        self.remember(system, equation.source, earlier);
                    }
                }
            }
        }
    }
}

impl Policy for Predicates {
    fn version(&self, call: &Target, premise: &mut Premise) -> Result<Version, Exhausted> {
        let mut facts = Vec::new();
        for expr in self.remembered.get(&call.location).into_iter().flatten() {
            facts.extend(known_sign(expr, &expr.at(&call.args), premise)?);
        }
        Ok(Version::of(call.location, simplified(&facts)))
    }

    fn splits(&self, call: &Target, _: &mut Premise) -> Result<Vec<LinExpr>, Exhausted> {
        let exprs = self.divided.get(&call.location).into_iter().flatten();
        Ok(exprs.map(|expr| expr.at(&call.args)).collect())
    }

    fn sets_apart(&self, equation: usize) -> bool {
        self.repeating.contains(&equation)
    }
}

/// The sign of `expr`, if the premise decides that of its `value`.
fn known_sign(
    expr: &LinExpr,
    value: &LinExpr,
    premise: &mut Premise,
) -> Result<Option<Constraint>, Exhausted> {
    Ok(if premise.entails(&Constraint::ge(value, 0))? {
        Some(Constraint::ge(expr, 0))
    } else {
        premise.entails(&Constraint::lt(value, 0))?.then(|| Constraint::lt(expr, 0))
    })
}

/// One form for `expr >= 0` and its negation.
fn canonical(expr: &LinExpr) -> LinExpr {
    let expr = Constraint::ge(expr, 0).tightened().expr;
    if expr.terms().first().is_some_and(|(_, k)| k.signum() < 0) { -expr - 1 } else { expr }
}

/// For each test of a loop on one location, what is at least zero when a step uses the test up.
fn trends<'a>(
    system: &'a TransitionSystem,
    equation: &'a Equation,
) -> impl Iterator<Item = LinExpr> {
    let loops = equation.calls.iter().filter(|call| call.location == equation.source);
    loops
        .flat_map(|call| {
            system.tests(equation).map(|test| &test.expr - test.expr.at(&call.args) - 1)
        })
        .filter(|drop| drop.as_constant().is_none() && system.is_over_params(drop, equation.source))
}
