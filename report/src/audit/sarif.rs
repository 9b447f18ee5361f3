//! An audit as SARIF 2.1.0, for code scanning.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde_json::{Value, json};

use super::{Audit, FindingKind};
use crate::sarif::{Rule, descriptor, fnv1a, location, log, message};
use crate::{Acceptor, Escaped, Source, names};

const HANG: Rule = Rule {
    id: "hang",
    level: "error",
    title: "An input makes a method run for ever",
    claim: "The method was proved never to end on the input shown.",
    help: "Reject such inputs, or make every round of the loop get nearer to its exit.",
};
const DEEP_RECURSION: Rule = Rule {
    id: "deep-recursion",
    level: "error",
    title: "A long input overflows the stack",
    claim: "The recursion is as deep as the input is long.",
    help: "Limit the depth, or use a loop with a stack of its own.",
};
const ALLOCATION: Rule = Rule {
    id: "allocation",
    level: "error",
    title: "A short input exhausts the heap",
    claim: "A few bytes of input decide the length of a huge array.",
    help: "Check the length against a limit or the data that is left, or grow the array as data arrives.",
};
const SUPERLINEAR: Rule = Rule {
    id: "superlinear",
    level: "warning",
    title: "The time grows faster than the input",
    claim: "The call takes four times as long, or more, when its input doubles.",
    help: "Avoid scanning or copying in each round, or limit the size of the input.",
};
const SUSPECT: Rule = Rule {
    id: "suspect",
    level: "note",
    title: "A loop looks endless",
    claim: "The loop never changes its guard, or has a round that changes nothing. No input that \
            leads there was found.",
    help: "Check that every way round the loop changes what its guard tests.",
};

/// `locate` gives the path in the repository of a [`Source::file`], if it is there.
pub fn write(
    audit: &Audit,
    locate: &dyn Fn(&str) -> Option<String>,
    out: &mut impl Write,
) -> io::Result<()> {
    let mut seen = BTreeMap::new();
    let mut result = |rule: Rule,
                      method: &str,
                      source: Option<&Source>,
                      notes: Vec<(&str, String)>| {
        let notes = notes.iter().map(|(label, note)| format!("\n{label}: {}", Escaped(note)));
        let text = format!(
            "{}: {}{}",
            rule.title,
            Escaped(names::short(method)),
            notes.collect::<String>()
        );
        let identity = format!("{} {}", rule.id, names::stable(method));
        let ordinal = seen.entry(identity.clone()).and_modify(|n| *n += 1).or_insert(1);
        json!({
            "ruleId": rule.id,
            "level": rule.level,
            "message": message(&text),
            "locations": [location(method, source, locate)],
            "partialFingerprints": { "primaryLocationLineHash": format!("{:016x}:{ordinal}", fnv1a(&identity)) },
        })
    };
    let mut results = Vec::new();
    // Code scanning takes a result that is left out as fixed, so the baseline's stay in.
    for finding in &audit.findings {
        let rule = match finding.kind {
            FindingKind::Hang => HANG,
            FindingKind::DeepRecursion => DEEP_RECURSION,
            FindingKind::Allocation => ALLOCATION,
            FindingKind::Superlinear => SUPERLINEAR,
        };
        if finding.accepted.as_ref().is_none_or(|accepted| accepted.by == Acceptor::Baseline) {
            results.push(result(rule, &finding.method, finding.source.as_ref(), finding.notes()));
        }
    }
    for suspect in &audit.suspects {
        let notes = vec![("why", suspect.why.clone())];
        results.push(result(SUSPECT, &suspect.method, suspect.source.as_ref(), notes));
    }
    let unread = audit.errors.iter().map(|error| format!("{}: {}", error.input, error.message));
    let troubles = unread.chain(audit.faults.iter().map(|id| format!("{id}: internal fault")));
    let notifications = troubles.map(|text| json!({ "level": "error", "message": message(&text) }));
    let rules: [Value; 5] =
        [HANG, DEEP_RECURSION, ALLOCATION, SUPERLINEAR, SUSPECT].map(descriptor);
    crate::json::write(&log(&rules, audit.faults.is_empty(), notifications.collect(), results), out)
}
