//! Shows that one bound is at most another, for all sizes.
//!
//! Both are multiplied out, the lower one upwards and the upper one exactly. Each term of the lower
//! must then be paid from the coefficients of terms that are at least as great, factor by factor.

use bytebound_polyhedra::{LinExpr, Rational, Var};

use super::{Atom, Bound, Monomial};

/// Tells the sizes that are never negative.
pub(super) type Naturals<'a> = &'a dyn Fn(Var) -> bool;

/// Multiplying out stops here, and the answer is then no.
const MOST_TERMS: usize = 4096;

pub(super) fn is_natural(expr: &LinExpr, naturals: Naturals) -> bool {
    expr.constant().signum() >= 0
        && expr.terms().iter().all(|(var, k)| k.signum() > 0 && naturals(*var))
}

impl Bound {
    /// False where it is not so, and also where that cannot be shown.
    pub fn is_at_most(&self, limit: &Bound, naturals: Naturals) -> bool {
        let Some(upper) = limit.expanded(&|expr| is_natural(expr, naturals)) else { return false };
        let is_kept = |expr: &LinExpr| {
            let mut atoms = upper.terms.iter().flat_map(|(monomial, _)| monomial);
            atoms.any(|atom| matches!(atom, Atom::Nat(own) if own.terms() == expr.terms() && own.constant() >= expr.constant()))
        };
        let Some(mut lower) = self.expanded(&|expr| !is_kept(expr)) else { return false };
        let mut funds = upper.terms;
        lower.terms.sort_by_key(|(monomial, _)| std::cmp::Reverse(monomial.len()));
        funds.sort_by_key(|(monomial, _)| monomial.len());
        lower.terms.into_iter().all(|(monomial, mut owed)| {
            for (_, fund) in
                funds.iter_mut().filter(|(above, _)| covers(above, &monomial, naturals))
            {
                let paid = Ord::min(&owed, &*fund).clone();
                (owed, *fund) = (&owed - &paid, &*fund - &paid);
            }
            owed.is_zero()
        })
    }

    /// With each chosen `nat(a + b)` replaced by `nat(a) + nat(b)`, which is no less.
    fn expanded(&self, splits: &dyn Fn(&LinExpr) -> bool) -> Option<Bound> {
        let mut sum = Vec::new();
        for (monomial, coefficient) in &self.terms {
            let mut product = vec![(Monomial::new(), coefficient.clone())];
            for atom in monomial {
                let parts: Vec<(Monomial, Rational)> = match atom {
                    Atom::Nat(expr) if splits(expr) => {
                        let sized = expr.terms().iter().map(|(var, k)| *var * k.clone());
                        sized
                            .chain([expr.constant().clone().into()])
                            .flat_map(|part| Bound::nat(&part).terms)
                            .collect()
                    }
                    _ => Bound::atom(atom.clone()).terms,
                };
                if sum.len() + product.len() * parts.len() > MOST_TERMS {
                    return None;
                }
                let times = |(left, a): &(Monomial, Rational)| {
                    parts
                        .iter()
                        .map(|(right, b)| ([&left[..], right].concat(), a * b))
                        .collect::<Vec<_>>()
                };
                product = product.iter().flat_map(times).collect();
            }
            sum.extend(product);
        }
        sum.iter_mut().for_each(|(monomial, _)| monomial.sort());
        Some(Bound::from_terms(sum))
    }
}

fn covers(above: &Monomial, below: &Monomial, naturals: Naturals) -> bool {
    let (mut spare, mut matched): (Vec<&Atom>, Vec<&Atom>) = (above.iter().collect(), Vec::new());
    for atom in below {
        match spare.iter().position(|other| is_below(atom, other, naturals)) {
            Some(at) => matched.push(spare.remove(at)),
            None => return false,
        }
    }
    // A power is at least 1, and a whole number is at most its square.
    spare.iter().all(|atom| {
        matches!(atom, Atom::Power(..)) || matches!(atom, Atom::Nat(_)) && matched.contains(atom)
    })
}

fn is_below(low: &Atom, high: &Atom, naturals: Naturals) -> bool {
    match (low, high) {
        (Atom::Nat(a), Atom::Nat(b)) => is_natural(&(b - a), naturals),
        (Atom::Log(a), Atom::Log(b)) | (Atom::Sqrt(a), Atom::Sqrt(b)) => a.is_at_most(b, naturals),
        (Atom::Power(p, a), Atom::Power(q, b)) => p <= q && a.is_at_most(b, naturals),
        _ => low == high,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `n` and `m` may be negative, and `len(a)` may not. None if the limit is refused.
    fn within(bound: &str, limit: &str) -> Option<bool> {
        let size =
            |name: &str| ["len(a)", "n", "m"].iter().position(|own| *own == name).map(Var::at);
        let naturals = |var: Var| var.index() == 0;
        let limit = Bound::parse_limit(limit, size, &naturals).ok()?;
        Some(Bound::parse(bound, size).unwrap().is_at_most(&limit, &naturals))
    }

    #[test]
    fn a_limit_holds_for_all_sizes() {
        assert_eq!(within("9 + 9*nat(len(a) - 1)", "9*len(a) + 9"), Some(true));
        assert_eq!(within("5 + 3*nat(n) + nat(n)^2", "4*n*n + 5"), Some(true));
        assert_eq!(within("nat(n - m)*log2(len(a))", "nat(n - m)*log2(len(a) + 1)"), Some(true));
        assert_eq!(within("10 + nat(n)", "9 + 100*nat(n)"), Some(false));
        assert_eq!(within("nat(n - m)", "nat(n)"), Some(false));
        assert_eq!(within("len(a)", "len(a)*log2(len(a))"), Some(false));
    }

    #[test]
    fn a_limit_is_never_rounded_up() {
        for limit in ["n", "len(a)^2 - 1", "n*m", "n^3", "min(len(a), 1)", "2^n", "sqrt(2)"] {
            assert_eq!(within("0", limit), None, "{limit}");
        }
    }
}
