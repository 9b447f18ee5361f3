//! Turns "these tokens are not negative wherever these facts hold" into linear demands.
//!
//! Each fact says that an integer expression `f` is not negative. Then no product of binomial
//! coefficients `C(f, k)` is negative either, nor any sum of such products with unknown factors. The
//! tokens must be such a sum. For degree 1 this is Farkas' lemma and loses nothing; above it, it is
//! Handelman's, in the basis of Hoffmann, Aehlig and Hofmann (2011).

use std::collections::BTreeSet;

use bytebound_polyhedra::{Budget, Constraint, Exhausted, LinExpr, Var};

use crate::amount::Amount;
use crate::ledger::Ledger;
use crate::numbers::Numbers;
use crate::rejection::Site;
use crate::tokens::Tokens;

const MOST_PRODUCTS: usize = 1_000;

/// Tokens of this degree with new unknowns, which are not negative wherever the facts hold.
pub(crate) fn template(
    ledger: &mut Ledger,
    numbers: &Numbers,
    degree: usize,
    budget: &Budget,
) -> Result<Tokens, Exhausted> {
    let facts = numbers.minimal(budget)?.into_iter().filter(|fact| !fact.is_equality);
    let factors: Vec<LinExpr> = facts.map(|fact| fact.expr).collect();
    let mut tokens = Tokens::from(Amount::of(ledger.reserve(1)));
    tokens.add(&combination(ledger, &factors, factors.len(), degree, budget)?);
    Ok(tokens)
}

pub(crate) fn demand(
    ledger: &mut Ledger,
    mut tokens: Tokens,
    numbers: &Numbers,
    site: Site,
    budget: &Budget,
) -> Result<(), Exhausted> {
    if !numbers.is_possible(budget)? {
        return Ok(());
    }
    let facts = if tokens.degree() == 0 { Vec::new() } else { numbers.minimal(budget)? };
    if facts.iter().any(|fact| fact.truth() == Some(false)) {
        return Ok(());
    }
    let mut factors = without_equalities(facts, &mut tokens);
    retain_connected(&mut factors, tokens.vars());
    let naturals = shift_to_naturals(&mut factors, &mut tokens);
    // The products of naturals alone need no unknowns, since they are a basis.
    let leading = factors.len();
    factors.extend(naturals.iter().copied().map(LinExpr::from));
    tokens.subtract(&combination(ledger, &factors, leading, tokens.degree(), budget)?);
    while let Some((monomial, amount)) = tokens.terms.iter().max_by_key(|(own, _)| own.len()) {
        budget.spend(tokens.terms.len() as u64)?;
        let (monomial, amount) = (monomial.clone(), amount.clone());
        if !monomial.iter().all(|var| naturals.contains(var)) {
            ledger.demand(Amount::default().minus(&amount), site);
        }
        ledger.demand(amount.clone(), site);
        // The falling factorial with this leading term.
        let product =
            monomial.iter().enumerate().fold(Tokens::from(amount), |product, (at, var)| {
                let earlier = monomial[..at].iter().filter(|other| *other == var).count();
                product.times(&(LinExpr::from(*var) - earlier as i64))
            });
        tokens.subtract(&product);
    }
    Ok(())
}

/// The sum of the products up to this degree that have one of the `leading` first factors, each
/// times a new unknown.
fn combination(
    ledger: &mut Ledger,
    factors: &[LinExpr],
    leading: usize,
    degree: usize,
    budget: &Budget,
) -> Result<Tokens, Exhausted> {
    // Each is a sorted list of positions in `factors`.
    let mut products: Vec<Vec<usize>> = (0..leading).map(|at| vec![at]).collect();
    let (mut sum, mut next) = (Tokens::default(), 0);
    while let Some(product) = products.get(next).filter(|own| own.len() <= degree).cloned() {
        next += 1;
        if next > MOST_PRODUCTS {
            return Err(Exhausted);
        }
        let start = Tokens::from(Amount::of(ledger.reserve(1)));
        let powers = product.chunk_by(|a, b| a == b);
        let term = powers.fold(start, |term, run| term.times_choose(&factors[run[0]], run.len()));
        budget.spend((next * term.terms.len()) as u64)?;
        sum.add(&term);
        let later = product[product.len() - 1]..factors.len();
        products.extend(later.map(|at| [&product[..], &[at]].concat()));
    }
    Ok(sum)
}

/// Substitutes what the equalities define, and returns the expressions that are not negative.
fn without_equalities(mut facts: Vec<Constraint>, tokens: &mut Tokens) -> Vec<LinExpr> {
    let defined =
        |fact: &Constraint| fact.expr.vars().find_map(|var| Some((var, fact.solved_for(var)?)));
    while let Some((var, value)) = facts.iter().find_map(defined) {
        tokens.replace(var, &value);
        facts.iter_mut().for_each(|fact| _ = fact.expr.replace(var, &value));
    }
    facts.iter().flat_map(Constraint::inequalities).map(|side| side.expr).collect()
}

/// Drops the expressions that no chain of shared variables links to `vars`.
fn retain_connected(factors: &mut Vec<LinExpr>, mut vars: BTreeSet<Var>) {
    let mut others = std::mem::take(factors);
    while let Some(at) = others.iter().position(|own| own.vars().any(|var| vars.contains(&var))) {
        let factor = others.remove(at);
        vars.extend(factor.vars());
        factors.push(factor);
    }
}

/// Lets each variable with a constant limit stand for its distance from it, and returns those.
fn shift_to_naturals(factors: &mut Vec<LinExpr>, tokens: &mut Tokens) -> BTreeSet<Var> {
    let mut naturals = BTreeSet::new();
    let limit = |factor: &LinExpr, naturals: &BTreeSet<Var>| match factor.terms() {
        [(var, sign)] if sign.is_unit() && !naturals.contains(var) => {
            let mut value = LinExpr::default();
            value.add_scaled(
                &(LinExpr::from(*var) - LinExpr::from(factor.constant().clone())),
                sign,
            );
            Some((*var, value))
        }
        _ => None,
    };
    while let Some((at, (var, value))) =
        factors.iter().enumerate().find_map(|(at, own)| Some((at, limit(own, &naturals)?)))
    {
        factors.remove(at);
        naturals.insert(var);
        if value.as_var().is_none() {
            tokens.replace(var, &value);
            for factor in factors.iter_mut() {
                *factor =
                    factor.substitute(|own| if own == var { value.clone() } else { own.into() });
            }
        }
    }
    naturals
}
