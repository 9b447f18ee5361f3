//! The differences between two reports on the same code, and which of them are failures.

use std::collections::HashMap;
use std::fmt;

use bytebound_report::{Growth, MethodReport, Report, Verdict, diff};

/// A method has at most one change of verdict and one of bound.
pub struct Change<'r> {
    pub kind: Kind,
    pub id: &'r str,
    pub old: String,
    pub new: String,
}

/// A *closed* bound is one without a `cost(..)` term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Missing,
    Fault,
    Verdict(Verdict, Verdict),
    ClosedLost,
    ClosedRose,
    ClosedFell,
    ClosedGained,
    OpenLost,
    OpenRose,
    OpenFell,
    OpenGained,
}

impl Kind {
    pub fn is_failure(self) -> bool {
        matches!(
            self,
            Kind::Missing
                | Kind::Fault
                | Kind::Verdict(Verdict::Terminates, _)
                | Kind::ClosedLost
                | Kind::ClosedRose
        )
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Kind::Verdict(old, new) => return write!(f, "{old} to {new}"),
            Kind::Missing => "not reported",
            Kind::Fault => "new fault",
            Kind::ClosedLost => "closed bound lost",
            Kind::ClosedRose => "closed bound rose",
            Kind::ClosedFell => "closed bound fell",
            Kind::ClosedGained => "closed bound gained",
            Kind::OpenLost => "open bound lost",
            Kind::OpenRose => "open bound rose",
            Kind::OpenFell => "open bound fell",
            Kind::OpenGained => "open bound gained",
        })
    }
}

/// In the order of their kinds. Fails if the reports answer different questions.
pub fn changes<'r>(old: &'r Report, new: &Report) -> Result<Vec<Change<'r>>, String> {
    if (old.ints, &old.metric) != (new.ints, &new.metric) {
        return Err("the reports differ in --ints or --metric".to_owned());
    }
    if !diff::has_bounds(old) {
        return Err("the old report has no bound; `bounds` must write it".to_owned());
    }
    let by_id: HashMap<&str, &MethodReport> = new.methods.iter().map(|m| (&*m.id, m)).collect();
    let mut changes = Vec::new();
    for old in &old.methods {
        let new = by_id.get(&*old.id).copied();
        let kinds =
            new.map_or([Some(Kind::Missing), None], |new| [verdict(old, new), bound(old, new)]);
        changes.extend(kinds.into_iter().flatten().map(|kind| Change {
            kind,
            id: &old.id,
            old: state(old),
            new: new.map_or("absent".to_owned(), state),
        }));
    }
    changes.sort_by_key(|change| change.kind);
    Ok(changes)
}

fn verdict(old: &MethodReport, new: &MethodReport) -> Option<Kind> {
    match new.fault && !old.fault {
        true => Some(Kind::Fault),
        false => (old.verdict != new.verdict).then_some(Kind::Verdict(old.verdict, new.verdict)),
    }
}

fn bound(old: &MethodReport, new: &MethodReport) -> Option<Kind> {
    let is_open = |method: &MethodReport| method.bound.as_ref().map(|bound| bound.is_open());
    let (rose, fell) = match (is_open(old), is_open(new)) {
        (None, None) => return None,
        (Some(false), None | Some(true)) => return Some(Kind::ClosedLost),
        (None | Some(true), Some(false)) => return Some(Kind::ClosedGained),
        (Some(true), None) => return Some(Kind::OpenLost),
        (None, Some(true)) => return Some(Kind::OpenGained),
        (Some(false), Some(false)) => (Kind::ClosedRose, Kind::ClosedFell),
        (Some(true), Some(true)) => (Kind::OpenRose, Kind::OpenFell),
    };
    // A class that cannot be read counts as the highest.
    let [old, new] = [old, new].map(Growth::of).map(|growth| (growth.is_none(), growth));
    (old != new).then_some(if new > old { rose } else { fell })
}

/// `conditional O(n) (open)`, or `unknown (the reason)`.
fn state(method: &MethodReport) -> String {
    match (&method.bound, &method.reason) {
        (Some(bound), _) => format!("{} {}", method.verdict, bound.marked_class()),
        (None, Some(reason)) => format!("{} ({reason})", method.verdict),
        (None, None) => method.verdict.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{from_value, json};

    use super::*;

    /// `text` is a verdict, then a class if there is a bound, then `open` if that is.
    fn report(text: &str) -> Report {
        let words: Vec<&str> = text.split(' ').collect();
        let expr = if text.ends_with("open") { "cost(\"B.g\")" } else { "1" };
        let bound = words.get(1).map(|class| json!({ "expr": expr, "class": class }));
        let methods = json!([
            { "id": "A.same()V", "verdict": "terminates", "bound": { "expr": "1", "class": "O(1)" } },
            { "id": "A.f()V", "verdict": words[0], "bound": bound },
        ]);
        from_value(json!({ "schema": 1, "ints": "jvm", "metric": "stack", "methods": methods }))
            .unwrap()
    }

    #[test]
    fn only_a_lost_proof_or_a_worse_closed_bound_fails() {
        let cases = [
            ("terminates", "conditional", "terminates to conditional", true),
            ("conditional O(n)", "conditional", "closed bound lost", true),
            ("conditional O(n)", "conditional O(1) open", "closed bound lost", true),
            ("terminates O(n)", "terminates O(n^2)", "closed bound rose", true),
            ("conditional O(n)", "unknown", "conditional to unknown, closed bound lost", true),
            ("conditional O(n) open", "unknown", "conditional to unknown, open bound lost", false),
            ("conditional O(1) open", "conditional O(n) open", "open bound rose", false),
            ("conditional O(1) open", "conditional O(n)", "closed bound gained", false),
            ("terminates O(n)", "terminates O(1)", "closed bound fell", false),
            ("terminates O(n)", "terminates O(n)", "", false),
        ];
        for (old, new, expected, fails) in cases {
            let (old, new) = (report(old), report(new));
            let found = changes(&old, &new).unwrap();
            let kinds: Vec<String> = found.iter().map(|change| change.kind.to_string()).collect();
            assert_eq!(kinds.join(", "), expected);
            assert_eq!(found.iter().any(|change| change.kind.is_failure()), fails, "{expected}");
        }
    }

    #[test]
    fn a_missing_method_and_a_new_fault_fail() {
        let (old, mut new) = (report("unknown"), report("unknown"));
        new.methods.remove(0);
        new.methods[0].fault = true;
        let kinds: Vec<Kind> =
            changes(&old, &new).unwrap().iter().map(|change| change.kind).collect();
        assert_eq!(kinds, [Kind::Missing, Kind::Fault]);
        assert!(kinds.iter().all(|kind| kind.is_failure()));
    }
}
