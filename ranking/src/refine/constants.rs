//! Unrolling: a version for each value of the parameters that have only a few.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_clauses::{ProcId, Target};
use bytebound_polyhedra::{Constraint, Exhausted, Int, LinExpr, Var};

use super::Policy;
use crate::premise::Premise;
use crate::proof::Version;
use crate::system::System;

/// How many combinations of values one call may be divided into.
const MAX_CASES: i64 = 64;

const MAX_VERSIONS: usize = 256;

pub struct Constants {
    /// The parameters that a guard depends on, now or later.
    relevant: BTreeMap<ProcId, BTreeSet<Var>>,
}

impl Constants {
    pub fn new(system: &System, part: &[usize]) -> Constants {
        let mut relevant: BTreeMap<ProcId, BTreeSet<Var>> = BTreeMap::new();
        let mut is_stable = false;
        while !is_stable {
            is_stable = true;
            for transition in system.select(part) {
                let (source, call) = (transition.source, &transition.calls[0]);
                let invariant = &system.locations[source.index()].invariant;
                let tests = transition.guard.iter().filter(|test| !invariant.contains(test));
                let needed = relevant.get(&call.location).into_iter().flatten();
                let exprs =
                    tests.map(|test| &test.expr).chain(needed.map(|p| &call.args[p.index()]));
                let read: Vec<_> = exprs.flat_map(LinExpr::vars).collect();
                for param in read.into_iter().filter(|var| var.index() < system.arity(source)) {
                    is_stable &= !relevant.entry(source).or_default().insert(param);
                }
            }
        }
        Constants { relevant }
    }

    /// The least and greatest value of each relevant argument that has both.
    fn ranges(
        &self,
        call: &Target,
        premise: &mut Premise,
    ) -> Result<Vec<(Var, Int, Int)>, Exhausted> {
        let mut ranges = Vec::new();
        for &param in self.relevant.get(&call.location).into_iter().flatten() {
            let range = premise.range(&call.args[param.index()])?;
            ranges.extend(range.map(|(least, greatest)| (param, least, greatest)));
        }
        Ok(ranges)
    }
}

impl Policy for Constants {
    fn version(&self, call: &Target, premise: &mut Premise) -> Result<Version, Exhausted> {
        let fixed =
            self.ranges(call, premise)?.into_iter().filter(|(_, least, most)| least == most);
        let facts = fixed.map(|(param, value, _)| Constraint::eq(param, value)).collect();
        Ok(Version::of(call.location, facts))
    }

    fn splits(&self, call: &Target, premise: &mut Premise) -> Result<Vec<LinExpr>, Exhausted> {
        let (mut splits, mut room) = (Vec::new(), MAX_CASES);
        for (param, least, greatest) in self.ranges(call, premise)? {
            if let Some(width) = (&greatest - &least).to_i64().filter(|w| (1..room).contains(w)) {
                room /= width + 1;
                splits.extend(
                    (1..=width).map(|step| &call.args[param.index()] - least.clone() - step),
                );
            }
        }
        Ok(splits)
    }

    fn admits(&self, extra: usize) -> bool {
        extra <= MAX_VERSIONS
    }
}
