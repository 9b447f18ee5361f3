//! Endless loops that are meant: `@MayDiverge`, and the callers of whatever has been accepted.

use std::collections::BTreeMap;

use bytebound_frontend::{AnnotationValue, Class, Classes, Method, MethodId};

use crate::report::{Acceptance, Acceptor, MethodReport, Verdict};

const ANNOTATION: &str = "bytebound/MayDiverge";

/// `reports` are those of `selected`, in order. The annotation counts on a method itself, and on the
/// one that holds its root cause, which need not be selected.
pub fn accept_annotated(classes: &Classes, selected: &[MethodId], reports: &mut [MethodReport]) {
    for (id, report) in selected.iter().zip(reports.iter_mut()) {
        if report.verdict == Verdict::Terminates || report.fault {
            continue;
        }
        let holder = || {
            let (class, name, descriptor) =
                bytebound_report::names::split(&report.cause.as_ref()?.method);
            classes.declared_method(classes.find(&class.replace('.', "/"))?, name, descriptor)
        };
        let reason = reason(classes, *id).or_else(|| reason(classes, holder()?));
        report.accepted = reason.map(|reason| Acceptance { by: Acceptor::Annotation, reason });
    }
}

/// A method is accepted if its root cause is in a method that is.
pub fn accept_callers(reports: &mut [MethodReport]) {
    let accepted = |report: &MethodReport| Some((report.id.clone(), report.accepted.clone()?));
    let accepted: BTreeMap<String, Acceptance> = reports.iter().filter_map(accepted).collect();
    for report in reports.iter_mut().filter(|report| report.accepted.is_none()) {
        report.accepted = report.cause.as_ref().and_then(|c| accepted.get(&c.method)).cloned();
    }
}

/// A lambda cannot be annotated, so it takes after the method that javac names it for.
pub fn reason(classes: &Classes, id: MethodId) -> Option<String> {
    let (class, method) = (classes.class(classes.owner(id)), classes.method(id));
    let lambda = method.reference.name.strip_prefix("lambda$").and_then(|n| n.rsplit_once('$'));
    let Some((host, _)) = lambda else { return annotated(class, method) };
    let host = if host == "new" { "<init>" } else { host };
    let mut hosts = class.methods.iter().filter(|method| &*method.reference.name == host);
    hosts.find_map(|host| annotated(class, host))
}

fn annotated(class: &Class, method: &Method) -> Option<String> {
    let annotations = method.annotations(class).ok()?;
    let annotation = annotations.iter().find(|annotation| &*annotation.class == ANNOTATION)?;
    Some(match annotation.element("reason") {
        Some(AnnotationValue::String(reason)) => reason.to_string(),
        _ => "it is meant to run for ever".to_owned(),
    })
}
