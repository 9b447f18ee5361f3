//! What it means for a function to fall along the equations of a region.

use bytebound_polyhedra::{Int, LinExpr};

use crate::extent::Extent;
use crate::form::{Claim, Form, Function, Measure};
use crate::region::Region;
use crate::synthesis::Search;
use crate::system::{CostSystem, EqId};

/// How a function's value is passed on where an equation has several calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sharing {
    /// Each call may get all of it. Such a function says something of each path of a visit.
    Copied,
    /// The calls divide its `nat` among them. Such a function says something of the whole visit.
    Divided,
}

/// With more calls than this, dividing needs a value that is not negative at any of them.
pub(crate) const MOST_CALLS_BY_CASES: usize = 4;

impl<'a> CostSystem<'a> {
    /// `f` is at least `step` above what the calls of an equation get. Only `nat(f)` has to fall,
    /// so a call at which `f` is not positive needs no claim, and one is added that `f >= step`.
    pub fn falls(
        &self,
        region: &Region<'a>,
        f: &Measure,
        id: EqId,
        step: &Int,
        sharing: Sharing,
    ) -> Vec<Claim> {
        let left = f.before(self, region, id) - step.clone();
        let after: Vec<Form> =
            self.calls_in(region, id).map(|call| f.after(region, call)).collect();
        let single = |form: &Form| Claim {
            equation: id,
            form: left.clone() - form.clone(),
            alternative: Some(-form.clone()),
        };
        let mut claims: Vec<Claim> = after.iter().map(single).collect();
        if sharing == Sharing::Divided && after.len() > MOST_CALLS_BY_CASES {
            claims.extend(after.iter().map(|form| Claim::new(id, form.clone())));
            claims.push(Claim::new(
                id,
                after.into_iter().fold(left.clone(), |rest, form| rest - form),
            ));
        } else if sharing == Sharing::Divided {
            // A sum of `nat`s is the greatest sum over a subset.
            for subset in (1_u32..1 << after.len()).filter(|subset| subset.count_ones() > 1) {
                let chosen = after.iter().enumerate().filter(|(at, _)| subset >> at & 1 == 1);
                claims.push(Claim::new(
                    id,
                    chosen.fold(left.clone(), |rest, (_, form)| rest - form.clone()),
                ));
            }
        }
        if step.signum() > 0 {
            claims.push(Claim::new(id, left));
        }
        claims
    }

    /// `nat(f)` rises at no equation of the region.
    pub fn nat_never_rises(
        &self,
        region: &Region<'a>,
        f: &Measure,
        sharing: Sharing,
    ) -> Vec<Claim> {
        region
            .equations
            .iter()
            .flat_map(|id| self.falls(region, f, *id, &Int::ZERO, sharing))
            .collect()
    }

    /// Adds to a search a function that rises at no call in the region, even where it is negative.
    pub fn add_falling(
        &self,
        search: &mut Search,
        region: &Region<'a>,
        sharing: Sharing,
    ) -> Measure {
        self.add_falling_except(search, region, sharing, &[])
    }

    /// As [`CostSystem::add_falling`], where some equations are free to raise it.
    pub fn add_falling_except(
        &self,
        search: &mut Search,
        region: &Region<'a>,
        sharing: Sharing,
        free: &[EqId],
    ) -> Measure {
        let f = search.measure(self, region);
        let bound = region.equations.iter().filter(|id| !free.contains(id));
        let claims = bound.flat_map(|id| self.falls(region, &f, *id, &Int::ZERO, sharing));
        search.require(self, claims.map(|claim| Claim::new(claim.equation, claim.form)));
        f
    }

    /// A search that starts with [`CostSystem::add_falling`], which most do, solved once for all.
    pub fn search_falling(
        &self,
        region: &Region<'a>,
        sharing: Sharing,
    ) -> Option<(Search, Measure)> {
        let sharing = if region.branches { sharing } else { Sharing::Copied };
        let start = region.searches[sharing as usize].get_or_init(|| {
            let mut search = Search::default();
            let f = self.add_falling(&mut search, region, sharing);
            Some((search.feasible(self)?, f))
        });
        let (search, f) = start.as_ref()?;
        Some((search.fork(self)?, f.clone()))
    }

    /// The least function that never rises and is at least `expr` where the equation applies.
    pub fn function_above(
        &self,
        region: &Region<'a>,
        id: EqId,
        expr: &LinExpr,
        sharing: Sharing,
    ) -> Option<Function> {
        let (mut search, above) = self.search_falling(region, sharing)?;
        search.require(self, [Claim::new(id, above.before(self, region, id) - expr)]);
        self.least_at_entry(search, region, &above)
    }

    /// Ends a search with the least value of a function at the entries.
    pub fn least_at_entry(
        &self,
        search: Search,
        region: &Region<'a>,
        f: &Measure,
    ) -> Option<Function> {
        let mut search = search.feasible(self)?;
        let contexts = search.keep_small_at_entry(self, region, |call| f.after(region, call));
        // Otherwise `n - j + i` beats `n - j` where j starts at i, and no series can follow it.
        let plainness = (self.weight(Extent::Constant) + 1) * contexts;
        let first =
            region.equations.iter().find(|id| self.equation(**id).source == region.head())?;
        search.keep_plain(&f.before(self, region, *first), |_, _| plainness);
        Some(search.solve(self)?.function(self, region, f))
    }
}
