//! Sums over a recursion with several calls, whose visits are trees.
//!
//! A *level* is the applications of the counted group that have equally many above them. There are
//! three ways to sum, of which each term of the cost takes the best: by a counter that the calls
//! divide among them; by levels, where the calls divide a factor of the cost; or by the number of
//! nodes that a tree of that depth can have.

use bytebound_clauses::Target;
use bytebound_polyhedra::{LinExpr, Rational};

use crate::Bound;
use crate::claims::Sharing;
use crate::counter::{Counter, Pace};
use crate::cut::Cut;
use crate::form::Function;
use crate::region::Region;
use crate::system::{CostSystem, EqId};
use crate::total::{Batch, Summaries, Tally, add_each, join_each, members};

/// A call that lowers a counter by more steps than this counts as lowering it by this many.
const GREATEST_DROP: i64 = 4;

impl<'a> Tally<'_, 'a> {
    /// Adds the cost of the exits to the equations that lead to them. Gives, by entry, what is left.
    pub fn charge_leaves(&mut self, region: &Region<'a>, exits: &[EqId]) -> Option<Vec<Bound>> {
        let system = self.system;
        let mut leaves = Summaries::default();
        let mut dearest = Bound::default();
        for &location in &region.locations {
            let from_here =
                exits.iter().copied().filter(|id| system.equation(*id).source == location);
            let leaf = self.dearest(from_here)?;
            dearest = dearest.max(&leaf);
            leaves.insert(location, leaf);
        }
        if dearest.sizes().is_empty() {
            // A tree has one leaf, and one more for each call beyond an equation's first.
            for &id in &region.equations {
                self.costs[id] =
                    self.costs[id].add(&dearest.mul(&system.further_calls(region, id)));
            }
            return Some(vec![dearest; region.entries.len()]);
        }
        self.add_callees(&region.equations, &leaves)?;
        region.entries.iter().map(|entry| leaves.remove(entry)).collect()
    }
}

impl<'a> CostSystem<'a> {
    fn further_calls(&self, region: &Region<'a>, id: EqId) -> Bound {
        Bound::constant(self.calls_in(region, id).count() as u64 - 1)
    }

    /// By entry, the cost of a batch of the cut's group.
    pub fn sum_tree(
        &self,
        region: &Region<'a>,
        cut: &Cut<'a>,
        counter: &Counter,
        costs: &Batch,
    ) -> Option<Vec<Bound>> {
        let by_nodes = |costs: &Batch| match cut.sharing {
            Sharing::Divided => self.sum_series(region, counter, costs),
            Sharing::Copied => {
                let nodes = self.lopsided_nodes(region, cut).or_else(|| self.nodes(region, cut))?;
                let function = counter.function.clone();
                self.sum_series(
                    region,
                    &self.new_counter(region, nodes, Pace::Irregular, function),
                    costs,
                )
            }
        };
        let by_levels = || {
            let (per_level, rest) = self.per_level(region, costs)?;
            let depth = self.counter(region, &members(costs), Sharing::Copied)?;
            let mut totals: Vec<Bound> =
                per_level.iter().zip(&depth.count).map(|(level, depth)| level.mul(depth)).collect();
            add_each(&mut totals, &by_nodes(&rest)?);
            Some(totals)
        };
        let steepest = |totals: &Vec<Bound>| totals.iter().map(Bound::growth).max();
        [by_nodes(costs), by_levels()].into_iter().flatten().min_by_key(steepest)
    }

    /// By entry, what one level costs in the terms that have a divided factor; and the other terms.
    /// No application in a level is above another, so their shares sum to at most the whole.
    fn per_level(&self, region: &Region<'a>, costs: &Batch) -> Option<(Vec<Bound>, Batch)> {
        self.sum_shares(region, costs, &|id, expr| {
            self.function_above(region, id, expr, Sharing::Divided)
        })
    }

    /// By entry, the sum of the terms that have a factor which is a share of some function; and the
    /// other terms. `whole` gives that function, whose shares must add up to at most its first value.
    pub fn sum_shares(
        &self,
        region: &Region<'a>,
        costs: &Batch,
        whole: &dyn Fn(EqId, &LinExpr) -> Option<Function>,
    ) -> Option<(Vec<Bound>, Batch)> {
        let nothing = || vec![Bound::default(); region.entries.len()];
        // Each divided function, with the most that any equation multiplies it by.
        let mut shares: Vec<(Function, Vec<Bound>)> = Vec::new();
        let mut rest = Batch::new();
        for (id, cost) in costs {
            let (mut own, mut left_over) = (vec![nothing(); shares.len()], Bound::default());
            for term in cost.terms() {
                let divided = |(expr, other): (LinExpr, Bound)| {
                    Some((whole(*id, &expr)?, self.greatest_cost(region, *id, &other)?))
                };
                let Some((share, factor)) = term.linear_factors().find_map(divided) else {
                    left_over = left_over.add(&term);
                    continue;
                };
                match shares.iter().position(|(known, _)| *known == share) {
                    Some(at) => add_each(&mut own[at], &factor),
                    None => {
                        shares.push((share, nothing()));
                        own.push(factor);
                    }
                }
            }
            shares.iter_mut().zip(&own).for_each(|((_, most), factor)| join_each(most, factor));
            rest.push((*id, left_over));
        }
        let mut level = nothing();
        for (share, factors) in &shares {
            let costs: Vec<Bound> = share
                .at_entries(region)
                .iter()
                .zip(factors)
                .map(|(whole, factor)| whole.mul(factor))
                .collect();
            add_each(&mut level, &costs);
        }
        (!shares.is_empty()).then_some((level, rest))
    }

    /// By entry, the applications of the group in a tree whose paths the cut's counter bounds.
    fn nodes(&self, region: &Region<'a>, cut: &Cut<'a>) -> Option<Vec<Bound>> {
        // Counting further calls as a cost tells how many applications can directly follow one.
        let mut further = Tally::new(self, false);
        for &id in &region.equations {
            further.costs[id] = self.further_calls(region, id);
        }
        let before_first = further.sum_parts(&cut.rest, None)?;
        further.add_callees(&cut.group, &before_first)?;
        let mut branching = vec![Bound::default(); region.entries.len()];
        for &id in &cut.group {
            join_each(&mut branching, &self.greatest_cost(region, id, &further.costs[id])?);
        }
        let one = Bound::constant(1);
        let nodes = |((entry, further), depth): ((_, &Bound), &Bound)| {
            let roots = before_first.get(entry).map_or(one.clone(), |further| further.add(&one));
            // With b children, d levels have (b^d - 1) / (b - 1) nodes.
            roots.mul(&match further.as_number().map(|further| further.ceil()) {
                Some(further) if further.is_zero() => depth.clone(),
                Some(further) => {
                    let children = &further + &1.into();
                    depth.exponential(&children.into()).scale(&Rational::new(1, further))
                }
                None => depth.mul(&further.add(&Bound::constant(2)).log2()).exponential(&2.into()),
            })
        };
        Some(region.entries.iter().zip(&branching).zip(&cut.counter.count).map(nodes).collect())
    }

    /// Fewer nodes than [`CostSystem::nodes`] finds, if some calls lower the counter by several steps.
    ///
    /// Let each equation's calls lower `f` by `d1, d2, ..`, at most D, with `b^-d1 + b^-d2 + .. <= 1`.
    /// By induction, one more than the nodes is then at most `b^(f + D - 1)`, given two calls each.
    fn lopsided_nodes(&self, region: &Region<'a>, cut: &Cut<'a>) -> Option<Vec<Bound>> {
        let (Pace::Steps, []) = (&cut.counter.pace, &cut.rest[..]) else { return None };
        let (f, unit) = (&cut.counter.function.numerators[0], &cut.counter.function.unit);
        let drops_of = |id: &EqId| {
            let drop = |call: &Target| {
                let least = (-&self.greatest(*id, &(f.at(&call.args) - f))?).div_floor(unit);
                Some(least.to_i64()?.clamp(1, GREATEST_DROP))
            };
            self.calls_in(region, *id).map(|call| drop(call).unwrap_or(1)).collect()
        };
        let mut drops: Vec<Vec<i64>> = cut.group.iter().map(drops_of).collect();
        let greatest = *drops.iter().flatten().max()?;
        // An equation with one call is treated as if it had a second.
        drops.iter_mut().filter(|drops| drops.len() == 1).for_each(|drops| drops.push(greatest));
        let suffices = |base: &Rational| {
            let share = |drop: &i64| (0..*drop).fold(Rational::ONE, |share, _| &share / base);
            drops.iter().all(|drops| {
                drops.iter().map(share).fold(Rational::ZERO, |a, b| a + b) <= Rational::ONE
            })
        };
        let most_calls = drops.iter().map(Vec::len).max()? as i64;
        let base =
            (9..8 * most_calls.min(8)).map(|eighths| Rational::new(eighths, 8)).find(suffices)?;
        let slack = Bound::constant(greatest as u64 - 1);
        Some(cut.counter.count.iter().map(|depth| depth.add(&slack).exponential(&base)).collect())
    }
}
