//! The amortized cost of every operation, once the potential is chosen.
//!
//! The cases count each unknown cost as 1. If they are at most `u`, then `1 + u` times the potential
//! pays for the real work, and each amortized cost is multiplied by the same.

use std::collections::BTreeSet;

use bytebound_abstract::{Kept, Range, Size, SizeSort, World};
use bytebound_clauses::Param;
use bytebound_cost::potential::{Demand, Price, least_cost};
use bytebound_cost::{Bound, Piecewise};
use bytebound_frontend::{ClassId, MethodId};
use bytebound_polyhedra::{Budget, Constraint, Var};

use super::Refusal;
use super::operation::{Operation, Premises};
use super::search::{Class, Solution};
use crate::analysis::finding::Assumption;

/// The steps that one operation has for its cost, however few are left.
const COST_STEPS: u64 = 50 * Budget::STEPS_PER_MILLISECOND;

pub struct Amortization {
    pub potential: String,
    /// The same, over the first sizes of each operation, and those sizes.
    pub saved: Bound,
    pub kept: Option<Kept>,
    pub invariant: Vec<String>,
    pub operations: Vec<AmortizedOperation>,
    /// What the invariant, and the costs of the operations that matter, rest on.
    pub assumptions: BTreeSet<Assumption>,
}

pub struct AmortizedOperation {
    pub method: MethodId,
    pub cost: Option<Bound>,
    /// The most that a call adds to the potential. With a bound on its work, that is a cost too.
    pub saving: Option<Bound>,
    /// The variables of both.
    pub names: Vec<Param>,
    /// The same, as far as a caller can measure them.
    pub sizes: Vec<Option<Size>>,
    /// What both rest on, besides the assumptions of the class.
    pub assumptions: BTreeSet<Assumption>,
}

impl Amortization {
    /// The potential 0, under which each operation costs what its bound says.
    pub fn without_potential(
        world: &World,
        class: ClassId,
        asked: &[(MethodId, Option<&str>)],
    ) -> Amortization {
        let mut methods = Kept::of(world, class, false).map_or(Vec::new(), |kept| kept.operations);
        for (method, _) in asked.iter().filter(|(id, _)| world.classes.rules(*id).is_ok()) {
            methods.extend(Some(*method).filter(|own| !methods.contains(own)));
        }
        let operation = |method| AmortizedOperation {
            method,
            cost: None,
            saving: Some(Bound::default()),
            names: Vec::new(),
            sizes: Vec::new(),
            assumptions: BTreeSet::new(),
        };
        Amortization {
            potential: "0".to_owned(),
            saved: Bound::default(),
            kept: None,
            invariant: Vec::new(),
            operations: methods.into_iter().map(operation).collect(),
            assumptions: BTreeSet::new(),
        }
    }
}

impl Class<'_> {
    fn kept_names(&self) -> impl Iterator<Item = Param> {
        self.kept.sizes.iter().map(|own| param(&own.name, own.range))
    }

    /// Of the sizes on entry and the inputs.
    pub(super) fn names(&self, operation: &Operation) -> Vec<Param> {
        let given = operation.inputs.iter().map(|(_, input)| param(&input.name, input.range));
        self.kept_names().chain(given).collect()
    }

    pub(super) fn priced(&self, solution: Solution) -> Result<Amortization, Refusal> {
        let met = solution.met.iter().map(|(at, _)| &self.operations[*at]);
        let promised = self.operations.iter().filter(|own| self.asked(own).flatten().is_some());
        let met = met.chain(promised.filter(|own| own.writes()));
        let is_shared = !solution.potential.terms.is_empty();
        let shared = met.filter(|_| is_shared).flat_map(|own| own.unknown_costs.clone()).collect();
        let price = |at: usize| self.price_one(at, &solution, &shared);
        let operations: Vec<_> = (0..self.operations.len()).map(price).collect();
        // Others call it through a lambda or an inner class, and no promise can speak of such calls.
        let is_hidden = |own: &&AmortizedOperation| {
            let method = self.world.classes.method(own.method);
            method.access.is_private()
                && &*method.reference.name != "<init>"
                && !self.question.asked.iter().any(|(asked, _)| *asked == own.method)
                && !own.saving.as_ref().is_some_and(Bound::is_zero)
        };
        if let Some(hidden) = operations.iter().find(is_hidden) {
            return Err(Refusal::Refilled(hidden.method));
        }
        let all = self.operations.iter().zip(&operations);
        let constructors = Vec::from_iter(all.filter(|(own, _)| own.is_constructor));
        if let [(first, _), ..] = constructors[..]
            && constructors.iter().all(|(_, priced)| priced.saving.is_none())
        {
            return Err(self.runs_out(first.method, None));
        }
        let names = Vec::from_iter(self.kept_names());
        let plain: Vec<&str> = names.iter().map(|own| &*own.name).collect();
        let naturals = (0..names.len()).filter(|at| names[*at].natural);
        let obvious = Vec::from_iter(naturals.map(|at| Constraint::ge(Var::at(at), 0)));
        let invariant = solution.premises.invariant.iter().filter(|one| !obvious.contains(one));
        let saved = solution.potential.bound().mul(&factor(&shared));
        Ok(Amortization {
            potential: saved.display(&names),
            saved,
            kept: Some(self.kept.clone()),
            invariant: invariant.map(|one| one.display(&plain)).collect(),
            operations,
            assumptions: solution.assumptions,
        })
    }

    /// Without `counts_work`, only what a call adds to the potential counts.
    pub(super) fn least(
        &self,
        operation: &Operation,
        premises: &Premises,
        potential: &Piecewise,
        counts_work: bool,
    ) -> Option<Piecewise> {
        let (Operation { layout, is_constructor, .. }, runs) =
            (operation, self.runs(operation, premises));
        let demand = Demand {
            layout: *layout,
            cases: &runs.cases,
            is_constructor: *is_constructor,
            price: Price::Constant(None),
        };
        least_cost(&demand, potential, counts_work, &Budget::new(COST_STEPS)).ok().flatten()
    }

    /// `shared` are the unknown costs that the potential pays for.
    fn price_one(
        &self,
        at: usize,
        solution: &Solution,
        shared: &BTreeSet<String>,
    ) -> AmortizedOperation {
        let operation = &self.operations[at];
        let runs = self.runs(operation, &solution.premises);
        let least = |counts_work| {
            self.least(operation, &solution.premises, &solution.potential, counts_work)
        };
        let is_plain = solution.potential.terms.is_empty();
        let unknown = if is_plain { &operation.unknown_costs } else { shared };
        let cost = match solution.met.iter().find(|(own, _)| *own == at) {
            Some((_, Price::Within(limit))) => Some(limit.clone()),
            _ => operation.unknown_costs.is_subset(unknown).then(|| least(true)).flatten(),
        };
        let saving = match is_plain || !operation.is_constructor && !operation.writes() {
            true => Some(Piecewise::default()),
            // The work is never negative.
            false => least(false).or_else(|| least(true)),
        };
        let own =
            self.kept.sizes.iter().map(|own| (own.sort <= SizeSort::Length).then_some(&own.size));
        let given = operation.inputs.iter().map(|(_, own)| Some(&own.size));
        AmortizedOperation {
            method: operation.method,
            cost: cost.map(|own| own.bound().mul(&factor(unknown)).add(&runs.apart)),
            saving: saving.map(|own| own.bound().mul(&factor(shared))),
            names: self.names(operation),
            sizes: own.chain(given).map(Option::<&Size>::cloned).collect(),
            assumptions: self.assumptions(operation, &solution.premises),
        }
    }
}

fn param(name: &str, range: Range) -> Param {
    Param { name: name.to_owned(), natural: range.least >= 0 }
}

fn factor(unknown: &BTreeSet<String>) -> Bound {
    Bound::sum(unknown.iter().map(|name| Bound::unknown_cost(name)).chain([Bound::constant(1)]))
}
