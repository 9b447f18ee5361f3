//! What there is to say about one method, in the words that every format shares.

use crate::audit::WorstCase;
use crate::open::Callees;
use crate::phrases::{counted, listed};
use crate::{
    Acceptor, BoundReport, CallReport, Condition, ConditionKind, Configuration, LoopReport,
    MethodDetails, MethodReport, Verdict, Visibility, Witness, abridge, names,
};

/// A label, and the text beside it.
pub(crate) type Note = (&'static str, String);

/// More conditions of one kind than this are summed up.
const FEW_CONDITIONS: usize = 3;

/// The result. If it is `abridged`, long formulas and lists are shortened.
pub(crate) fn result(method: &MethodReport, details: &MethodDetails, abridged: bool) -> Vec<Note> {
    let mut notes = Vec::new();
    if let Some(witness) = &method.witness {
        notes.push(("hangs on", witness.call.clone()));
        notes.extend(hang_site(method, witness));
        notes.extend(needs(method, witness).map(|needs| ("needs", needs)));
    }
    let first = if method.verdict == Verdict::Unknown { "assumes" } else { "ends if" };
    for (position, condition) in conditions(&method.conditions, abridged).into_iter().enumerate() {
        notes.push((if position == 0 { first } else { "and" }, condition));
    }
    notes.extend(method.bound.iter().flat_map(|full| bound("bound", full, abridged)));
    let label = match method.verdict {
        _ if method.fault => "fault",
        Verdict::Unknown => "because",
        _ => "no bound",
    };
    notes.extend(method.reason.clone().map(|reason| (label, reason)));
    notes.extend(distant_cause(method).map(|cause| ("root", cause)));
    notes.extend(details.partial.iter().flat_map(|partial| bound("partial", partial, abridged)));
    notes.extend(details.worst_case.iter().flat_map(WorstCase::notes));
    notes.extend(details.suspects.iter().map(|suspect| {
        let line = suspect.source.as_ref().and_then(|source| source.line);
        ("suspect", line.map_or(String::new(), |line| format!("line {line}: ")) + &suspect.why)
    }));
    notes.extend(excess(method).map(|excess| ("limit", excess)));
    notes.extend(acceptance(method).map(|reason| ("accepted", reason)));
    notes
}

fn bound(label: &'static str, bound: &BoundReport, abridged: bool) -> Vec<Note> {
    let expr = if abridged { abridge::formula(&bound.expr) } else { bound.expr.clone() };
    let mut notes = vec![(label, format!("{}  {expr}", bound.headline(abridged)))];
    notes.extend(bound.value.clone().map(|value| ("value", value)));
    if !bound.missing.is_empty() {
        notes.push(("no value", format!("--at does not give {}", bound.missing.join(", "))));
    }
    notes
}

/// The method's loops that are proved to end, whatever its verdict.
pub(crate) fn rankings(method: &MethodReport) -> impl Iterator<Item = Note> {
    method.loops.iter().filter_map(ranked_loop).map(|text| ("loop", text))
}

/// The loops and calls that the result rests on.
pub(crate) fn proof(method: &MethodReport, callees: &Callees) -> Vec<Note> {
    let calls = method.calls.iter().map(|one| ("calls", call(method, one, callees)));
    rankings(method).chain(calls).collect()
}

/// A heading for one group of settings, and the result under them.
pub(crate) fn configuration(
    method: &MethodReport,
    group: &Configuration,
    abridged: bool,
) -> (Note, Vec<Note>) {
    let Configuration { when, verdict, witness, conditions, bound, reason } = group.clone();
    let id = method.id.clone();
    let under =
        MethodReport { id, verdict, witness, conditions, bound, reason, ..Default::default() };
    (("when", format!("{when}: {verdict}")), result(&under, &MethodDetails::default(), abridged))
}

/// The first thing that stands between the method and a plain `terminates`.
pub(crate) fn obstacle(method: &MethodReport) -> Option<String> {
    let first = method.conditions.iter().min_by_key(|condition| condition.kind);
    match (method.verdict, first, &method.witness) {
        (_, _, Some(witness)) => Some(format!("hangs on {}", witness.call)),
        (Verdict::Conditional, Some(first), _) => Some(match method.conditions.len() - 1 {
            0 => format!("ends if {}", condition(first)),
            rest => format!("ends if {}, and {rest} more", condition(first)),
        }),
        _ => distant_cause(method).or_else(|| method.reason.clone()),
    }
}

pub(crate) fn acceptance(method: &MethodReport) -> Option<String> {
    let accepted = method.accepted.as_ref()?;
    Some(match accepted.by {
        Acceptor::Annotation => format!("{} (@MayDiverge)", accepted.reason),
        Acceptor::Configuration | Acceptor::Baseline => accepted.reason.clone(),
    })
}

pub(crate) fn excess(method: &MethodReport) -> Option<String> {
    let limit = method.exceeds.as_ref()?;
    Some(match &method.bound {
        Some(bound) => format!("{} is above the limit of {limit}", bound.marked_class()),
        None => format!("no bound shows that it keeps to the limit of {limit}"),
    })
}

fn distant_cause(method: &MethodReport) -> Option<String> {
    let cause = method.cause.as_ref().filter(|_| method.verdict == Verdict::Unknown)?;
    let is_told = method.reason.as_ref().is_some_and(|reason| reason.contains(&cause.text));
    let place = cause.source.as_ref().map(|source| format!("{source}, ")).unwrap_or_default();
    (cause.method != method.id && !is_told)
        .then(|| format!("{place}in {}: {}", names::short(&cause.method), cause.text))
}

/// Which loop the witness cannot leave, and why.
pub(crate) fn hang_site(method: &MethodReport, witness: &Witness) -> Option<Note> {
    let elsewhere = !witness.method.is_empty() && witness.method != method.id;
    let (label, place) = match (&witness.source, elsewhere) {
        (Some(source), true) => ("at", format!("{source}, in {}", witness.method)),
        (Some(source), false) => ("at", source.to_string()),
        (None, true) => ("in", witness.method.clone()),
        (None, false) => {
            return (!witness.why.is_empty()).then(|| ("because", witness.why.clone()));
        }
    };
    Some((label, if witness.why.is_empty() { place } else { format!("{place}: {}", witness.why) }))
}

/// What makes a hang less likely to be met.
pub(crate) fn needs(method: &MethodReport, witness: &Witness) -> Option<String> {
    let needs = [
        witness.extreme.then_some("an extreme value"),
        (method.visibility > Some(Visibility::Protected)).then_some("a caller in its package"),
    ];
    let needs: Vec<&str> = needs.into_iter().flatten().collect();
    (!needs.is_empty()).then(|| needs.join(", and "))
}

fn conditions(all: &[Condition], abridged: bool) -> Vec<String> {
    let mut lines = Vec::new();
    for (position, one) in all.iter().enumerate() {
        let alike = || all.iter().filter(|other| other.kind == one.kind);
        let claim = match one.kind {
            ConditionKind::Callee => "methods that are not in view end, and behave as assumed",
            ConditionKind::Finite => "sources come to an end, and reading them makes progress",
            ConditionKind::NoOverflow => "lines do not overflow",
            _ => "",
        };
        if !abridged || claim.is_empty() || alike().nth(FEW_CONDITIONS).is_none() {
            lines.push(condition(one));
        } else if all[..position].iter().all(|earlier| earlier.kind != one.kind) {
            let subjects: Vec<String> = alike().map(subject).collect();
            let some = listed(subjects.iter().map(String::as_str));
            lines.push(format!("{} {claim}: {some}", subjects.len()));
        }
    }
    lines
}

fn subject(condition: &Condition) -> String {
    let method = condition.method.as_deref().map(names::short);
    match (method, condition.line) {
        (Some(method), Some(line)) => format!("{method}:{line}"),
        (None, Some(line)) => format!("line {line}"),
        (method, None) => method.unwrap_or("this method").to_owned(),
    }
}

pub(crate) fn condition(condition: &Condition) -> String {
    let claim = condition.formula.as_ref().unwrap_or(&condition.text);
    let place = condition.line.map(|line| format!("line {line}"));
    match (place.filter(|place| !claim.contains(place)), &condition.method) {
        (Some(place), Some(method)) => format!("{claim} ({place} of {method})"),
        (Some(place), None) => format!("{claim} ({place})"),
        (None, _) => claim.clone(),
    }
}

fn ranked_loop(LoopReport { line, ranking, .. }: &LoopReport) -> Option<String> {
    let ranking = ranking.as_ref()?;
    Some(match line {
        Some(line) => format!("line {line} is ranked by {ranking}"),
        None => format!("ranked by {ranking}"),
    })
}

/// `Sorting.search, which is O(log n), at line 35, inside 1 loop`.
pub(crate) fn call(caller: &MethodReport, call: &CallReport, callees: &Callees) -> String {
    let class =
        callees.class(caller, call).map(|class| format!(", which is {class},")).unwrap_or_default();
    let text = format!("{}{class}{}", names::short(&call.method), place(call.line, call.depth));
    text.trim_end_matches(',').to_owned()
}

/// ` at line 35, inside 1 loop`, as far as that is known and true.
pub(crate) fn place(line: Option<u32>, depth: u32) -> String {
    let at = line.map(|line| format!(" at line {line}"));
    let inside =
        (depth > 0).then(|| format!(" inside {}", counted(depth as usize, "loop", "loops")));
    at.into_iter().chain(inside).collect::<Vec<_>>().join(",")
}
