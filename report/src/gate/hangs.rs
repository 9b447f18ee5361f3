//! New hangs, and new loops that look endless.

use std::collections::BTreeMap;

use super::sides::{Method, Pair, Sides, has_fingerprints};
use super::{Entry, EntryKind};
use crate::{MethodReport, Verdict, diff, names};

/// The method that holds the endless loop, and the offset of that loop.
fn root(method: &MethodReport) -> (&str, Option<u32>) {
    method.cause.as_ref().map_or((&method.id, None), |cause| (&cause.method, cause.offset))
}

fn hangs_itself(method: Method) -> bool {
    method.report.verdict == Verdict::Diverges && root(method.report).0 == method.report.id
}

/// Whether one method may be the other, moved or with another signature.
fn is_namesake(old: Method, new: Method) -> bool {
    let [old, new] = [old, new].map(|method| names::stable(&method.report.id));
    let ((old_class, old_name, old_type), (class, name, ty)) =
        (names::split(&old), names::split(&new));
    [old_class == class, old_name == name, old_type == ty].into_iter().filter(|same| *same).count()
        >= 2
}

/// Whether the method is new, and takes the place of one of which `had_fault` holds.
fn inherits(sides: &Sides, pair: Pair, had_fault: impl Fn(Method) -> bool) -> bool {
    let is_source = |old: &Method| had_fault(*old) && is_namesake(*old, pair.new);
    // A loop that is extracted leaves behind a caller that no longer holds it.
    let has_lost_it = |caller: Pair| {
        let is_near = names::split(&caller.new.report.id).0 == names::split(&pair.new.report.id).0;
        is_near && caller.old.is_some_and(&had_fault) && !had_fault(caller.new)
    };
    pair.old.is_none() && (sides.removed.iter().any(is_source) || sides.changed().any(has_lost_it))
}

pub(super) fn hangs(sides: &Sides) -> Vec<Entry> {
    let is_dated = !has_fingerprints(sides.old);
    let is_new = |pair: &Pair| {
        let report = pair.new.report;
        if report.verdict != Verdict::Diverges || pair.new.is_deliberate() {
            return false;
        }
        let holder = sides.find(root(report).0);
        // Finding an input for an old loop is luck, and no fault of the change.
        let is_old_loop = holder.is_none_or(|holder| {
            let had_it = holder.old.is_some_and(|old| old.report.verdict == Verdict::Diverges);
            had_it || holder.is_same_code() || inherits(sides, holder, hangs_itself)
        });
        match pair.old.map(|old| old.report.verdict) {
            Some(Verdict::Diverges) => false,
            Some(Verdict::Terminates) => true,
            Some(Verdict::Conditional) => !is_old_loop,
            Some(Verdict::Unknown) => {
                !is_dated && !is_old_loop && holder.is_some_and(Pair::is_edited)
            }
            None => !is_old_loop,
        }
    };
    let mut groups: BTreeMap<_, Vec<Pair>> = BTreeMap::new();
    for pair in sides.changed().filter(is_new) {
        groups.entry(root(pair.new.report)).or_default().push(pair);
    }
    let entry = |mut group: Vec<Pair>| {
        group.sort_by_key(|pair| (pair.new.is_numbered(), !hangs_itself(pair.new)));
        let (Pair { old, new: Method { report, .. } }, others) = (group[0], &group[1..]);
        let before = old.map_or("absent".to_owned(), |old| old.report.verdict.to_string());
        let source = report.cause.as_ref().and_then(|cause| cause.source.clone());
        let states = [before, report.verdict.to_string()];
        let mut entry =
            Entry::new(EntryKind::Hangs, &report.id, source.or(report.source.clone()), states);
        entry.because = diff::reasons_of_hang(report);
        entry.affects = others.iter().map(|pair| pair.new.report.id.clone()).collect();
        entry
    };
    groups.into_values().map(entry).collect()
}

pub(super) fn suspects(sides: &Sides) -> Vec<Entry> {
    let is_dated = !has_fingerprints(sides.old);
    let is_suspect = |method: Method| !method.details.suspects.is_empty() || hangs_itself(method);
    let entry = |pair: Pair| {
        let Method { report, details } = pair.new;
        let is_known = |old: Method| {
            old.report.verdict == Verdict::Diverges
                || is_dated && old.report.verdict == Verdict::Unknown
                || old.details.suspects.len() >= details.suspects.len()
        };
        let known = pair.old.map_or(&[][..], |old| &old.details.suspects);
        let mut found = details.suspects.iter();
        let suspect = found.find(|own| known.iter().all(|old| old.why != own.why))?;
        let is_old = !pair.is_edited()
            || pair.old.is_some_and(is_known)
            || inherits(sides, pair, is_suspect);
        if is_old || pair.new.is_deliberate() {
            return None;
        }
        let before = pair.old.map_or("absent".to_owned(), |old| old.report.verdict.to_string());
        let states = [before, report.verdict.to_string()];
        let entry = Entry::new(EntryKind::Suspect, &report.id, suspect.source.clone(), states);
        Some(Entry { because: vec![suspect.why.clone()], ..entry })
    };
    sides.changed().filter_map(entry).collect()
}
