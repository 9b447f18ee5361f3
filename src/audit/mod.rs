//! Runs an audit, and puts its results into the shape of a report.

mod confirm;
mod junit;
mod worst;

use bytebound_audit::{Kind, Outcome, Reach, Settings, suspects_in};
use bytebound_frontend::{Classes, Jdk, MethodId};
use bytebound_report::Source;

pub use confirm::confirm;
pub use junit::junit_tests;
pub(crate) use worst::{add_worst_cases, worst_arguments};

use crate::report::{
    Acceptance, Acceptor, Audit, Finding, FindingKind, MethodDetails, MethodReport, SCHEMA,
    Suspect, Verdict,
};
use crate::{Analyzer, Error, Options, analysis, deliberate};

const MOST_OBSTACLES: usize = 12;
const NO_JDK: &str = "it runs the JDK's own code, and no JDK was found in JAVA_HOME or on PATH";

pub(crate) fn run(
    classes: &Classes,
    selected: &[MethodId],
    options: &Options,
    effort: f64,
) -> Result<Audit, Error> {
    let jdk = Jdk::locate().ok_or_else(|| Error::Unauditable(NO_JDK.into()))?;
    let progress = |done, all| options.progress.set(done, all);
    let settings = Settings { effort, jobs: options.jobs.map(usize::from), progress: &progress };
    let Outcome { findings, entries, targets, mut obstacles, faults } =
        bytebound_audit::audit(classes, &jdk, selected, &settings)
            .map_err(|cause| Error::Unauditable(unstartable(&jdk, &cause)))?;
    let hangs = |method: &MethodId| {
        findings.iter().any(|own| own.kind == Kind::Hang && own.place.method == *method)
    };
    let is_meant = |method: &MethodId| deliberate::reason(classes, *method).is_some();
    let open = selected.iter().filter(|method| !hangs(method) && !is_meant(method));
    obstacles.truncate(MOST_OBSTACLES);
    let mut audit = Audit::default();
    (audit.schema, audit.version) = (SCHEMA, env!("CARGO_PKG_VERSION").to_owned());
    audit.suspects = open.flat_map(|method| suspects(classes, *method)).collect();
    audit.findings = findings.iter().map(|finding| describe(classes, finding)).collect();
    audit.faults = faults.into_iter().map(|method| id(classes, method)).collect();
    let coverage = &mut audit.coverage;
    [coverage.entries, coverage.entries_called] = entries;
    [coverage.targets, coverage.targets_run] = targets;
    coverage.obstacles = obstacles;
    Ok(audit)
}

fn unstartable(jdk: &Jdk, cause: &str) -> String {
    format!("the JDK at {} cannot be run: {cause}", jdk.home().display())
}

/// Gives each `unknown` method its loops that look endless. The slices follow the selection.
pub(crate) fn add_suspects(
    analyzer: &Analyzer,
    methods: &[MethodReport],
    details: &mut [MethodDetails],
) {
    let (classes, selected) = analyzer.selection();
    for ((id, method), details) in selected.iter().zip(methods).zip(details) {
        if method.verdict == Verdict::Unknown && method.accepted.is_none() {
            details.suspects = suspects(classes, *id);
        }
    }
}

fn id(classes: &Classes, method: MethodId) -> String {
    classes.method(method).reference.to_string()
}

fn source(classes: &Classes, method: MethodId, offset: u32) -> Option<Source> {
    analysis::source(classes, method, classes.method(method).line_at(offset))
}

/// The loops of a method that look endless.
fn suspects(classes: &Classes, method: MethodId) -> Vec<Suspect> {
    let describe = |found: bytebound_audit::Suspect| {
        let mut suspect = Suspect::default();
        (suspect.method, suspect.why) = (id(classes, method), found.why);
        suspect.source = source(classes, method, found.place.offset);
        suspect
    };
    suspects_in(classes, method).into_iter().map(describe).collect()
}

fn describe(classes: &Classes, found: &bytebound_audit::Finding) -> Finding {
    let (mut finding, method) = (Finding::default(), found.place.method);
    finding.kind = match found.kind {
        Kind::Hang => FindingKind::Hang,
        Kind::DeepRecursion => FindingKind::DeepRecursion,
        Kind::Allocation => FindingKind::Allocation,
        Kind::Superlinear => FindingKind::Superlinear,
    };
    finding.input = String::from(match found.reach {
        Reach::Text => "text",
        Reach::Collection => "collection",
        Reach::Plain => "plain",
        Reach::ExtremeNumber => "extreme-number",
    });
    (finding.method, finding.entry) = (id(classes, method), id(classes, found.entry));
    finding.source = source(classes, method, found.place.offset);
    finding.affects = found.affects.iter().map(|method| id(classes, *method)).collect();
    (finding.call, finding.reproducer) = (found.call.clone(), found.reproducer.clone());
    (finding.why, finding.growth) = (found.why.clone(), found.growth.clone());
    let reason = deliberate::reason(classes, method).filter(|_| found.kind == Kind::Hang);
    finding.accepted = reason.map(|reason| Acceptance { by: Acceptor::Annotation, reason });
    finding
}
