//! Descending functions by Farkas' lemma.
//!
//! Lexicographic functions are found one component at a time, as by Alias, Darte, Feautrier and
//! Gonnord (2010). Multiphase functions are found in the nested form of Ben-Amram and Genaim (2017),
//! and only their first phase is kept: once it is spent, the search finds the next.

use std::collections::BTreeMap;

use bytebound_clauses::{Equation, ProcId};
use bytebound_polyhedra::{Constraint, Exhausted, Int, LinExpr, Var};

use super::{Cycle, Measure, map};
use crate::farkas::{Farkas, Template};
use crate::moving::related;
use crate::proof::Function;
use crate::system::target;

const MAX_PHASES: usize = 4;

/// A multiphase function is sought for at most this many single transitions.
const MAX_PHASED_TRANSITIONS: usize = 8;

type Templates = BTreeMap<ProcId, Template>;

/// The functions that no transition of a cycle increases.
pub struct Cone {
    slice: Slice,
    program: Farkas,
    templates: Templates,
    /// For each transition, an unknown that its decrease is at least.
    drops: Vec<LinExpr>,
    /// The transitions that some function decreases.
    decreasable: Vec<usize>,
}

/// What the linear programs need of a cycle.
struct Slice {
    params: Vec<(ProcId, Vec<Var>)>,
    guards: Vec<Vec<Constraint>>,
}

impl Slice {
    fn of(cycle: &Cycle) -> Slice {
        let (related, tied) = related(cycle.system, &cycle.transitions, &cycle.moving);
        let params = cycle.locations.iter().map(|&location| {
            let all = cycle.system.params(location);
            (location, all.filter(|&param| related.contains(&(location, param))).collect())
        });
        let guards = cycle.transitions.iter().zip(tied).map(|(transition, tied)| {
            let matters = |test: &&Constraint| test.expr.vars().any(|var| tied[var.index()]);
            transition.guard.iter().filter(matters).cloned().collect()
        });
        Slice { params: params.collect(), guards: guards.collect() }
    }

    fn templates(&self, program: &mut Farkas) -> Templates {
        self.params.iter().map(|(at, params)| (*at, program.template(params.clone()))).collect()
    }
}

impl Cycle<'_> {
    /// `None` if each function that decreases on some transition increases on another.
    pub fn cone(&self) -> Result<Option<Cone>, Exhausted> {
        let mut program = Farkas::default();
        let slice = Slice::of(self);
        let templates = slice.templates(&mut program);
        let mut drops = Vec::new();
        for (transition, guard) in self.transitions.iter().zip(&slice.guards) {
            let drop = program.non_negative();
            program.constrain(Constraint::le(drop, 1));
            let beyond = decrease(&templates, transition) - &Template::level(drop);
            program.require(guard, beyond);
            drops.push(LinExpr::from(drop));
        }
        program.solve(self.budget)?;
        // The functions are closed under sums, so one of them decreases wherever any does.
        let mut widest = program.clone();
        widest.minimize(&-sum(&drops), self.budget)?;
        let decreasable: Vec<_> =
            (0..drops.len()).filter(|&at| !widest.value(&drops[at]).is_zero()).collect();
        Ok((!decreasable.is_empty()).then_some(Cone {
            slice,
            program,
            templates,
            drops,
            decreasable,
        }))
    }

    /// A function that decreases on some transition and is positive on some, the same if possible.
    pub fn linear_measure(&mut self, cone: &Cone) -> Result<Option<Measure>, Exhausted> {
        let mut apart = None;
        let mut order: Vec<_> = (0..self.transitions.len()).collect();
        order.sort_by_key(|at| !cone.decreasable.contains(at));
        for at in order {
            let can_decrease = cone.decreasable.contains(&at);
            if apart.is_some() && !can_decrease {
                break;
            }
            let transition = self.transitions[at];
            let mut program = cone.program.clone();
            let positive = cone.templates[&transition.source].clone() - &Template::level(1);
            program.require(&cone.slice.guards[at], positive);
            program.constrain(Constraint::ge(sum(&cone.drops), 1));
            if !program.solve(self.budget)? {
                continue;
            }
            if can_decrease {
                let mut together = program.clone();
                together.constrain(Constraint::ge(&cone.drops[at], 1));
                if together.solve(self.budget)? {
                    return self.simplest(together, &cone.templates);
                }
            }
            apart.get_or_insert(program);
        }
        apart.map_or(Ok(None), |program| self.simplest(program, &cone.templates))
    }

    /// The first phase of a multiphase function, for all transitions or else for one.
    pub fn first_phase(&mut self, cone: &Cone) -> Result<Option<Measure>, Exhausted> {
        let mut choices: Vec<_> = cone.decreasable.chunks(1).take(MAX_PHASED_TRANSITIONS).collect();
        if cone.decreasable.len() > 1 {
            choices.insert(0, &cone.decreasable);
        }
        for strict in choices {
            let mut program = cone.program.clone();
            for &at in strict {
                program.constrain(Constraint::ge(&cone.drops[at], 1));
            }
            let mut previous = cone.templates.clone();
            let widest = cone.slice.params.iter().map(|(_, all)| all.len()).max().unwrap_or(0);
            for _ in 1..MAX_PHASES.min(widest) {
                let phase = self.next_phase(&cone.slice, &mut program, &previous, strict);
                if !program.solve(self.budget)? {
                    break;
                }
                let mut last = program.clone();
                for &at in strict {
                    last.require(
                        &cone.slice.guards[at],
                        phase[&self.transitions[at].source].clone(),
                    );
                }
                if last.solve(self.budget)? {
                    return self.simplest(last, &cone.templates);
                }
                previous = phase;
            }
        }
        Ok(None)
    }

    /// A function that the `strict` transitions decrease once `previous` is not positive.
    fn next_phase(
        &self,
        slice: &Slice,
        program: &mut Farkas,
        previous: &Templates,
        strict: &[usize],
    ) -> Templates {
        let phase = slice.templates(program);
        for (at, transition) in self.transitions.iter().enumerate() {
            let mut slack = decrease(&phase, transition);
            if strict.contains(&at) {
                slack = slack + &previous[&transition.source] - &Template::level(1);
            }
            program.require(&slice.guards[at], slack);
        }
        phase
    }

    fn simplest(
        &mut self,
        mut program: Farkas,
        templates: &Templates,
    ) -> Result<Option<Measure>, Exhausted> {
        program.minimize_size(templates.values(), self.budget)?;
        let (numerators, _) = program.functions(templates.values());
        let function: Function = templates.keys().copied().zip(numerators).collect();
        let Some(mut measure) = self.measure(function)? else { return Ok(None) };
        if let Some(smaller) = reduced(&measure.function)
            && let Some(other) = self.measure(smaller)?
            && (other.is_ranking() || !measure.is_ranking())
            && other.bounded.len() >= measure.bounded.len()
        {
            measure = other;
        }
        self.paced(measure).map(Some)
    }
}

fn decrease(templates: &Templates, transition: &Equation) -> Template {
    let after = templates[&target(transition)].at(&transition.calls[0].args);
    templates[&transition.source].clone() - &after
}

fn sum(terms: &[LinExpr]) -> LinExpr {
    terms.iter().fold(LinExpr::default(), |sum, term| sum + term)
}

/// The function divided by the common factor of its coefficients and rounded up, if it has one.
fn reduced(function: &Function) -> Option<Function> {
    let terms = function.values().flat_map(LinExpr::terms);
    let factor = terms.fold(Int::ZERO, |gcd, (_, coefficient)| gcd.gcd(coefficient));
    (factor > Int::ONE).then(|| {
        map(function, |_, f| {
            let mut quotient = LinExpr::from(f.constant().div_ceil(&factor));
            for (var, coefficient) in f.terms() {
                quotient.add_term(*var, coefficient.div_floor(&factor));
            }
            quotient
        })
    })
}
