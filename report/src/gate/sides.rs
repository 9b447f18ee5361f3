//! The methods of two reports side by side, and whether their code changed.

use std::collections::HashMap;

use crate::diff::pairs_by_code;
use crate::{Acceptor, BoundReport, ExtendedReport, MethodDetails, MethodReport, names};

#[derive(Clone, Copy)]
pub(super) struct Method<'r> {
    pub report: &'r MethodReport,
    pub details: &'r MethodDetails,
}

/// A method of the new report, and what it was.
#[derive(Clone, Copy)]
pub(super) struct Pair<'r> {
    pub old: Option<Method<'r>>,
    pub new: Method<'r>,
}

pub(super) struct Sides<'r> {
    pub old: &'r ExtendedReport,
    pub new: &'r ExtendedReport,
    pub removed: Vec<Method<'r>>,
    /// In the order of the new report.
    pairs: Vec<Pair<'r>>,
    by_id: HashMap<&'r str, usize>,
}

/// A report of an earlier release has none, and no breakdowns or suspects either.
pub fn has_fingerprints(report: &ExtendedReport) -> bool {
    report.report.methods.iter().any(|method| report.details(method).fingerprint.is_some())
}

/// Whether neither a method nor any code that it rests on differs.
pub(crate) fn is_same_code(old: &MethodDetails, new: &MethodDetails) -> bool {
    old.fingerprint.is_some() && old.fingerprint == new.fingerprint
}

impl<'r> Method<'r> {
    /// Its bound, or else its partial one.
    pub fn bound(self) -> Option<&'r BoundReport> {
        self.report.bound.as_ref().or(self.details.partial.as_ref())
    }

    pub fn order(self) -> String {
        self.bound().map_or("no bound".to_owned(), |bound| bound.headline(true))
    }

    pub fn is_deliberate(self) -> bool {
        self.report.accepted.as_ref().is_some_and(|own| own.by != Acceptor::Baseline)
    }

    /// Whether a compiler numbered it, so that its partner on the other side is a guess.
    pub fn is_numbered(self) -> bool {
        names::stable(&self.report.id) != self.report.id
    }
}

impl Pair<'_> {
    pub fn is_same_code(self) -> bool {
        self.old.is_some_and(|old| is_same_code(old.details, self.new.details))
    }

    /// Whether its own instructions may differ.
    pub fn is_edited(self) -> bool {
        let own = |method: Method| method.details.fingerprint.as_ref().map(|hash| hash.own.clone());
        self.old.and_then(own).is_none_or(|old| Some(old) != own(self.new))
    }
}

impl<'r> Sides<'r> {
    pub fn of(old: &'r ExtendedReport, new: &'r ExtendedReport) -> Sides<'r> {
        let method = |side: &'r ExtendedReport, at: usize| {
            let report = &side.report.methods[at];
            Method { report, details: side.details(report) }
        };
        let (mut pairs, mut removed) = (Vec::new(), Vec::new());
        let mut positions = pairs_by_code(old, new);
        positions.sort_by_key(|(before, after)| (*after, *before));
        for (before, after) in positions {
            let before = before.map(|at| method(old, at));
            match after {
                Some(at) => pairs.push(Pair { old: before, new: method(new, at) }),
                None => removed.extend(before),
            }
        }
        let by_id = pairs.iter().enumerate().map(|(at, pair)| (&*pair.new.report.id, at)).collect();
        Sides { old, new, removed, pairs, by_id }
    }

    pub fn pairs(&self) -> impl Iterator<Item = Pair<'r>> {
        self.pairs.iter().copied()
    }

    /// The pairs that may be held against the change.
    pub fn changed(&self) -> impl Iterator<Item = Pair<'r>> {
        self.pairs().filter(|pair| !pair.is_same_code())
    }

    pub fn find(&self, id: &str) -> Option<Pair<'r>> {
        self.by_id.get(id).map(|at| self.pairs[*at])
    }

    /// Code that is not reported counts as it was.
    pub fn is_edited(&self, id: &str) -> bool {
        self.find(id).is_some_and(Pair::is_edited)
    }
}
