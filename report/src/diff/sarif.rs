//! A comparison as SARIF 2.1.0: one result for each regression, with its path as a code flow.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde_json::{Value, json};

use super::Kind;
use super::render::{change, label};
use crate::gate::{Entry, EntryKind, GrowthDiff};
use crate::sarif::{MOST_RESULTS, Rule, descriptor, fnv1a, location, log, message};
use crate::{Escaped, names};

const HANGS: Rule = Rule {
    id: "hangs",
    level: "error",
    title: "A method now runs for ever",
    claim: "The method was proved to loop, or recurse, without end on the input shown.",
    help: "Make every turn of the loop get nearer to its exit. Mark a deliberate endless loop with \
           `@MayDiverge`.",
};
const SUSPECT: Rule = Rule {
    id: "suspect",
    level: "error",
    title: "A loop now looks endless",
    claim: "The loop never changes what it tests, or has a round that changes nothing.",
    help: "Make every turn of the loop get nearer to its exit, or suppress the method with a reason \
           in `bytebound.toml`.",
};
const DEARER: Rule = Rule {
    id: "dearer",
    level: "error",
    title: "A cost now grows faster",
    claim: "Work, or a dear call, is now repeated for each element of some data.",
    help: "Follow the path from the loop to the work that it repeats, and move that work out of the \
           loop. If the data is always small, renew the baseline.",
};
const WEAKER: Rule = Rule {
    id: "weaker",
    level: "warning",
    title: "Less is proved of a method",
    claim: "The method lost its proof or its bound, or gained a condition.",
    help: "`bytebound explain` shows how far the proof got.",
};

/// `locate` gives the path in the repository of a source file. Returns a warning if some results had
/// to be left out.
pub fn write_sarif(
    diff: &GrowthDiff,
    locate: &dyn Fn(&str) -> Option<String>,
    out: &mut impl Write,
) -> io::Result<Option<String>> {
    let mut seen = BTreeMap::new();
    let results = diff.regressions.iter().take(MOST_RESULTS).map(|entry| {
        let rule = match entry.kind {
            EntryKind::Hangs | EntryKind::Other(Kind::Hangs) => HANGS,
            EntryKind::Suspect => SUSPECT,
            EntryKind::Dearer | EntryKind::Other(Kind::Dearer) => DEARER,
            EntryKind::Other(_) => WEAKER,
        };
        let identity = format!("{} {}", rule.id, names::stable(&entry.id));
        let ordinal = seen.entry(identity.clone()).and_modify(|n| *n += 1).or_insert(1);
        result(entry, &rule, format!("{:016x}:{ordinal}", fnv1a(&identity)), locate)
    });
    let rules = [HANGS, SUSPECT, DEARER, WEAKER].map(descriptor);
    crate::json::write(&log(&rules, true, json!([]), results.collect()), out)?;
    let count = diff.regressions.len();
    Ok((count > MOST_RESULTS)
        .then(|| format!("SARIF holds only the {MOST_RESULTS} gravest of {count} results")))
}

fn result(
    entry: &Entry,
    rule: &Rule,
    fingerprint: String,
    locate: &dyn Fn(&str) -> Option<String>,
) -> Value {
    let title = format!("{}: {}: {}", names::short(&entry.id), label(entry.kind), change(entry));
    let advice = entry.advice.as_ref().map(|advice| format!("instead: {advice}"));
    let lines = [&title].into_iter().chain(&entry.because).chain(&advice);
    let text = lines.map(|line| Escaped(line).to_string()).collect::<Vec<_>>().join("\n");
    let mut result = json!({
        "ruleId": rule.id,
        "level": rule.level,
        "message": message(&text),
        "locations": [location(&entry.id, entry.source.as_ref(), locate)],
        "partialFingerprints": { "primaryLocationLineHash": fingerprint },
    });
    let steps = entry.steps.iter().zip(&entry.because).map(|(step, sentence)| {
        let mut location = location(&entry.id, step.source.as_ref(), locate);
        location["message"] = message(&Escaped(sentence).to_string());
        json!({ "location": location })
    });
    if !entry.steps.is_empty() {
        result["codeFlows"] =
            json!([{ "threadFlows": [{ "locations": steps.collect::<Value>() }] }]);
    }
    result
}
