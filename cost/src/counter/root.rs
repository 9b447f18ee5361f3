//! Square roots, for a value `u` that goes up by steps and is at most both factors of a product.
//!
//! Where `u` is positive its square is at most the product. So if a function that never rises limits
//! the product, `u` stays between its value at entry and the root of that limit.

use super::{Counter, Pace, better};
use crate::claims::Sharing;
use crate::form::Claim;
use crate::region::Region;
use crate::system::{CostSystem, EqId};

/// The products of an equation that are tried.
const MOST_PRODUCTS: usize = 3;

impl<'a> CostSystem<'a> {
    pub(super) fn square_root(&self, region: &Region<'a>, group: &[EqId]) -> Option<Counter> {
        let products = group.iter().map(|id| self.equation(*id).products.len()).min()?;
        let by_product = |index: usize| {
            let (mut search, negated) = self.search_falling(region, Sharing::Copied)?;
            let limit = self.add_falling(&mut search, region, Sharing::Copied);
            for &id in group {
                let product = &self.equation(id).products[index];
                let before = negated.before(self, region, id);
                let rises = self
                    .calls_in(region, id)
                    .map(|call| before.clone() - negated.after(region, call) - 1);
                let limits = [
                    before.clone() + &product.left,
                    before.clone() + &product.right,
                    limit.before(self, region, id) - &product.result,
                ];
                search.require(self, rises.chain(limits).map(|form| Claim::new(id, form)));
            }
            search = search.feasible(self)?;
            search.keep_small_at_entry(self, region, |call| limit.after(region, call));
            search.keep_small_at_entry(self, region, |call| negated.after(region, call));
            let model = search.solve(self)?;
            let mut function = model.function(self, region, &negated);
            function
                .numerators
                .iter_mut()
                .for_each(|numerator| *numerator = &*numerator + model.unit.clone());
            let limits = model.function(self, region, &limit).at_entries(region);
            let count = function
                .at_entries(region)
                .iter()
                .zip(limits)
                .map(|(start, limit)| start.add(&limit.sqrt()))
                .collect();
            Some(self.new_counter(region, count, Pace::Irregular, function))
        };
        (0..products.min(MOST_PRODUCTS)).map(by_product).fold(None, better)
    }
}
