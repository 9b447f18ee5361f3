//! Replacing the linear parts of a bound. It grows with each, so a greater part keeps it a bound.

use bytebound_polyhedra::{LinExpr, Var};

use super::{Atom, Bound};

/// Repeated squaring would otherwise make formulas that no budget stops in time.
const MOST_COMPOSED_TERMS: usize = 512;
const GREATEST_COMPOSED_DEGREE: usize = 32;

impl Bound {
    pub fn rename(&self, mut renamed: impl FnMut(Var) -> Var) -> Bound {
        self.substitute(|var| renamed(var).into())
    }

    /// Replaces every size by an expression that equals it.
    pub fn substitute(&self, mut value: impl FnMut(Var) -> LinExpr) -> Bound {
        self.compose(&mut |expr| Some(Bound::nat(&expr.substitute(&mut value))))
            .expect("every expression has a replacement")
    }

    /// Replaces a size that is never negative by a bound on it, unless the result is huge.
    pub fn replace(&self, size: Var, above: &Bound) -> Option<Bound> {
        self.compose(&mut |expr| {
            let factor = expr.coefficient(size).cloned().unwrap_or_default();
            let rest = Bound::nat(&(expr - size * factor.clone()));
            Some(rest.add(&above.scale(&factor.into())))
        })
    }

    /// Whether multiplying by `factor` is affordable. It always is for a single `nat(e)`.
    pub(super) fn can_take(&self, factor: &Bound) -> bool {
        let degree = |bound: &Bound| {
            bound.terms.iter().map(|(monomial, _)| monomial.len()).max().unwrap_or(0)
        };
        (factor.terms.len() <= 1 || self.terms.len() * factor.terms.len() <= MOST_COMPOSED_TERMS)
            && (degree(factor) <= 1 || degree(self) + degree(factor) <= GREATEST_COMPOSED_DEGREE)
    }

    /// Replaces every `nat(e)` by what `above` gives as a bound on it, unless the result is huge.
    pub(crate) fn compose(
        &self,
        above: &mut dyn FnMut(&LinExpr) -> Option<Bound>,
    ) -> Option<Bound> {
        self.compose_factors(&mut |expr, _| above(expr))
    }

    /// As [`Bound::compose`], but also tells whether the `nat(e)` is a factor of a term, and not
    /// inside a logarithm, root or power.
    pub(crate) fn compose_factors(
        &self,
        above: &mut dyn FnMut(&LinExpr, bool) -> Option<Bound>,
    ) -> Option<Bound> {
        let mut terms = Vec::with_capacity(self.terms.len());
        for (monomial, coefficient) in &self.terms {
            if monomial.iter().all(|atom| matches!(atom, Atom::Cost(_))) {
                terms.push((monomial.clone(), coefficient.clone()));
                continue;
            }
            let mut product = Bound::number(coefficient.clone());
            for atom in monomial {
                let mut within = |inner: &Bound| inner.compose(&mut |expr| above(expr, false));
                product = product.mul(&match atom {
                    Atom::Nat(expr) => {
                        above(expr, true).filter(|factor| product.can_take(factor))?
                    }
                    Atom::Sqrt(inner) => within(inner)?.sqrt(),
                    Atom::Log(inner) => within(inner)?.log2(),
                    Atom::Power(base, inner) => {
                        let exponent = within(inner)?;
                        let folded = Some(exponent.exponential(base));
                        let folded = folded.filter(|folded| product.can_take(folded));
                        folded.unwrap_or_else(|| Bound::atom(Atom::Power(base.clone(), exponent)))
                    }
                    Atom::Cost(_) => Bound::atom(atom.clone()),
                });
            }
            terms.append(&mut product.terms);
        }
        Some(Bound::from_terms(terms).compact())
    }
}
