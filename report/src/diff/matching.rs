//! Decides which method of one report is which of another.
//!
//! Compilers number lambdas and anonymous classes in order, so an equal id does not mean the same
//! code. Among methods whose ids differ only in such numbers, those with equal results are paired
//! first, and then the rest in the order of the source.

use std::collections::{BTreeMap, BTreeSet};

use super::conditions;
use crate::{ExtendedReport, Growth, MethodReport, Report, names};

/// Positions in the old and the new report's methods. Each position is in one pair.
type Pairs = Vec<(Option<usize>, Option<usize>)>;

pub(crate) fn pairs(old: &Report, new: &Report) -> Pairs {
    pairs_with(old, new, &|_, _| false)
}

/// Methods with the same instructions are paired first, if the reports have fingerprints.
pub(crate) fn pairs_by_code(old: &ExtendedReport, new: &ExtendedReport) -> Pairs {
    pairs_with(&old.report, &new.report, &|before, after| {
        let hashes =
            old.details(before).fingerprint.as_ref().zip(new.details(after).fingerprint.as_ref());
        hashes.is_some_and(|(before, after)| before.own == after.own)
    })
}

type Likeness<'l> = &'l dyn Fn(&MethodReport, &MethodReport) -> bool;

fn pairs_with(old: &Report, new: &Report, is_identical: Likeness) -> Pairs {
    let mut namesakes: BTreeMap<String, [Vec<usize>; 2]> = BTreeMap::new();
    for (side, report) in [old, new].into_iter().enumerate() {
        for (position, method) in report.methods.iter().enumerate() {
            namesakes.entry(names::stable(&method.id)).or_default()[side].push(position);
        }
    }
    let mut pairs = Vec::new();
    for [mut olds, mut news] in namesakes.into_values() {
        for (positions, report) in [(&mut olds, old), (&mut news, new)] {
            positions.sort_by_key(|at| report.methods[*at].source.as_ref().map(|s| s.line));
        }
        for alike in [is_identical, &same_bound, &same_result, &|_, _| true] {
            let paired = pair_off(&mut olds, &mut news, |before, after| {
                alike(&old.methods[*before], &new.methods[*after])
            });
            pairs.extend(paired.into_iter().map(|(before, after)| (Some(before), Some(after))));
        }
        pairs.extend(olds.into_iter().map(|before| (Some(before), None)));
        pairs.extend(news.into_iter().map(|after| (None, Some(after))));
    }
    pairs
}

/// Reports that do not are hardly of the same code.
pub fn share_a_method(old: &Report, new: &Report) -> bool {
    let known: BTreeSet<_> = old.methods.iter().map(|method| names::stable(&method.id)).collect();
    new.methods.iter().any(|method| known.contains(&names::stable(&method.id)))
}

fn same_bound(old: &MethodReport, new: &MethodReport) -> bool {
    old.bound == new.bound && same_result(old, new)
}

fn same_result(old: &MethodReport, new: &MethodReport) -> bool {
    (old.verdict, old.conditions.len()) == (new.verdict, new.conditions.len())
        && Growth::of(old).zip(Growth::of(new)).is_none_or(|(before, after)| before == after)
        && conditions::gained(old, new).is_empty()
}

/// Takes out of both lists the pairs that are alike, each time with the first old item that fits.
pub(super) fn pair_off<T: Copy>(
    olds: &mut Vec<T>,
    news: &mut Vec<T>,
    alike: impl Fn(&T, &T) -> bool,
) -> Vec<(T, T)> {
    let mut pairs = Vec::new();
    news.retain(|new| {
        let partner = olds.iter().position(|old| alike(old, new));
        pairs.extend(partner.map(|at| (olds.remove(at), *new)));
        partner.is_none()
    });
    pairs
}
