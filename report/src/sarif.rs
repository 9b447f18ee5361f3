//! The findings as SARIF 2.1.0, for code scanning: one result for each root cause.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::{self, Write};

use serde_json::{Value, json};

use crate::groups::{Group, groups, urgency};
use crate::{
    Acceptor, Escaped, MethodDetails, MethodReport, Question, Report, Source, Verdict, names, notes,
};

const SCHEMA_URI: &str = "https://json.schemastore.org/sarif-2.1.0.json";
/// GitHub rejects a whole run that has more.
pub(crate) const MOST_RESULTS: usize = 25_000;
const MOST_RELATED: usize = 20;

pub(crate) struct Rule {
    pub id: &'static str,
    pub level: &'static str,
    pub title: &'static str,
    pub claim: &'static str,
    pub help: &'static str,
}

const DIVERGES: Rule = Rule {
    id: "diverges",
    level: "error",
    title: "A method can run for ever",
    claim: "The method was proved to loop, or recurse, without end on the input shown.",
    help: "Run the call to see it hang. Reject such inputs, or make every turn of the loop get \
           nearer to its exit. Mark a deliberate endless loop with `@MayDiverge`.",
};
const UNKNOWN: Rule = Rule {
    id: "unknown",
    level: "warning",
    title: "A method is not proved to end",
    claim: "Neither a proof of termination nor an input that hangs was found.",
    help: "`bytebound explain` shows how far the proof got. Give the loop a counter with a limit, \
           or suppress the method with a reason in `bytebound.toml`.",
};
const CONDITIONAL: Rule = Rule {
    id: "conditional",
    level: "note",
    title: "A method ends only under conditions",
    claim: "The proof of termination assumes something of the inputs or of absent code.",
    help: "Check the condition on entry, or supply the absent code with `--classpath` or \
           `--contracts`.",
};
const LIMIT: Rule = Rule {
    id: "limit",
    level: "error",
    title: "A method's cost is not within its limit",
    claim: "The method has no bound in the class that the configuration limits it to.",
    help: "`bytebound explain` shows the loop or call behind each term of the bound. Make the \
           method cheaper, or give it a `[[limit]]` of its own in `bytebound.toml`.",
};

/// `locate` gives the path in the repository of a [`Source::file`], if it is there. Returns a
/// warning if some results had to be left out.
pub fn write(
    report: &Report,
    question: Question,
    locate: &dyn Fn(&str) -> Option<String>,
    out: &mut impl Write,
) -> io::Result<Option<String>> {
    let question = match question {
        Question::Bounds => Question::Termination { deny: Verdict::Diverges },
        termination => termination,
    };
    // Code scanning takes a result that is left out as fixed, so the baseline's stay in.
    let is_result = |method: &MethodReport| {
        question.is_finding(method)
            || method.accepted.as_ref().is_some_and(|accepted| accepted.by == Acceptor::Baseline)
    };
    let mut groups = groups(report, is_result);
    groups.sort_by_key(|group| (site(group.lead).0, site(group.lead).1.map(|source| source.line)));
    let mut seen = BTreeMap::new();
    let results = groups.iter().map(|group| {
        let rule = rule(group.lead, question);
        let identity = format!("{} {}", rule.id, names::stable(site(group.lead).0));
        let ordinal = seen.entry(identity.clone()).and_modify(|n| *n += 1).or_insert(1);
        (group, rule, format!("{:016x}:{ordinal}", fnv1a(&identity)))
    });
    // Fingerprints are given first, so that they do not depend on what is left out.
    let mut results: Vec<_> = results.collect();
    let excess = (results.len() > MOST_RESULTS).then(|| {
        format!("SARIF holds only the {MOST_RESULTS} most pressing of {} results", results.len())
    });
    if excess.is_some() {
        results.sort_by_key(|(Group { lead, .. }, rule, _)| {
            (lead.accepted.is_some(), rule.level != "error", urgency(lead))
        });
        results.truncate(MOST_RESULTS);
    }
    let results =
        results.into_iter().map(|(group, rule, print)| result(group, rule, print, locate));
    let results: Vec<Value> = results.collect();
    let unread = report.errors.iter().map(|error| format!("{}: {}", error.input, error.message));
    let faults = report.methods.iter().filter(|method| method.fault);
    let troubles =
        unread.chain(faults.clone().map(|method| format!("{}: internal fault", method.id)));
    let notifications = troubles.map(|text| json!({ "level": "error", "message": message(&text) }));
    let cut = excess.iter().map(|text| json!({ "level": "warning", "message": message(text) }));
    let rules = [DIVERGES, UNKNOWN, CONDITIONAL, LIMIT].map(descriptor);
    let notifications = notifications.chain(cut).collect();
    crate::json::write(&log(&rules, faults.count() == 0, notifications, results), out)?;
    Ok(excess)
}

/// A log of one run.
pub(crate) fn log(
    rules: &[Value],
    is_successful: bool,
    notifications: Value,
    results: Vec<Value>,
) -> Value {
    json!({
        "$schema": SCHEMA_URI,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "bytebound",
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": rules,
            } },
            "invocations": [{
                "executionSuccessful": is_successful,
                "toolExecutionNotifications": notifications,
            }],
            "results": results,
        }],
    })
}

fn rule(method: &MethodReport, question: Question) -> Rule {
    match method.verdict {
        verdict if !question.denies(verdict) => LIMIT,
        Verdict::Diverges => DIVERGES,
        Verdict::Unknown => UNKNOWN,
        Verdict::Conditional | Verdict::Terminates => CONDITIONAL,
    }
}

pub(crate) fn descriptor(rule: Rule) -> Value {
    json!({
        "id": rule.id,
        "shortDescription": { "text": rule.title },
        "fullDescription": { "text": rule.claim },
        "help": { "text": rule.help, "markdown": rule.help },
        "defaultConfiguration": { "level": rule.level },
        "properties": { "tags": ["reliability"] },
    })
}

/// The method and the place that a result is shown at: the root cause, where there is one.
fn site(method: &MethodReport) -> (&str, Option<&Source>) {
    match &method.cause {
        Some(cause) => (&cause.method, cause.source.as_ref()),
        None => (&method.id, method.source.as_ref()),
    }
}

fn result(
    Group { lead, others }: &Group,
    rule: Rule,
    fingerprint: String,
    locate: &dyn Fn(&str) -> Option<String>,
) -> Value {
    let mut text = format!("{}: {}", rule.title, Escaped(names::short(&lead.id)));
    for (label, note) in notes::result(lead, &MethodDetails::default(), true) {
        let _ = write!(text, "\n{label}: {}", Escaped(&note));
    }
    // A cause in a dependency is shown at the method of the repository that it affects.
    let is_here = |source: Option<&Source>| source.is_some_and(|s| locate(&s.file).is_some());
    let (id, source) = match site(lead) {
        (_, source) if !is_here(source) && is_here(lead.source.as_ref()) => {
            (lead.id.as_str(), lead.source.as_ref())
        }
        site => site,
    };
    let affected = std::iter::once(lead).chain(others).filter(|method| method.id != id);
    let related = affected.take(MOST_RELATED).enumerate().map(|(index, method)| {
        let mut location = location(&method.id, method.source.as_ref(), locate);
        location["id"] = index.into();
        location["message"] = message(&format!("affects {}", names::short(&method.id)));
        location
    });
    let is_obscure = lead.witness.as_ref().is_some_and(|hang| notes::needs(lead, hang).is_some());
    json!({
        "ruleId": rule.id,
        "level": if is_obscure { "warning" } else { rule.level },
        "message": message(&text),
        "locations": [location(id, source, locate)],
        "relatedLocations": related.collect::<Value>(),
        "partialFingerprints": { "primaryLocationLineHash": fingerprint },
    })
}

/// Braces would make a placeholder (SARIF 3.11.5), and square brackets a link (3.11.6).
pub(crate) fn message(text: &str) -> Value {
    let mut escaped = String::new();
    for c in text.chars() {
        match c {
            '{' | '}' => escaped.push(c),
            '\\' | '[' | ']' => escaped.push('\\'),
            _ => {}
        }
        escaped.push(c);
    }
    json!({ "text": escaped })
}

pub(crate) fn location(
    id: &str,
    source: Option<&Source>,
    locate: &dyn Fn(&str) -> Option<String>,
) -> Value {
    let guessed = || {
        let class = names::split(id).0;
        format!("{}.java", class.split('$').next().unwrap_or(class).replace('.', "/"))
    };
    let file = source.map_or_else(guessed, |source| source.file.clone());
    let uri = percent_encoded(&locate(&file).unwrap_or(file));
    json!({
        "physicalLocation": {
            "artifactLocation": { "uri": uri, "uriBaseId": "%SRCROOT%" },
            "region": { "startLine": source.and_then(|source| source.line).unwrap_or(1).max(1) },
        },
        "logicalLocations": [{ "fullyQualifiedName": id, "kind": "function" }],
    })
}

fn percent_encoded(path: &str) -> String {
    let encode = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-._~$".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    path.trim_start_matches('/').bytes().map(encode).collect()
}

/// Unlike the standard library's hash, this is the same in every release.
pub(crate) fn fnv1a(text: &str) -> u64 {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, step)
}
