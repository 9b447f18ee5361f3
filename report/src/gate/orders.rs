//! Costs that grow faster by their proved bounds, where the breakdown cannot decide.
//!
//! A bound may rise because it became less exact, or by a factor that the gate lets pass. So a rise
//! counts only if it is to an exponential, or if the code has a new nest or recursion to show for it.

use std::collections::BTreeSet;

use super::sides::{Method, Pair, Sides};
use super::{Entry, EntryKind};
use crate::open::Callees;
use crate::{Growth, Role, StepKind, Term, diff};

fn is_exponential(method: Method) -> bool {
    method.bound().is_some_and(|bound| bound.class.parse() == Ok(Growth::Exponential))
}

/// Whether more independent sizes multiply each other than before.
pub(super) fn has_risen(old: Method, new: Method) -> bool {
    let degree =
        |method: Method| method.bound()?.independent_degree().filter(|_| !is_exponential(method));
    degree(old).zip(degree(new)).is_some_and(|(before, after)| after > before)
}

fn undecided_nests(method: Method<'_>) -> impl Iterator<Item = &Term> {
    let is_nest = |term: &&Term| {
        let depth =
            term.steps.iter().filter(|step| step.role.is_some_and(|role| role != Role::Text));
        term.count(Role::Undecided) > 0 && depth.count() >= 2
    };
    method.details.breakdown.iter().filter(is_nest)
}

/// Whether the method is dearer, and the term that shows it.
fn judge<'r>(sides: &Sides, Pair { old, new }: Pair<'r>) -> Option<Option<&'r Term>> {
    let bound = new.bound()?;
    if is_exponential(new) {
        // A walk of a tree is exponential in its depth, and linear in its nodes.
        let is_of_number = !["depth(", "nodes("].iter().any(|size| bound.order().contains(size));
        let was_polynomial = old.is_none_or(|old| !is_exponential(old));
        let has_moved = old.is_none() && sides.removed.iter().any(|old| is_exponential(*old));
        let recurses =
            |term: &&Term| term.steps.first().is_some_and(|step| step.kind == StepKind::Recursion);
        let recursion = new.details.breakdown.iter().find(recurses);
        let is_shown = recursion.is_some() || old.is_some_and(|old| old.report.bound.is_some());
        return (is_of_number && was_polynomial && is_shown && !has_moved).then_some(recursion);
    }
    let old = old.filter(|old| has_risen(*old, new))?;
    let is_product = bound.independent_degree() >= Some(2);
    match &*sides.new.report.metric {
        "instructions" if is_product && undecided_nests(old).next().is_none() => {
            undecided_nests(new).next().map(Some)
        }
        "instructions" => None,
        // Under a partial bound the calls may only have come into view.
        metric if metric.starts_with("calls:") => {
            let is_counted = !old.details.repeated_calls.is_empty();
            (old.report.bound.as_ref().is_some_and(|own| !own.is_open()) && !is_counted)
                .then_some(None)
        }
        _ => is_product.then_some(None),
    }
}

fn entry(pair: Pair) -> Entry {
    let (report, before) = (pair.new.report, pair.old.map_or("absent".to_owned(), Method::order));
    Entry::new(EntryKind::Dearer, &report.id, report.source.clone(), [before, pair.new.order()])
}

/// Of the methods that are not `named` yet. One that only calls a dearer one goes with that.
pub(super) fn dearer(sides: &Sides, named: &BTreeSet<String>) -> Vec<Entry> {
    let callees = Callees::of(&sides.new.report);
    let judged = sides.changed().filter(|pair| !named.contains(&pair.new.report.id));
    let judged: Vec<_> = judged.filter_map(|pair| Some((pair, judge(sides, pair)?))).collect();
    let calls = |pair: Pair, id: &str| {
        pair.new.report.calls.iter().any(|call| call.method == id && id != pair.new.report.id)
    };
    let (mut entries, mut callers) = (Vec::new(), Vec::new());
    for &(pair, term) in &judged {
        let is_caller = |other: &(Pair, _)| {
            calls(pair, &other.0.new.report.id)
                && other.0.is_edited()
                && !calls(other.0, &pair.new.report.id)
        };
        if named.iter().any(|id| calls(pair, id)) {
            continue;
        } else if !pair.is_edited() || judged.iter().any(is_caller) {
            callers.push(pair);
            continue;
        }
        let because = pair.old.map(|old| diff::blame(old.report, pair.new.report, &callees));
        entries.push(match term {
            Some(term) => entry(pair).of_term(term),
            None => Entry { because: because.unwrap_or_default(), ..entry(pair) },
        });
    }
    while let Some((at, root)) = callers.iter().enumerate().find_map(|(at, caller)| {
        Some((at, entries.iter().position(|own| own.methods().any(|id| calls(*caller, id)))?))
    }) {
        entries[root].affects.push(callers.remove(at).new.report.id.clone());
    }
    entries
}

/// The edited methods whose order has more terms or a higher class, by full or partial bounds.
pub(super) fn notes(sides: &Sides) -> impl Iterator<Item = Entry> {
    let height = |method: Method| {
        let bound = method.bound()?;
        Some((bound.class.parse::<Growth>().ok()?, bound.order().matches(" + ").count()))
    };
    let is_higher = move |pair: &Pair| {
        pair.old.and_then(height).zip(height(pair.new)).is_some_and(|(old, new)| new > old)
    };
    sides.changed().filter(|pair| pair.is_edited()).filter(is_higher).map(entry)
}
