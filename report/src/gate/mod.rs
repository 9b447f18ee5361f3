//! The growth gate: of all that changed between two reports, what should fail a build.
//!
//! That is a new hang, a new loop that looks endless, a cost that is now multiplied by a size, and a
//! dear call that is now made in a loop. Each is given once for its root cause. All else that became
//! worse is a note, and so is whatever happened to code that did not change.

mod hangs;
mod orders;
mod products;
mod sides;
mod wording;

use std::collections::BTreeSet;

use serde::Serialize;

pub use sides::has_fingerprints;
pub(crate) use sides::is_same_code;
pub(crate) use wording::path;

use crate::diff::{self, Change, Diff, Kind};
use crate::{ExtendedReport, Source, Step};
use sides::Sides;

/// The changes between two reports, as the growth gate sorts them.
#[derive(Debug, Default, Serialize)]
#[non_exhaustive]
pub struct GrowthDiff {
    /// What should fail a build, once for each root cause and the gravest first.
    pub regressions: Vec<Entry>,
    /// What else became worse.
    pub notes: Vec<Entry>,
    /// The changes for the better.
    pub improvements: Vec<Entry>,
    /// The methods on both sides that no list names.
    pub unchanged: usize,
    /// The methods that only the new report has, and that no list names.
    pub added: usize,
    /// The methods that only the old report has.
    pub removed: usize,
}

/// One change.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Entry {
    /// What happened.
    pub kind: EntryKind,
    /// The method that shows it best, as the new report has it.
    pub id: String,
    /// The loop or call to look at, or else where the method starts.
    pub source: Option<Source>,
    /// The order or verdict before.
    pub old: String,
    /// The order or verdict after.
    pub new: String,
    /// The loops, calls or conditions that are responsible.
    pub because: Vec<String>,
    /// The path from the method to the work that is repeated.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub steps: Vec<Step>,
    /// If it is about the number of some calls: their glob.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counts: Option<String>,
    /// What to do instead.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub advice: Option<String>,
    /// The other methods that the same root cause makes worse.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub affects: Vec<String>,
}

/// What an [`Entry`] is about, from the gravest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EntryKind {
    /// An input was found on which the method runs for ever.
    Hangs,
    /// A loop looks endless.
    Suspect,
    /// The cost grows faster.
    Dearer,
    /// Any other change.
    #[serde(untagged)]
    Other(Kind),
}

impl Entry {
    fn new(kind: EntryKind, id: &str, source: Option<Source>, [old, new]: [String; 2]) -> Entry {
        let (because, steps, counts, advice, affects) = Default::default();
        Entry { kind, id: id.to_owned(), source, old, new, because, steps, counts, advice, affects }
    }

    fn methods(&self) -> impl Iterator<Item = &String> {
        self.affects.iter().chain([&self.id])
    }
}

impl From<&Change> for Entry {
    fn from(change: &Change) -> Entry {
        let kind = match change.kind {
            Kind::Hangs => EntryKind::Hangs,
            Kind::Dearer => EntryKind::Dearer,
            other => EntryKind::Other(other),
        };
        let states = [change.old.clone(), change.new.clone()];
        let entry = Entry::new(kind, &change.id, change.source.clone(), states);
        Entry { because: change.because.clone(), ..entry }
    }
}

/// With the same regressions, for the renderers.
impl From<&Diff> for GrowthDiff {
    fn from(diff: &Diff) -> GrowthDiff {
        let Diff { unchanged, added, removed, .. } = *diff;
        let [regressions, improvements] = [&diff.regressions, &diff.improvements]
            .map(|all| all.iter().map(Entry::from).collect());
        GrowthDiff { regressions, notes: Vec::new(), improvements, unchanged, added, removed }
    }
}

impl GrowthDiff {
    /// Turns into notes the regressions for which `reason` gives one.
    pub fn accept(&mut self, reason: impl Fn(&Entry) -> Option<String>) {
        for mut entry in std::mem::take(&mut self.regressions) {
            match reason(&entry) {
                Some(reason) => {
                    entry.because.insert(0, format!("it is accepted: {reason}"));
                    self.notes.push(entry);
                }
                None => self.regressions.push(entry),
            }
        }
    }
}

/// Sorts the changes between two reports by the growth gate. Fails if the reports answer different
/// questions.
pub fn compare_growth(old: &ExtendedReport, new: &ExtendedReport) -> Result<GrowthDiff, String> {
    let strict = GrowthDiff::from(&diff::compare_changed(old, new)?);
    let sides = Sides::of(old, new);
    let mut regressions = hangs::hangs(&sides);
    regressions.extend(hangs::suspects(&sides));
    let (dearer, mut notes) = products::dearer(&sides);
    regressions.extend(dearer);
    let mut named: BTreeSet<String> =
        regressions.iter().chain(&notes).flat_map(Entry::methods).cloned().collect();
    let by_order = orders::dearer(&sides, &named);
    named.extend(by_order.iter().flat_map(Entry::methods).cloned());
    regressions.extend(by_order);
    let milder = strict.regressions.into_iter().chain(orders::notes(&sides));
    notes.extend(milder.filter(|entry| named.insert(entry.id.clone())));
    notes.sort_by_key(|entry| entry.kind);
    let mut improvements = strict.improvements;
    improvements.retain(|entry| named.insert(entry.id.clone()));
    let rest = sides.pairs().filter(|pair| !named.contains(&pair.new.report.id));
    let (kept, added): (Vec<_>, Vec<_>) = rest.partition(|pair| pair.old.is_some());
    let (unchanged, added) = (kept.len(), added.len());
    Ok(GrowthDiff { regressions, notes, improvements, unchanged, added, removed: strict.removed })
}
