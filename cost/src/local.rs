//! Bounds within one equation: from its own variables to the parameters of its source.
//!
//! A linear part of a cost is replaced by a function of the parameters, plus multiples of the
//! equation's products, that the guard shows to be at least as great. A [`Bound`] grows with each of
//! its parts, so it stays an upper bound.

use bytebound_clauses::{ProcId, Product};
use bytebound_polyhedra::{Int, LinExpr, Rational, Var};

use crate::Bound;
use crate::extent::Extent;
use crate::form::{Claim, Form, nat_over};
use crate::region::Region;
use crate::synthesis::Search;
use crate::system::{CostSystem, EqId};

/// How much a parameter that a loop changes is avoided in favour of one that it does not.
const UNSTEADY_PENALTY: i64 = 4;

/// An offset from this on comes from wrapping, and a size may give a bound without it.
const WRAPPING_JUMP: i64 = 1 << 30;

/// The deepest product of products that is unfolded.
const DEEPEST_PRODUCT: u32 = 5;

impl<'a> CostSystem<'a> {
    /// A bound that holds where the guard does. Given a region, it prefers what that leaves alone.
    pub fn over_params(
        &self,
        id: EqId,
        cost: &Bound,
        region: Option<&Region<'a>>,
    ) -> Option<Bound> {
        self.spend(cost.work())?;
        cost.compose(&mut |expr| self.linear_over_params(id, expr, region, &[]))
    }

    /// A bound on the cost of whichever of these equations applies, each cost over their parameters.
    ///
    /// Branches that clamp a value, as `min(k, len)` does, would give `nat(k) + len`. So a cost is
    /// dropped if its guard shows that the plainer ones cover it.
    pub fn join_branches(&self, mut costs: Vec<(EqId, Bound)>) -> Bound {
        let intricacy = |(id, cost): &(EqId, Bound)| {
            let params = &self.relations.locations[self.equation(*id).source.index()].params;
            let sizes = cost.sizes();
            (sizes.len(), sizes.iter().filter(|size| !params[size.index()].natural).count())
        };
        costs.sort_by_cached_key(intricacy);
        costs.into_iter().fold(Bound::default(), |joined, (id, cost)| {
            let plain = joined.max(&cost);
            if plain.sized_terms() == joined.sized_terms() || joined.sized_terms().is_empty() {
                return plain;
            }
            let mut known = Vec::new();
            joined.visit_linear(&mut |expr| known.push(expr.clone()));
            let covering = |expr: &LinExpr| {
                let above = known.iter().find(|above| self.entails(id, &(*above - expr)));
                Some(Bound::nat(above.unwrap_or(expr)))
            };
            let covered = cost.compose(&mut { covering }).map(|cost| joined.max(&cost));
            covered.filter(|covered| covered.sized_terms() == joined.sized_terms()).unwrap_or(plain)
        })
    }

    /// `unfolding` holds the products whose factors are being bounded, and so cannot be used.
    fn linear_over_params(
        &self,
        id: EqId,
        expr: &LinExpr,
        region: Option<&Region<'a>>,
        unfolding: &[usize],
    ) -> Option<Bound> {
        if let Some(limit) = self.small_limit(id, expr) {
            return Some(Bound::number(limit.into()));
        }
        let equation = self.equation(id);
        let weight = |var: Var, sign: i64| match region {
            Some(region) => self.weight_in(region, equation.source, var, sign),
            None => self.weight(self.param_extent(equation.source, var, sign)),
        };
        let is_light =
            |(var, factor): &(Var, Int)| weight(*var, factor.signum()) <= self.weight(Extent::Size);
        let jumps = expr.constant().abs() >= Int::from(WRAPPING_JUMP);
        if !jumps
            && self.is_over_params(id, expr)
            && (expr.terms().iter().all(is_light) || !self.is_constrained(id, expr))
        {
            return Some(Bound::nat(expr));
        }

        let mut search = Search::default();
        let linear = search.over_params(self, equation.source);
        search.keep_small(&linear, weight);
        if jumps {
            // Beside a huge constant, a lower offset could be bought with an odd coefficient.
            search.keep_constant_low(&-linear.clone(), 2);
        }
        let mut multiples = Vec::new();
        let mut claim = linear.clone() - expr;
        for (index, product) in equation.products.iter().enumerate() {
            if unfolding.contains(&index) || unfolding.len() as u32 == DEEPEST_PRODUCT {
                continue;
            }
            for sign in [1, -1] {
                let multiple = search.natural_unknown();
                search.penalize(multiple, 2 * self.weight(Extent::Grown));
                claim = claim + Form::scaled(multiple, &product.result * sign);
                multiples.push((multiple, index, sign));
            }
        }
        search.require(self, [Claim::new(id, claim)]);
        let model = search.solve(self)?;
        let mut bound = nat_over(&model.close(&linear), &model.unit);
        for (multiple, index, sign) in multiples {
            let multiple: Rational = model.value(multiple);
            if multiple.signum() < 0 {
                return None;
            } else if multiple.signum() > 0 {
                let unfolding = [unfolding, &[index]].concat();
                let factor = |expr: &LinExpr| self.linear_over_params(id, expr, region, &unfolding);
                bound = bound
                    .add(&product_bound(&equation.products[index], sign, factor)?.scale(&multiple));
            }
        }
        Some(bound)
    }

    /// What a parameter counts for in an objective, where it is read in the course of a visit.
    pub fn weight_in(&self, region: &Region<'a>, location: ProcId, var: Var, sign: i64) -> i64 {
        let weight = self.weight(self.param_extent(location, var, sign));
        if self.is_raised(region, location, var, sign) {
            return weight.max(self.typical_size) * UNSTEADY_PENALTY;
        }
        weight
    }

    fn is_constrained(&self, id: EqId, expr: &LinExpr) -> bool {
        let guard = &self.equation(id).guard;
        expr.vars().any(|var| guard.iter().any(|known| known.expr.coefficient(var).is_some()))
    }
}

/// A bound on `sign * left * right`, given bounds on the `nat` of the factors and their negations.
fn product_bound(
    product: &Product,
    sign: i64,
    nat: impl Fn(&LinExpr) -> Option<Bound>,
) -> Option<Bound> {
    let both = |left: LinExpr, right: LinExpr| match (nat(&left), nat(&right)) {
        (Some(zero), _) | (_, Some(zero)) if zero.is_zero() => Some(zero),
        (left, right) => Some(left?.mul(&right?)),
    };
    let (left, right) = (&product.left * sign, &product.right);
    Some(both(left.clone(), right.clone())?.max(&both(-left, -right)?))
}
