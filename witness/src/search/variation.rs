//! New inputs from old: by taking a decision of their run the other way, or by changing one value.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_polyhedra::{Budget, Constraint, Int, IntegerPoint, LinExpr, Var, integer_point};

use super::draft::{Draft, Leaf, Slot, Sort};
use crate::symbolic::Fact;

/// What solving for one decision may cost.
const SOLVING_COST: u64 = 40_000;

const SMALL: [i64; 7] = [0, 1, -1, 2, 3, -2, 7];
/// Just beyond the narrow types.
const NARROW_LIMITS: [i64; 5] = [128, 256, -129, 1 << 15, 1 << 16];
const LIMITS: [i64; 6] =
    [i32::MAX as i64, i32::MIN as i64, 1 << 32, i64::MAX, i64::MIN, i32::MAX as i64 - 1];

/// A run that has been made.
pub struct Trace {
    pub draft: Draft,
    /// The leaf behind each of the first variables.
    pub variables: Vec<Leaf>,
    pub facts: Vec<Fact>,
}

impl Trace {
    pub fn with(&self, changes: impl IntoIterator<Item = (Slot, i64)>) -> Draft {
        let mut draft = self.draft.clone();
        draft.values.extend(changes);
        draft
    }

    /// Inputs that should go the same way up to the decision `position`, and the other way there.
    pub fn flipped(&self, position: usize, budget: &Budget) -> Option<Draft> {
        budget.spend(16 * position as u64).ok()?;
        let mut constraints = self.related_facts(position);
        constraints.push(Constraint::lt(&self.facts[position].constraint.expr, 0));
        let vars: BTreeSet<Var> = constraints.iter().flat_map(|own| own.expr.vars()).collect();
        let leaves =
            || vars.iter().filter_map(|&var| Some((var, self.variables.get(var.index())?)));
        constraints.extend(leaves().flat_map(|(var, leaf)| {
            [Constraint::ge(var, leaf.min), Constraint::le(var, leaf.max)]
        }));
        // The solver prefers values near zero, so it is asked for distances from the plainest ones.
        let plainest = |var: Var| self.variables.get(var.index()).map_or(0, Leaf::plainest);
        let shifted: Vec<_> =
            constraints.iter().map(|own| own.substitute(|var| var + plainest(var))).collect();
        let IntegerPoint::Found(point) =
            budget.capped(SOLVING_COST, |budget| integer_point(&shifted, budget))
        else {
            return None;
        };
        let value = |var| (point.get(&var)? + &plainest(var).into()).to_i64();
        Some(self.with(leaves().filter_map(|(var, leaf)| Some((leaf.slot, value(var)?)))))
    }

    /// The earlier facts that are linked to the one at `position` by their variables. Of parallel
    /// ones only the strongest is kept.
    fn related_facts(&self, position: usize) -> Vec<Constraint> {
        let mut strongest = BTreeMap::<LinExpr, Int>::new();
        for Fact { constraint: Constraint { expr, .. }, .. } in &self.facts[..position] {
            let constant =
                strongest.entry(expr - expr.constant().clone()).or_insert(expr.constant().clone());
            *constant = constant.clone().min(expr.constant().clone());
        }
        let mut unrelated: Vec<_> = strongest
            .into_iter()
            .map(|(sum, constant)| Constraint::ge(sum + constant, 0))
            .collect();
        let mut vars: BTreeSet<Var> = self.facts[position].constraint.expr.vars().collect();
        let mut related = Vec::new();
        loop {
            let linked: Vec<_> = unrelated
                .extract_if(.., |own| own.expr.vars().any(|var| vars.contains(&var)))
                .collect();
            if linked.is_empty() {
                return related;
            }
            vars.extend(linked.iter().flat_map(|own| own.expr.vars()));
            related.extend(linked);
        }
    }
}

/// Other values worth trying for a leaf, the most ordinary first.
pub fn other_values(leaf: &Leaf, constants: &BTreeSet<i64>) -> Vec<i64> {
    /// Longer inputs are left to the solver, which makes them only where a decision asks for them.
    const MAX_GUESSED_LENGTH: i64 = 2000;
    let near_constants =
        constants.iter().flat_map(|&own| [own.saturating_add(1), own, own.saturating_sub(1)]);
    let values: Vec<i64> = match leaf.sort {
        Sort::Choice | Sort::Real => (leaf.min..=leaf.max).collect(),
        Sort::Char => vec![0, leaf.max],
        Sort::Length => SMALL
            .into_iter()
            .chain(near_constants)
            .filter(|&own| own <= MAX_GUESSED_LENGTH)
            .collect(),
        Sort::Integer => {
            let limits = NARROW_LIMITS.into_iter().chain([leaf.max, leaf.min]).chain(LIMITS);
            SMALL.into_iter().chain(near_constants).chain(limits).collect()
        }
    };
    let mut seen = BTreeSet::from([leaf.value]);
    values
        .into_iter()
        .filter(|&own| (leaf.min..=leaf.max).contains(&own) && seen.insert(own))
        .collect()
}
