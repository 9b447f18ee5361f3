//! The cases of an operation: polyhedra that relate its entry, its cost and its end.
//!
//! It is a forward analysis in which the cost is one more variable. Paths are kept apart, since the
//! hull of a cheap one and a dear one would pay for neither. Each state that enters a loop gets a
//! convex invariant of its own, by widening, and the first turn is kept apart from the rest. Every
//! run is in some case, as states are only ever replaced by larger ones.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_clauses::{CheckId, ProcId, Program, Role, strong_components};
use bytebound_polyhedra::{Budget, Constraint, Exhausted, Polyhedron, Var};

use super::step::{Effects, State, Stepper};
use super::{Case, Layout};
use crate::Piecewise;

/// The most states at one procedure. The last takes all further ones.
const MOST_STATES: usize = 32;
/// The rounds of a loop before its invariant is widened, and before it is given up.
const EXACT_ROUNDS: usize = 2;
const MOST_ROUNDS: usize = 40;

/// One operation as an abstract program, which has no outputs.
pub struct Operation<'o> {
    pub program: &'o Program,
    pub layout: Layout,
    /// Which input of the program each of the layout's is.
    pub inputs: &'o [usize],
    /// The procedures that it calls with the object's sizes, at its start and at its end.
    pub entry: &'o str,
    pub exit: &'o str,
    /// The cost of each summary, if it is piecewise linear.
    pub prices: &'o [Option<Piecewise>],
    /// What the types say of the sizes and the inputs.
    pub ranges: &'o [Constraint],
}

#[derive(Clone, Default)]
pub struct Outcome {
    pub cases: Vec<Case>,
    /// The checks that may fail. The cases hold of the runs in which none does.
    pub unproved: BTreeSet<CheckId>,
}

/// The runs that start where `assumed` holds of the object's sizes.
pub fn cases_of(
    operation: &Operation,
    assumed: &[Constraint],
    budget: &Budget,
) -> Result<Outcome, Exhausted> {
    let Operation { program, layout, .. } = *operation;
    let is_jump = |to: &ProcId| matches!(program[*to].role, Role::Block | Role::Loop);
    let jumps = |from: ProcId| program[from].callees().filter(is_jump).map(move |to| (from, to));
    let edges: Vec<(ProcId, ProcId)> = program.ids().flat_map(jumps).collect();
    let mut rank = vec![usize::MAX; program.procedures.len()];
    program.reverse_postorder().iter().enumerate().for_each(|(at, id)| rank[id.index()] = at);
    let goes_back = |(from, to): &&(ProcId, ProcId)| rank[to.index()] <= rank[from.index()];
    let heads = edges.iter().filter(goes_back).map(|(_, to)| *to).collect();
    let walk = Walk { stepper: Stepper { operation, budget }, heads };

    let given = operation.inputs.iter().enumerate().map(|(at, input)| {
        Constraint::eq(Var::at(layout.sizes + at), Var::at(layout.fixed() + input))
    });
    let start = assumed.iter().cloned().chain(given).chain([Constraint::le(layout.cost(), 0)]);
    let start = State { known: Polyhedron::unreduced(start.collect()), place: None };
    let mut all = Effects { jumps: vec![(program.entry, start)], ..Effects::default() };
    let indices = edges.iter().map(|(from, to)| (from.index(), to.index()));
    for component in strong_components(rank.len(), indices).into_iter().rev() {
        let mut component: Vec<ProcId> = component.into_iter().map(ProcId::at).collect();
        component.sort_by_key(|id| rank[id.index()]);
        let is_loop = component.iter().any(|id| walk.heads.contains(id));
        let arrived = component.iter().map(|at| Ok((*at, walk.take(&mut all.jumps, *at)?)));
        for (at, states) in arrived.collect::<Result<Vec<_>, Exhausted>>()? {
            for state in states {
                match is_loop {
                    true => walk.run_loop(&component, (at, state), &mut all)?,
                    false => walk.stepper.step(at, &state, &mut all)?,
                }
            }
        }
    }
    let mut seen = BTreeSet::new();
    all.cases.retain(|case| seen.insert((case.ends, case.constraints.clone())));
    Ok(Outcome { cases: all.cases, unproved: all.unproved })
}

struct Walk<'w> {
    stepper: Stepper<'w>,
    /// Every cycle passes one of them.
    heads: BTreeSet<ProcId>,
}

type Invariants = BTreeMap<ProcId, State>;

impl Walk<'_> {
    /// Removes the states that wait at a procedure, and gives few that cover them.
    fn take(&self, jumps: &mut Vec<(ProcId, State)>, at: ProcId) -> Result<Vec<State>, Exhausted> {
        let (budget, mut kept) = (self.stepper.budget, Vec::<State>::new());
        'states: for (_, state) in jumps.extract_if(.., |(to, _)| *to == at) {
            for known in &mut kept {
                if known.known.includes(&state.known, budget)? {
                    continue 'states;
                }
                if state.known.includes(&known.known, budget)? {
                    *known = state;
                    continue 'states;
                }
            }
            match kept.get_mut(MOST_STATES - 1) {
                Some(last) => last.known = last.known.hull(&state.known, budget)?,
                None => kept.push(state),
            }
        }
        Ok(kept)
    }

    /// Goes once round a loop. Gives the join of what comes to each head, and all else that happens.
    fn sweep(
        &self,
        component: &[ProcId],
        starts: &Invariants,
    ) -> Result<(Invariants, Effects), Exhausted> {
        let mut effects = Effects::default();
        for (at, state) in starts {
            self.stepper.step(*at, state, &mut effects)?;
        }
        for at in component.iter().filter(|at| !self.heads.contains(at)) {
            for state in self.take(&mut effects.jumps, *at)? {
                self.stepper.step(*at, &state, &mut effects)?;
            }
        }
        let mut arrived = Invariants::new();
        let inner = effects.jumps.extract_if(.., |(to, _)| component.contains(to));
        inner.collect::<Vec<_>>().into_iter().try_for_each(|own| self.join(&mut arrived, own))?;
        Ok((arrived, effects))
    }

    fn join(&self, all: &mut Invariants, (at, state): (ProcId, State)) -> Result<(), Exhausted> {
        match all.get_mut(&at) {
            Some(known) => known.known = known.known.hull(&state.known, self.stepper.budget)?,
            None => _ = all.insert(at, state),
        }
        Ok(())
    }

    fn run_loop(
        &self,
        component: &[ProcId],
        start: (ProcId, State),
        all: &mut Effects,
    ) -> Result<(), Exhausted> {
        let (first, in_first_turn) = self.sweep(component, &[start].into())?;
        let stable = self.widened(component, first.clone())?;
        // One more turn wins back the limits that widening dropped.
        let mut narrowed = self.sweep(component, &stable)?.0;
        first.into_iter().try_for_each(|own| self.join(&mut narrowed, own))?;
        for (at, state) in &mut narrowed {
            let wide = stable.get(at).map_or(&[][..], |own| own.known.constraints());
            let both = [state.known.constraints(), wide].concat();
            state.known = Polyhedron::new(&both, self.stepper.budget)?;
        }
        for effects in [in_first_turn, self.sweep(component, &narrowed)?.1] {
            all.jumps.extend(effects.jumps);
            all.cases.extend(effects.cases);
            all.unproved.extend(effects.unproved);
        }
        let fixed = self.stepper.operation.layout.fixed();
        for State { known, place } in narrowed.into_values() {
            let keep = |var: Var| var.index() < fixed;
            let known =
                Polyhedron::projection(known.into_constraints(), keep, self.stepper.budget)?;
            all.cases.push(Case { constraints: known.into_constraints(), ends: false, place });
        }
        Ok(())
    }

    /// Invariants that include these, and that a turn leads back into.
    fn widened(&self, component: &[ProcId], mut all: Invariants) -> Result<Invariants, Exhausted> {
        let budget = self.stepper.budget;
        let mut thresholds: BTreeMap<ProcId, Vec<Constraint>> = BTreeMap::new();
        for round in 0..MOST_ROUNDS {
            let mut is_stable = true;
            for (at, state) in self.sweep(component, &all)?.0 {
                let old = all.get(&at).map_or_else(Polyhedron::bottom, |own| own.known.clone());
                if !old.is_empty() && old.includes(&state.known, budget)? {
                    continue;
                }
                is_stable = false;
                let mut known = old.hull(&state.known, budget)?;
                let thresholds = thresholds.entry(at).or_default();
                match round < EXACT_ROUNDS || old.is_empty() {
                    true => thresholds
                        .extend(old.constraints().iter().flat_map(|own| own.inequalities())),
                    false => known = old.widen(&known, thresholds, budget)?,
                }
                all.insert(at, State { known, ..state });
            }
            if is_stable {
                return Ok(all);
            }
        }
        Err(Exhausted)
    }
}
