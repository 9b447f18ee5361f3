//! Joining and shortening bounds.
//!
//! Two monomials are *alike* if they differ only in the constants inside their atoms, as `nat(n)`
//! and `nat(n - 1)` do. One monomial then covers both, and keeps formulas from growing with every
//! sum.

use std::hash::BuildHasher;

use bytebound_polyhedra::{Constraint, Int, LinExpr, Rational};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Atom, Bound, Monomial, VAST};

/// Up to this many terms, sums are kept exact.
pub(super) const EXACT_TERMS: usize = 12;

/// Constants further apart than this are not merged, lest the limit of a type hide a size.
const NEAR: i64 = 1 << 10;

/// A constant up to this is moved out of `nat`: `nat(n + 1)` reads better as `1 + nat(n)`.
const SMALL_OFFSET: i64 = 8;

/// Coefficients are rounded up to multiples of one over this, or of one half if they are large.
const FINEST_FRACTION: i64 = 24;

impl Bound {
    /// A bound on the greater of the two: each term gets the greater of its coefficients.
    pub fn max(&self, other: &Bound) -> Bound {
        if self.is_zero() {
            return other.clone();
        }
        let mut terms = self.terms.clone();
        let mut unmatched = Vec::new();
        let mut taken = vec![false; terms.len()];
        for (monomial, coefficient) in &other.terms {
            match self.terms.binary_search_by(|(own, _)| own.cmp(monomial)) {
                Ok(at) => {
                    taken[at] = true;
                    terms[at].1 = Ord::max(&terms[at].1, coefficient).clone();
                }
                Err(_) => unmatched.push((monomial, coefficient)),
            }
        }
        for (monomial, coefficient) in unmatched {
            let mut free = (0..taken.len()).filter(|at| !taken[*at]);
            match free.find_map(|at| Some((at, cover(&terms[at].0, monomial, joinable)?))) {
                Some((at, covering)) => {
                    taken[at] = true;
                    terms[at] = (covering, Ord::max(&terms[at].1, coefficient).clone());
                }
                None => terms.push((monomial.clone(), coefficient.clone())),
            }
        }
        Bound::from_terms(terms)
    }

    pub(super) fn compact(self) -> Bound {
        if self.terms.len() <= EXACT_TERMS { self } else { self.merge_alike() }
    }

    fn merge_alike(self) -> Bound {
        if self.sized_terms().len() < 2 {
            return self;
        }
        let mut merged: Vec<(Monomial, Rational)> = Vec::with_capacity(self.terms.len());
        // Terms without sizes are alike only if equal, and a library method can have hundreds.
        // The others are compared only within a family, as there can be thousands.
        let mut families = FxHashMap::<u64, Vec<usize>>::default();
        for (monomial, coefficient) in self.terms {
            if monomial.first().is_some_and(|atom| !matches!(atom, Atom::Cost(_))) {
                let sized = families.entry(family(&monomial)).or_default();
                let partner = |at: &usize| Some((*at, cover(&merged[*at].0, &monomial, alike)?));
                if let Some((at, covering)) = sized.iter().find_map(partner) {
                    merged[at] = (covering, &merged[at].1 + &coefficient);
                    continue;
                }
                sized.push(merged.len());
            }
            merged.push((monomial, coefficient));
        }
        Bound::from_terms(merged)
    }

    /// Writes `nat(3*n - 5)` as `3*nat(n - 1)`, and gives atoms that are alike one constant.
    fn with_common_atoms(&self) -> Bound {
        // `-e >= 0` tightens to `-r >= 0`, where `e <= factor * r` and `r` has coprime coefficients.
        let reduced = |expr: &LinExpr| -Constraint::le(expr, 0).tightened().expr;
        let mut all = Vec::new();
        self.visit_linear(&mut |expr| all.push(reduced(expr)));
        let common = |expr: &LinExpr| {
            let own = reduced(expr);
            let factor = expr.terms()[0].1.div_floor(&own.terms()[0].1);
            let is_close = |other: &&LinExpr| {
                other.terms() == own.terms()
                    && (other.constant() - own.constant()) <= Int::from(SMALL_OFFSET)
                    && (other.constant().signum() <= 0 || **other == own)
            };
            Some(Bound::nat(all.iter().filter(is_close).max()?).scale(&factor.into()))
        };
        self.compose_factors(&mut |expr, is_factor| {
            if is_factor { common(expr) } else { Some(Bound::nat(expr)) }
        })
        .unwrap_or_else(|| self.clone())
    }

    /// Takes apart a `nat(e)` whose factors come from wrapping. Its own factor is tiny, and would be
    /// rounded up to something vast.
    fn without_wrapping(&self) -> Bound {
        let apart = |expr: &LinExpr| {
            if expr.terms().iter().all(|(_, factor)| factor.abs() < Int::from(VAST)) {
                return Some(Bound::nat(expr));
            }
            let sized = expr.terms().iter().map(|(var, factor)| *var * factor.clone());
            Some(Bound::sum(
                sized.chain([expr.constant().clone().into()]).map(|part| Bound::nat(&part)),
            ))
        };
        self.compose(&mut { apart }).unwrap_or_else(|| self.clone())
    }

    /// A slightly greater bound that is easier to read.
    pub fn simplified(&self) -> Bound {
        let mut sum = Vec::new();
        for (monomial, coefficient) in self.without_wrapping().with_common_atoms().terms {
            if monomial.iter().all(|atom| matches!(atom, Atom::Cost(_))) {
                sum.push((monomial, coefficient));
                continue;
            }
            let start = Bound::number(coefficient);
            let product = match &monomial[..] {
                [Atom::Log(inner)] => start.mul(&inner.simplified().rounded_up().log2()),
                _ => monomial.iter().fold(start, |product, atom| product.mul(&plain(atom))),
            };
            sum.extend(product.terms);
        }
        let mut result = Bound::from_terms(sum).merge_alike().merge_opposite_logarithms();
        for (monomial, coefficient) in &mut result.terms {
            *coefficient =
                if monomial.is_empty() { coefficient.ceil().into() } else { round(coefficient) };
        }
        result
    }

    /// Drops the small offsets and the halves from the argument of a logarithm, which adds about one
    /// to that.
    fn rounded_up(&self) -> Bound {
        let half = Rational::new(1, 2);
        let term = |(monomial, factor): &(Monomial, Rational)| {
            let factor =
                if (&half..&Rational::ONE).contains(&factor) { &Rational::ONE } else { factor };
            Bound { terms: vec![(monomial.clone(), factor.clone())] }
        };
        Bound::sum(self.terms.iter().map(term)).without_deductions()
    }

    /// Writes `nat(n - 1)` as `nat(n)`.
    fn without_deductions(&self) -> Bound {
        let raised = |expr: &LinExpr| {
            let is_small = (Int::from(-SMALL_OFFSET)..Int::ZERO).contains(expr.constant());
            Some(Bound::nat(&if is_small { expr - expr.constant().clone() } else { expr.clone() }))
        };
        self.compose(&mut { raised }).unwrap_or_else(|| self.clone())
    }

    /// One of `log2(e)` and `log2(-e)` is zero, so the logarithm of the magnitude covers both.
    fn merge_opposite_logarithms(self) -> Bound {
        if !self.terms.iter().any(|(monomial, _)| matches!(monomial[..], [Atom::Log(_)])) {
            return self;
        }
        let mut terms = self.terms.clone();
        for (monomial, factor) in &mut terms {
            let [Atom::Log(inner)] = &monomial[..] else { continue };
            let Some(expr) = inner.as_nat() else { continue };
            let mirror = Bound::nat(&-expr);
            let opposite = [Atom::Log(mirror.clone())];
            if let Some((_, other)) = self.terms.iter().find(|(other, _)| *other == opposite) {
                *factor = Ord::max(&*factor, other) * &Rational::new(1, 2);
                *monomial = vec![Atom::Log(inner.add(&mirror))];
            }
        }
        Bound::from_terms(terms)
    }
}

fn plain(atom: &Atom) -> Bound {
    match atom {
        Atom::Nat(expr) => {
            let offset = expr.constant();
            if offset.signum() > 0 && *offset <= Int::from(SMALL_OFFSET) {
                Bound::nat(&(expr - offset.clone())).add(&Bound::number(offset.clone().into()))
            } else {
                Bound::atom(atom.clone())
            }
        }
        Atom::Sqrt(inner) => inner.simplified().sqrt(),
        Atom::Log(inner) => inner.simplified().without_deductions().log2(),
        // Rounding an exponent would multiply the bound.
        Atom::Power(..) | Atom::Cost(_) => Bound::atom(atom.clone()),
    }
}

fn round(coefficient: &Rational) -> Rational {
    if *coefficient.denominator() <= Int::from(6) {
        return coefficient.clone();
    }
    let steps = Int::from(if *coefficient > Rational::from(2) { 2 } else { FINEST_FRACTION });
    Rational::new((coefficient * &Rational::from(steps.clone())).ceil(), steps)
}

/// A monomial that is at least both of these, if their atoms fit.
fn cover(left: &Monomial, right: &Monomial, fit: fn(&Atom, &Atom) -> bool) -> Option<Monomial> {
    if left.len() != right.len() || !left.iter().zip(right).all(|(a, b)| fit(a, b)) {
        return None;
    }
    let mut covering: Monomial = left.iter().zip(right).map(|(a, b)| greater(a, b)).collect();
    covering.sort();
    Some(covering)
}

/// A hash that monomials which are alike share, and so does the one that covers them.
fn family(monomial: &Monomial) -> u64 {
    let hash = |atom: &Atom| match atom {
        Atom::Nat(expr) => FxBuildHasher.hash_one(expr.terms()),
        Atom::Cost(name) => FxBuildHasher.hash_one(name),
        Atom::Sqrt(_) | Atom::Log(_) | Atom::Power(..) => 1,
    };
    monomial.iter().map(hash).fold(0, u64::wrapping_add)
}

fn alike(left: &Atom, right: &Atom) -> bool {
    let near = |a: &LinExpr, b: &LinExpr| (a.constant() - b.constant()).abs() <= Int::from(NEAR);
    match (left, right) {
        (Atom::Nat(a), Atom::Nat(b)) => a.terms() == b.terms() && near(a, b),
        (Atom::Log(a), Atom::Log(b)) | (Atom::Sqrt(a), Atom::Sqrt(b)) => {
            a.signed_sizes() == b.signed_sizes()
        }
        _ => left == right,
    }
}

/// The greater of two logarithms is the logarithm of the greater argument, whatever they read.
fn joinable(left: &Atom, right: &Atom) -> bool {
    matches!((left, right), (Atom::Log(_), Atom::Log(_))) || alike(left, right)
}

fn greater(left: &Atom, right: &Atom) -> Atom {
    match (left, right) {
        (Atom::Nat(a), Atom::Nat(b)) if a.constant() < b.constant() => right.clone(),
        (Atom::Log(a), Atom::Log(b)) => Atom::Log(Bound::max(a, b)),
        (Atom::Sqrt(a), Atom::Sqrt(b)) => Atom::Sqrt(Bound::max(a, b)),
        _ => left.clone(),
    }
}

#[cfg(test)]
mod tests {
    use bytebound_polyhedra::Var;

    use super::*;

    #[test]
    fn each_of_many_terms_merges_with_the_one_that_is_alike() {
        let terms = |offset: i64| {
            let size = Bound::nat(&(Var(0) - offset));
            (0..5000).map(move |callee| size.mul(&Bound::unknown_cost(&format!("f{callee}"))))
        };
        let merged = Bound::sum(terms(1).chain(terms(0)));
        assert_eq!(merged, Bound::sum(terms(0)).scale(&Rational::from(2)));
    }
}
