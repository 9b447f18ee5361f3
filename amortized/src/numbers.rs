//! Linear facts about the integers and sizes of a state.
//!
//! Facts that others imply are kept. In the first turn of a loop `i < 100` follows from `i = 0`, and
//! yet it is what stays true of the later turns.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_frontend::class::Kind;
use bytebound_polyhedra::{Budget, Constraint, Exhausted, LinExpr, Polyhedron, Solver, Var};

/// Beyond this many facts, only the simple ones among the implied are kept.
const MANY_FACTS: usize = 48;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Numbers {
    /// The latest last.
    pub facts: Vec<Constraint>,
    /// The variables that are known to fit an `int` or a `long`. These limits rule out overflow, and
    /// are no facts, so that no amount rests on the width of a type.
    pub widths: BTreeMap<Var, Kind>,
}

/// The least and the greatest value of an `int` or a `long`.
pub(crate) fn limits(kind: Kind) -> (i64, i64) {
    if kind == Kind::Int { (i32::MIN.into(), i32::MAX.into()) } else { (i64::MIN, i64::MAX) }
}

impl Numbers {
    pub fn assume(&mut self, fact: Constraint) {
        let fact = fact.tightened();
        if fact.truth() != Some(true) && !self.facts.contains(&fact) {
            self.facts.push(fact);
        }
    }

    pub fn fit(&mut self, var: Var, kind: Kind) {
        let width = self.widths.entry(var).or_insert(kind);
        *width = kind.min(*width);
    }

    pub fn mentions(&self, var: Var) -> bool {
        self.facts.iter().any(|fact| fact.expr.coefficient(var).is_some())
    }

    pub fn replace(&mut self, var: Var, value: &LinExpr) {
        if let (Some(kind), Some(other)) = (self.widths.remove(&var), value.as_var()) {
            self.fit(other, kind);
        }
        if self.mentions(var) {
            for mut fact in std::mem::take(&mut self.facts) {
                fact.expr.replace(var, value);
                self.assume(fact);
            }
        }
    }

    /// None if the facts contradict each other.
    pub fn solver(&self, budget: &Budget) -> Result<Option<Solver>, Exhausted> {
        let widths = self.widths.iter().flat_map(|(var, kind)| {
            let (least, most) = limits(*kind);
            [Constraint::ge(*var, least), Constraint::le(*var, most)]
        });
        Solver::new(&self.facts.iter().cloned().chain(widths).collect::<Vec<_>>(), budget)
    }

    pub fn is_possible(&self, budget: &Budget) -> Result<bool, Exhausted> {
        Ok(self.are_only_signs() || self.solver(budget)?.is_some())
    }

    pub fn entails(&self, claim: &Constraint, budget: &Budget) -> Result<bool, Exhausted> {
        if claim.truth() == Some(true) || self.facts.iter().any(|fact| fact.subsumes(claim)) {
            return Ok(true);
        }
        self.solver(budget)?.map_or(Ok(true), |mut solver| solver.entails(claim, budget))
    }

    /// Whether `expr` is at least 0, or is below 0, if either is known.
    pub fn sign(&self, expr: &LinExpr, budget: &Budget) -> Result<Option<bool>, Exhausted> {
        Ok(match () {
            () if self.entails(&Constraint::ge(expr, 0), budget)? => Some(true),
            () if self.entails(&Constraint::lt(expr, 0), budget)? => Some(false),
            () => None,
        })
    }

    fn are_only_signs(&self) -> bool {
        self.facts.iter().all(|fact| !fact.is_equality && fact.expr.as_var().is_some())
    }

    /// The same facts without the implied ones, and with the equalities first.
    pub fn minimal(&self, budget: &Budget) -> Result<Vec<Constraint>, Exhausted> {
        if self.are_only_signs() {
            return Ok(self.facts.clone());
        }
        Ok(Polyhedron::new(&self.facts, budget)?.into_constraints())
    }

    /// What is known of `exprs`, of which the i-th becomes variable i.
    pub fn image(&self, exprs: &[LinExpr], budget: &Budget) -> Result<Numbers, Exhausted> {
        let count = exprs.len();
        let shifted = |var: Var| Var::at(var.index() + count);
        let mut facts: Vec<_> = self.facts.iter().map(|fact| fact.rename(shifted)).collect();
        let mut image = Numbers::default();
        for (new, expr) in (0..).map(Var).zip(exprs) {
            facts.push(Constraint::eq(new, expr.rename(shifted)));
            let width = expr.as_var().and_then(|old| self.widths.get(&old));
            image.widths.extend(width.map(|kind| (new, *kind)));
        }
        let old = facts.iter().flat_map(|fact| fact.expr.vars()).filter(|var| var.index() >= count);
        let mut undefined = Vec::new();
        for var in old.collect::<BTreeSet<Var>>().into_iter().rev() {
            budget.spend(facts.len() as u64)?;
            let defines = |fact: &Constraint| fact.is_equality && has(fact, var);
            match facts.iter().rposition(defines).map(|at| facts.remove(at)) {
                Some(definition) => facts.iter_mut().for_each(|f| _ = f.cancel(var, &definition)),
                None => undefined.push(var),
            }
        }
        for var in undefined {
            if !eliminate(&mut facts, var) {
                let is_new = |var: Var| var.index() < count;
                let exact = Polyhedron::projection(facts.clone(), is_new, budget)?;
                facts.retain(|fact| fact.expr.vars().all(is_new));
                facts.extend(exact.into_constraints());
                break;
            }
        }
        facts.into_iter().for_each(|fact| image.assume(fact));
        if image.facts.len() > MANY_FACTS {
            let minimal = image.minimal(budget)?;
            image.facts.retain(|fact| fact.expr.terms().len() <= 2);
            image.facts.truncate(MANY_FACTS);
            minimal.into_iter().for_each(|fact| image.assume(fact));
        }
        Ok(image)
    }
}

fn has(fact: &Constraint, var: Var) -> bool {
    fact.expr.coefficient(var).is_some()
}

/// One step of Fourier and Motzkin, for a variable of no equality. False if it gives too many facts.
fn eliminate(facts: &mut Vec<Constraint>, var: Var) -> bool {
    let side = |sign: i64| {
        let is_on_it =
            |f: &&Constraint| f.expr.coefficient(var).is_some_and(|k| k.signum() == sign);
        facts.iter().filter(is_on_it).cloned().collect::<Vec<_>>()
    };
    let (floors, ceilings) = (side(1), side(-1));
    if floors.len() * ceilings.len() > MANY_FACTS || facts.len() > 4 * MANY_FACTS {
        return false;
    }
    facts.retain(|fact| !has(fact, var));
    for (floor, ceiling) in floors.iter().flat_map(|f| ceilings.iter().map(move |c| (f, c))) {
        let mut sum = floor.clone();
        sum.cancel(var, ceiling);
        facts.extend((sum.truth() != Some(true) && !facts.contains(&sum)).then_some(sum));
    }
    true
}
