//! What an audit found, in the shape of its JSON report.

pub mod html;
pub mod sarif;
pub mod text;

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Acceptance, Acceptor, InputError, SCHEMA, Source, names};

/// The inputs that take the code down. Serialised, it is the JSON report of `audit`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Audit {
    /// The version of the format.
    pub schema: u32,
    /// The release of bytebound that made it.
    #[serde(default)]
    pub version: String,
    /// One for each root cause, the most pressing first.
    pub findings: Vec<Finding>,
    /// Loops that look endless, to which no way was found.
    #[serde(default)]
    pub suspects: Vec<Suspect>,
    /// How far the search got.
    #[serde(default)]
    pub coverage: Coverage,
    /// The parts of the inputs that could not be read.
    #[serde(default)]
    pub errors: Vec<InputError>,
    /// The entry points whose search failed through a fault of bytebound.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub faults: Vec<String>,
}

/// A fault, with an input that shows it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// What goes wrong.
    pub kind: FindingKind,
    /// The id of the method that holds the loop, the recursion or the allocation.
    pub method: String,
    /// Where that is.
    pub source: Option<Source>,
    /// The id of the public method that the input is given to.
    pub entry: String,
    /// Other public methods that were seen to have the same fault.
    pub affects: Vec<String>,
    /// What an outsider has to control: `text`, `collection`, `plain` or `extreme-number`.
    #[serde(default)]
    pub input: String,
    /// Java statements that make the call. They may read a size `n`.
    pub call: String,
    /// Why the input does harm.
    pub why: String,
    /// For a superlinear cost, the class that was reached.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub growth: Option<String>,
    /// The source of a class `Reproducer`, which takes the size n as its first argument.
    pub reproducer: String,
    /// Whether a JVM showed the fault, if that was tried.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub confirmed: Option<bool>,
    /// Why it does not fail a build.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub accepted: Option<Acceptance>,
}

/// The ways in which an input can take code down.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FindingKind {
    /// It never ends, or fills the stack or the heap, on one input.
    #[default]
    Hang,
    /// It overflows the stack on an input of about n elements.
    DeepRecursion,
    /// It asks for a huge array on a few bytes of input.
    Allocation,
    /// It takes four times as long, or more, when n doubles.
    Superlinear,
}

/// A loop that never changes its guard, or has a round that changes nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Suspect {
    /// The id of the method that holds the loop.
    pub method: String,
    /// Where the loop is.
    pub source: Option<Source>,
    /// What is odd about it.
    pub why: String,
}

/// A family of inputs whose cost comes close to a bound.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WorstCase {
    /// Java statements that make the call. They may read a size `n`.
    pub call: String,
    /// The class of growth that the counts showed.
    pub class: String,
    /// Whether that is the class of the bound.
    pub tight: bool,
    /// The size at which the cost was set beside the bound.
    pub n: usize,
    /// The instructions that then ran in the inputs and the classpath.
    pub instructions: u64,
    /// The bound's value there divided by `instructions`, if its sizes could be read.
    pub ratio: Option<serde_json::Number>,
}

impl WorstCase {
    pub(crate) fn notes(&self) -> [(&'static str, String); 2] {
        let WorstCase { class, n, instructions, .. } = self;
        let verdict =
            if self.tight { "so the class is tight" } else { "which is less than the bound" };
        let at = if *n == 0 { String::new() } else { format!(" at n = {n}") };
        let ratio =
            self.ratio.as_ref().map(|ratio| format!(", and the bound is {ratio} times that"));
        let count = format!("{instructions} instructions{at}{}", ratio.unwrap_or_default());
        [("worst", self.call.clone()), ("reaches", format!("{class}, {verdict}; {count}"))]
    }
}

/// How much of the code the search ran.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Coverage {
    /// The public methods that were searched from.
    pub entries: usize,
    /// Those that could be called.
    pub entries_called: usize,
    /// The methods with a loop, a recursion, a sized allocation or a scan.
    pub targets: usize,
    /// Those that ran.
    pub targets_run: usize,
    /// The commonest reasons why runs could not go on, each with the number of its entry points.
    pub obstacles: Vec<(String, usize)>,
}

impl FindingKind {
    const ALL: [FindingKind; 4] =
        [Self::Hang, Self::DeepRecursion, Self::Allocation, Self::Superlinear];
}

impl Audit {
    /// Reads a JSON report of `audit`.
    pub fn from_json(text: &str) -> Result<Audit, String> {
        let malformed = |error| format!("it is not a JSON report of bytebound audit: {error}");
        match serde_json::from_str::<Audit>(text).map_err(malformed)? {
            Audit { schema, .. } if schema > SCHEMA => {
                Err(format!("its schema is {schema}, and this release reads up to {SCHEMA}"))
            }
            audit => Ok(audit),
        }
    }

    /// Accepts each finding of a kind that `baseline` has for the same method.
    pub fn accept_known(&mut self, baseline: &Audit) {
        let known: std::collections::BTreeSet<_> =
            baseline.findings.iter().map(Finding::identity).collect();
        for finding in self.findings.iter_mut().filter(|own| known.contains(&own.identity())) {
            let reason = "the baseline has it too".to_owned();
            finding.accepted.get_or_insert(Acceptance { by: Acceptor::Baseline, reason });
        }
    }

    /// Whether a finding should fail a build.
    pub fn has_findings(&self) -> bool {
        self.findings.iter().any(|finding| finding.accepted.is_none())
    }

    /// The counts, as a sentence without its full stop.
    fn summary(&self) -> String {
        let open = || self.findings.iter().filter(|finding| finding.accepted.is_none());
        let kinds =
            FindingKind::ALL.map(|kind| (open().filter(|own| own.kind == kind).count(), kind));
        let kinds =
            kinds.iter().filter(|row| row.0 > 0).map(|(count, kind)| format!("{count} {kind}"));
        let mut text = match open().count() {
            0 => "no findings".to_owned(),
            count => {
                let kinds = kinds.collect::<Vec<_>>().join(", ");
                format!("{}: {kinds}", crate::phrases::counted(count, "finding", "findings"))
            }
        };
        if let accepted @ 1.. = self.findings.len() - open().count() {
            text += &format!("; {accepted} accepted");
        }
        if !self.suspects.is_empty() {
            text += &format!(
                "; {}",
                crate::phrases::counted(self.suspects.len(), "suspect", "suspects")
            );
        }
        text
    }
}

impl Finding {
    /// What stays the same when the code around it changes.
    fn identity(&self) -> String {
        format!("{} {}", self.kind, names::stable(&self.method))
    }

    /// What is said about it, each with its label.
    fn notes(&self) -> Vec<(&'static str, String)> {
        let growth = self.growth.as_ref().map(|growth| format!("{growth}: ")).unwrap_or_default();
        let mut notes = vec![("call", self.call.clone()), ("why", growth + &self.why)];
        if !self.affects.is_empty() {
            notes
                .push(("affects", crate::phrases::listed(self.affects.iter().map(String::as_str))));
        }
        notes.extend(self.confirmed.map(|is_confirmed| match is_confirmed {
            true => ("on a JVM", "confirmed".to_owned()),
            false => ("on a JVM", "not confirmed".to_owned()),
        }));
        notes.extend(self.accepted.as_ref().map(|accepted| ("accepted", accepted.reason.clone())));
        notes
    }
}

impl fmt::Display for FindingKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Hang => "hang",
            Self::DeepRecursion => "deep-recursion",
            Self::Allocation => "allocation",
            Self::Superlinear => "superlinear",
        })
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Coverage { entries, entries_called, targets, targets_run, .. } = self;
        write!(f, "called {entries_called} of {entries} entry points, and ran {targets_run} of ")?;
        write!(f, "{targets} methods that could hold a fault")
    }
}
