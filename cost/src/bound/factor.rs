//! A bound as a report writes it: short enough to read.
//!
//! A long sum is factored, by the atom that saves most each time. That is exact, unless the bound has
//! unknown costs: a loop's callees then mostly appear both with and without its size, so `a + n*b`
//! becomes `(1 + n)*b` wherever `b` covers `a`, which adds one round. If the names of the unknown costs
//! are too long even then, those of one class or package become one term, such as `cost("java.io.*")`.

use std::collections::BTreeMap;

use bytebound_clauses::Param;
use bytebound_polyhedra::{LinExpr, Var};

use super::compare::is_natural;
use super::{Atom, Bound, print};

/// A formula up to this long stays a plain sum.
const SHORT: usize = 60;
const LONGEST: usize = 2_000;

impl Bound {
    /// Its formula, and the bound that the formula spells, which is no less and of the same class.
    pub fn written(&self, names: &[Param]) -> (String, Bound) {
        let bound = self.with_plain_sums(names);
        let plain = bound.display(names);
        if plain.len() <= SHORT {
            return (plain, bound);
        }
        let mut best = bound.factored(names, !bound.unknown_costs().is_empty());
        let deepest = bound.unknown_costs().iter().map(|name| name.matches('.').count()).max();
        for parts in (0..=deepest.unwrap_or(0)).rev() {
            if best.0.len() <= LONGEST {
                break;
            }
            best = bound.with_costs_by_prefix(parts).factored(names, true);
        }
        best
    }

    /// Multiplies out each `nat(e)` whose `e` is a sum of lengths, if that leaves few terms.
    fn with_plain_sums(&self, names: &[Param]) -> Bound {
        let naturals = |var: Var| names.get(var.index()).is_some_and(|param| param.natural);
        let apart = |expr: &LinExpr, is_factor: bool| {
            if !is_factor || !is_natural(expr, &naturals) {
                return Some(Bound::nat(expr));
            }
            let sized = expr.terms().iter().map(|(var, factor)| *var * factor.clone());
            Some(Bound::sum(
                sized.chain([expr.constant().clone().into()]).map(|part| Bound::nat(&part)),
            ))
        };
        let plain = self.compose_factors(&mut { apart });
        plain
            .filter(|own| own.display(names).len() < self.display(names).len())
            .unwrap_or_else(|| self.clone())
    }

    /// Gives one term to the unknown costs whose names start with the same `parts` parts.
    fn with_costs_by_prefix(&self, parts: usize) -> Bound {
        let prefix = |name: &str| name.split_inclusive('.').take(parts).collect::<String>();
        let mut counts = BTreeMap::<String, usize>::new();
        self.unknown_costs()
            .into_iter()
            .for_each(|name| *counts.entry(prefix(name)).or_default() += 1);
        let renamed = |atom: &Atom| match atom {
            Atom::Cost(name) if counts[&prefix(name)] > 1 => {
                Atom::Cost(format!("{}*", prefix(name)).into())
            }
            _ => atom.clone(),
        };
        let term = |(monomial, factor): &(Vec<Atom>, _)| {
            let mut monomial: Vec<Atom> = monomial.iter().map(renamed).collect();
            monomial.sort();
            (monomial, Clone::clone(factor))
        };
        Bound::from_terms(self.terms.iter().map(term).collect())
    }

    fn factored(&self, names: &[Param], may_round: bool) -> (String, Bound) {
        let (mut rest, mut parts) = (self.clone(), Vec::new());
        while let Some(atom) = rest.commonest_atom(names) {
            let (inner, others) = rest.divided_by(&atom);
            let (text, inner) = inner.factored(names, may_round);
            let (mut factor, mut name) = (Bound::atom(atom.clone()), print::atom(&atom, names));
            let uncovered = others.less(&inner);
            let saving = others.display(names).len().saturating_sub(uncovered.display(names).len());
            rest = others;
            if may_round && saving > SHORT / 4 {
                (factor, name, rest) =
                    (factor.add(&Bound::constant(1)), format!("(1 + {name})"), uncovered);
            }
            let text =
                if is_sum(&text) { format!("{name}*({text})") } else { format!("{text}*{name}") };
            parts.push((text.trim_start_matches("1*").to_owned(), factor.exact_product(&inner)));
        }
        parts.extend((!rest.is_zero() || parts.is_empty()).then(|| (rest.display(names), rest)));
        parts.reverse();
        let (texts, bounds): (Vec<String>, Vec<Bound>) = parts.into_iter().unzip();
        (
            texts.join(" + "),
            Bound::from_terms(bounds.into_iter().flat_map(|own| own.terms).collect()),
        )
    }

    /// The atom that is best taken out. Sizes go first, so that a formula reads loop by loop.
    fn commonest_atom(&self, names: &[Param]) -> Option<Atom> {
        let mut counts = BTreeMap::<&Atom, usize>::new();
        for (monomial, _) in &self.terms {
            monomial
                .chunk_by(|a, b| a == b)
                .for_each(|run| *counts.entry(&run[0]).or_default() += 1);
        }
        let saving = |(atom, count): &(&Atom, usize)| {
            let saved = (count - 1) * print::atom(atom, names).len();
            (!matches!(atom, Atom::Cost(_)), saved)
        };
        counts
            .into_iter()
            .filter(|(_, count)| *count > 1)
            .max_by_key(saving)
            .map(|(atom, _)| atom.clone())
    }

    /// The terms that have this factor, without it, and the other terms.
    fn divided_by(&self, atom: &Atom) -> (Bound, Bound) {
        let (mut with, without): (Vec<_>, Vec<_>) =
            self.terms.iter().cloned().partition(|(own, _)| own.contains(atom));
        for (monomial, _) in &mut with {
            if let Some(at) = monomial.iter().position(|own| own == atom) {
                monomial.remove(at);
            }
        }
        (Bound::from_terms(with), Bound { terms: without })
    }

    /// What `other` does not cover, term by term.
    fn less(&self, other: &Bound) -> Bound {
        let left = self.terms.iter().filter_map(|(monomial, own)| {
            let covered = other.terms.iter().find(|(known, _)| known == monomial);
            let left = covered.map_or(own.clone(), |(_, covered)| own - covered);
            (left.signum() > 0).then(|| (monomial.clone(), left))
        });
        Bound { terms: left.collect() }
    }
}

fn is_sum(text: &str) -> bool {
    let mut depth = 0;
    text.chars().any(|next| {
        depth += i32::from(next == '(') - i32::from(next == ')');
        depth == 0 && next == '+'
    })
}
