//! Linear consequences of products: those of McCormick (1976), and tangents of squares.
//!
//! Where the guard gives `(left - a) * (right - b)` a sign, for constants `a` and `b`, multiplying
//! out gives a linear fact about the product. Each comes with a [`Lemma`] for the checker.

use bytebound_clauses::{Equation, Product};
use bytebound_polyhedra::{Budget, Constraint, Exhausted, Int, LinExpr};

use crate::premise::Premise;
use crate::proof::Lemma;
use crate::system::is_modest;

/// Adds facts about the equation's products to its guard, and returns the reasons for them.
pub fn learn(equation: &mut Equation, budget: &Budget) -> Result<Vec<Lemma>, Exhausted> {
    let mut lemmas = Vec::new();
    for (product, factors @ Product { left, right, .. }) in equation.products.iter().enumerate() {
        let mut premise = Premise::new(&equation.guard, budget);
        let (lefts, rights) = (bounds(left, &mut premise)?, bounds(right, &mut premise)?);
        let mut found = Vec::new();
        for (a, left_sign) in &lefts {
            found.extend(rights.iter().map(|(b, sign)| (a.clone(), b.clone(), left_sign * sign)));
        }
        if premise.entails(&Constraint::eq(left, right))? {
            // No integer lies between two that are next to each other.
            let near = [(Int::ZERO, 1), (Int::ZERO, -1)].into_iter().chain(lefts);
            found.extend(near.map(|(a, side)| (&a + &side.into(), a, 1)));
        }
        for (a, b, sign) in found {
            equation.guard.push(Constraint::ge(factors.around(&a, &b) * sign, 0));
            lemmas.push(Lemma { product, a, b, sign });
        }
    }
    Ok(lemmas)
}

/// Each constant bound of a factor, with the sign that the factor minus the bound has.
fn bounds(factor: &LinExpr, premise: &mut Premise) -> Result<Vec<(Int, i64)>, Exhausted> {
    let both = [(premise.least(factor)?, 1), (premise.greatest(factor)?, -1)];
    Ok(both
        .into_iter()
        .filter_map(|(bound, sign)| Some((bound.filter(is_modest)?, sign)))
        .collect())
}
