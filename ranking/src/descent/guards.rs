//! Guards as ranking functions: `i < n` suggests `n - i`, which ranks most loops that people write.

use bytebound_clauses::{Equation, ProcId};
use bytebound_polyhedra::{Exhausted, Int, LinExpr, Var};

use super::{Cycle, Measure};
use crate::proof::Function;
use crate::system::{is_modest, slope, target};

const MAX_CANDIDATES: usize = 48;

impl Cycle<'_> {
    /// A guard that is positive and decreases on some transition, and increases on none.
    pub fn guard_ranking(&mut self) -> Result<Option<Measure>, Exhausted> {
        for (location, candidate) in self.candidates() {
            let mut tried = None;
            for spread in [Cycle::spread_forwards, Cycle::spread_backwards] {
                self.budget.spend(8 * self.transitions.len() as u64)?;
                let function = spread(self, Function::from([(location, candidate.clone())]));
                if function.len() < self.locations.len() || tried.as_ref() == Some(&function) {
                    continue;
                }
                tried = Some(function.clone());
                if let Some(measure) = self.measure(function)?.filter(Measure::is_ranking) {
                    return self.paced(measure).map(Some);
                }
            }
        }
        Ok(None)
    }

    /// The simplest first, and tests of the program before invariants.
    fn candidates(&self) -> Vec<(ProcId, LinExpr)> {
        let mut candidates = Vec::new();
        for transition in &self.transitions {
            for test in self.system.tests(transition) {
                if !test.is_equality
                    && is_modest(test.expr.constant())
                    && self.may_descend(transition.source, &test.expr)
                {
                    let f = &test.expr + 1;
                    let is_invariant =
                        self.system.locations[transition.source.index()].invariant.contains(test);
                    let order = (is_invariant, f.terms().len(), f.constant().abs());
                    candidates.push((order, transition.source, f));
                }
            }
        }
        candidates.sort();
        candidates.dedup();
        candidates.into_iter().take(MAX_CANDIDATES).map(|(_, location, f)| (location, f)).collect()
    }

    /// False if one look at the loops on `location` shows that `expr` ranks nothing.
    fn may_descend(&self, location: ProcId, expr: &LinExpr) -> bool {
        if !expr.vars().any(|var| self.moving.contains(&(location, var))) {
            return false;
        }
        let mut moves = self.locations.len() > 1;
        for transition in &self.transitions {
            if transition.source == location && target(transition) == location {
                match (expr.at(&transition.calls[0].args) - expr).as_constant().map(Int::signum) {
                    Some(1) => return false,
                    Some(0) => {}
                    _ => moves = true,
                }
            }
        }
        moves
    }

    /// Gives each next location the same function of the parameters that its variables are passed in.
    fn spread_forwards(&self, function: Function) -> Function {
        self.spread(function, |function, transition| {
            let known = function.get(&transition.source)?;
            if function.contains_key(&target(transition)) {
                return None;
            }
            let mut carried = LinExpr::from(known.constant().clone());
            for (var, coefficient) in known.terms() {
                let args = &transition.calls[0].args;
                let exact = args.iter().position(|arg| arg.as_var() == Some(*var));
                let shifted = || args.iter().position(|arg| slope(arg).as_var() == Some(*var));
                carried.add_term(Var::at(exact.or_else(shifted)?), coefficient.clone());
            }
            Some((target(transition), carried))
        })
    }

    /// Gives each previous location the value that the function is about to have.
    fn spread_backwards(&self, function: Function) -> Function {
        self.spread(function, |function, transition| {
            if function.contains_key(&transition.source) {
                return None;
            }
            let next = function.get(&target(transition))?.at(&transition.calls[0].args);
            let source = transition.source;
            self.system.is_over_params(&next, source).then_some((source, next))
        })
    }

    fn spread(
        &self,
        mut function: Function,
        extend: impl Fn(&Function, &Equation) -> Option<(ProcId, LinExpr)>,
    ) -> Function {
        let mut known = 0;
        while known < function.len() && function.len() < self.locations.len() {
            known = function.len();
            for transition in &self.transitions {
                function.extend(extend(&function, transition));
            }
        }
        function
    }
}
