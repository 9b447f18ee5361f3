//! The bounds that are linear but for `nat`.

use bytebound_polyhedra::{LinExpr, Rational};

use super::{Atom, Bound};

/// `constant + k * nat(e) + ..`, with no negative number in front.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Piecewise {
    pub constant: Rational,
    pub terms: Vec<(Rational, LinExpr)>,
}

impl Piecewise {
    pub fn bound(&self) -> Bound {
        let terms = self.terms.iter().map(|(factor, expr)| Bound::nat(expr).scale(factor));
        Bound::sum(terms.chain([Bound::number(self.constant.clone())]))
    }
}

impl Bound {
    /// Its value where each unknown cost is 1. None unless that is piecewise linear, and no term has
    /// two unknown costs. The bound is then at most this times one more than the sum of those costs.
    pub fn piecewise(&self) -> Option<Piecewise> {
        let mut found = Piecewise::default();
        for (monomial, factor) in &self.terms {
            match &monomial[..] {
                [] | [Atom::Cost(_)] => found.constant = &found.constant + factor,
                [Atom::Nat(expr)] | [Atom::Nat(expr), Atom::Cost(_)] => {
                    found.terms.push((factor.clone(), expr.clone()));
                }
                _ => return None,
            }
        }
        Some(found)
    }
}
