//! What one round of a loop does: from its head, through any inner loops, and back.
//!
//! The parameters of every location are followed as polynomials of those of the head. One that two
//! ways give different values has none. Ways that test which value a factor has look different and
//! are not, so a value is also kept if the tests of each way show that it equals that way's own.

use bytebound_polyhedra::Budget;

use super::facts::{Fact, Reading};
use super::signs::{Formula, is_impossible};
use crate::polynomial::Polynomial;
use crate::region::Region;
use crate::system::{CostSystem, EqId};

/// By parameter of a location, its value if that is known.
type Values = Vec<Option<Polynomial>>;

pub(crate) struct Round {
    /// The equations that start a round, one of which every round takes.
    pub(super) equations: Vec<EqId>,
    /// What each of them tests.
    pub(super) cases: Vec<Vec<Fact>>,
    /// The parameters of the head after any round.
    pub(super) update: Values,
}

impl Round {
    /// The value of a polynomial so many rounds later.
    pub(super) fn later(
        &self,
        polynomial: &Polynomial,
        rounds: usize,
        budget: &Budget,
    ) -> Option<Polynomial> {
        (0..rounds).try_fold(polynomial.clone(), |before, _| at(&before, &self.update, budget))
    }
}

fn at(polynomial: &Polynomial, values: &Values, budget: &Budget) -> Option<Polynomial> {
    let result = polynomial.substitute(|unknown| values.get(unknown)?.clone())?;
    budget.spend(2 * (polynomial.work() + result.work())).ok()?;
    Some(result)
}

impl<'a> CostSystem<'a> {
    /// None unless the region is a loop with one entry.
    pub(super) fn round<'r>(&self, region: &'r Region<'a>, budget: &Budget) -> Option<&'r Round> {
        let is_loop = !region.branches && region.entries.len() == 1;
        region.round.get_or_init(|| is_loop.then(|| self.find_round(region, budget))?).as_ref()
    }

    fn find_round(&self, region: &Region<'a>, budget: &Budget) -> Option<Round> {
        let head = region.head();
        let mut steps = Vec::new();
        for &id in &region.equations {
            let (equation, call) = (self.equation(id), self.calls_in(region, id).next()?);
            let reading = Reading::of(equation, self.arity(equation.source), budget)?;
            let args: Values = call.args.iter().map(|arg| reading.value(arg, budget)).collect();
            steps.push((id, equation.source, call.location, args, reading.facts));
        }

        let mut known: Vec<Option<Values>> = vec![None; region.locations.len()];
        let own = (0..self.arity(head)).map(|param| Some(Polynomial::unknown(param)));
        known[region.position(head)] = Some(own.collect());
        // The last pass changes nothing, so its arrivals are final.
        let (mut arrivals, mut changed) = (Vec::new(), true);
        while std::mem::take(&mut changed) {
            arrivals.clear();
            for (_, source, target, args, facts) in &steps {
                budget.spend(20 * (1 + args.len() as u64)).ok()?;
                let Some(before) = &known[region.position(*source)] else { continue };
                let after: Values =
                    args.iter().map(|arg| at(arg.as_ref()?, before, budget)).collect();
                if *target == head {
                    let now = |fact: &Fact| Some(fact.of(at(fact.polynomial(), before, budget)?));
                    arrivals.push((facts.iter().filter_map(now).collect(), after));
                } else {
                    changed |= join(&mut known[region.position(*target)], after);
                }
            }
        }
        let update = (0..self.arity(head)).map(|param| agreed(&arrivals, param, budget)).collect();
        let starting = steps.into_iter().filter(|(_, source, ..)| *source == head);
        let (equations, cases) = starting.map(|(id, .., facts)| (id, facts)).unzip();
        Some(Round { equations, cases, update })
    }
}

/// Forgets the values that differ, and tells whether anything changed.
fn join(known: &mut Option<Values>, other: Values) -> bool {
    let Some(values) = known else {
        *known = Some(other);
        return true;
    };
    let differing = values.iter_mut().zip(other).filter(|(own, other)| *own != other);
    differing.filter_map(|(own, _)| own.take()).count() > 0
}

/// A value that every way back to the head gives the parameter, each under its own facts.
fn agreed(arrivals: &[(Vec<Fact>, Values)], param: usize, budget: &Budget) -> Option<Polynomial> {
    let values: Vec<&Polynomial> =
        arrivals.iter().map(|(_, values)| values[param].as_ref()).collect::<Option<_>>()?;
    // A way that knows a factor to be zero has lost terms.
    let general = *values.iter().max_by_key(|value| value.work())?;
    let agrees = |((facts, _), own): (&(Vec<Fact>, Values), &&Polynomial)| {
        let differs = [general.minus(own), own.minus(general)].map(Fact::Positive);
        general == *own
            || is_impossible(facts, &Formula::Any(differs.map(Formula::Holds).into()), budget)
    };
    arrivals.iter().zip(&values).all(agrees).then(|| general.clone())
}
