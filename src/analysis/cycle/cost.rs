//! The cost of a cycle whose calls are ranked by one integer.
//!
//! A chain of calls is cut into *turns* at the calls that make the measure less. No turn passes a
//! method twice, and the measure bounds the number of turns. If each method makes one call at most,
//! the cost is that number times the cost of a turn. Otherwise each turn multiplies the calls.

use bytebound_cost::Bound;
use bytebound_polyhedra::{LinExpr, Var};

use super::edges::Member;
use super::size_change::{Measure, Ranking};
use crate::analysis::attempt::CYCLE_CALL;
use crate::analysis::finding::{Bounded, Proved};

pub(super) struct Turn<'r> {
    ranking: &'r Ranking,
    /// Of one run of each method that a turn passes, without its calls within the cycle.
    cost: Bound,
    /// How many turns one can start.
    branches: u32,
}

impl Turn<'_> {
    /// None if a method's own cost, or the number of its calls, depends on a size.
    pub(super) fn of<'r>(
        ranking: &'r Ranking,
        members: &[Member],
        own: &[Proved],
    ) -> Option<Turn<'r>> {
        let split = |(member, proved): (&Member, &Proved)| {
            let own = proved.bounded().filter(|own| own.sizes.is_empty())?;
            let (cost, calls) = own.bound.split_off_cost(CYCLE_CALL)?;
            let is_single = member.flow.makes_one_cycle_call_at_most();
            Some((cost, if is_single { 1 } else { u32::try_from(calls).ok()?.max(1) }))
        };
        let parts: Vec<(Bound, u32)> = members.iter().zip(own).map(split).collect::<Option<_>>()?;
        let (costs, calls): (Vec<Bound>, Vec<u32>) = parts.into_iter().unzip();
        let (cost, branches) = match ranking.steps.iter().all(|step| step.falls()) {
            true => {
                (costs.into_iter().reduce(|most, cost| most.max(&cost))?, calls.into_iter().max()?)
            }
            false => (Bound::sum(costs), calls.into_iter().try_fold(1, u32::checked_mul)?),
        };
        ranking.is_enough.then_some(Turn { ranking, cost, branches })
    }

    /// For a call of `member` from outside the cycle.
    pub(super) fn bound(&self, member: &Member) -> Option<Bounded> {
        let Member { flow, needs_context: false, .. } = member else { return None };
        let (param, sign) = match self.ranking.measures.get(&flow.method)? {
            Measure::Down(param) => (*param, 1),
            Measure::Up(param) => (*param, -1),
            Measure::Age(_) | Measure::Height(_) => return None,
        };
        let input = flow.inputs.iter().find(|input| input.size.as_param() == Some(param))?;
        let steps = &self.ranking.steps;
        let limit = i64::try_from(steps.iter().filter_map(|step| step.limit).max()?).ok()?;
        // If no call both lessens the measure and tests it, one more turn can follow the last test.
        let last = Bound::constant(if steps.iter().any(|step| step.falls()) { 1 } else { 2 });
        let turns = Bound::nat(&(LinExpr::from(Var(0)) * sign + limit)).add(&last);
        let runs = match self.branches {
            1 => turns,
            branches => turns.power_of(branches).mul(&Bound::constant(2)),
        };
        Some(Bounded { bound: runs.mul(&self.cost), sizes: vec![input.clone()], stand_ins: 0 })
    }
}
