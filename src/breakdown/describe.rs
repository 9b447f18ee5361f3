//! Puts the terms of a summary into the shape of a report.

use std::cmp::Reverse;

use bytebound_frontend::{Classes, MethodId};
use bytebound_report::{self as report, Role};

use super::advice::{FOR_DEAR_CALLS, FOR_NESTS};
use super::term::{Leaf, Term};
use super::value::{Access, Measure, Root, Value};
use crate::analysis::source;

/// How many terms without a product a report has for one method.
const FEW_TERMS: usize = 3;

/// The terms that count work: every product, and the deepest of the rest.
pub fn work(classes: &Classes, method: MethodId, terms: &[Term]) -> Vec<report::Term> {
    let is_work = |term: &&Term| {
        matches!(term.leaf, Leaf::Work(_)) && term.steps.iter().all(|step| step.needs.is_none())
    };
    let depth =
        |term: &Term| term.roles().iter().flatten().filter(|role| **role != Role::Text).count();
    let is_product = |term: &Term| term.roles().contains(&Some(Role::Multiplies));
    // What lies below the last factor of a product adds nothing to it.
    let has_tail =
        |term: &&Term| is_product(term) && term.roles().last() != Some(&Some(Role::Multiplies));
    let is_told = |term: &Term| {
        terms.iter().any(|own| is_product(own) && !has_tail(&own) && own.has_factors_of(term))
    };
    let mut terms: Vec<(bool, usize, &Term)> = terms
        .iter()
        .filter(is_work)
        .filter(|term| !(has_tail(term) && is_told(term)))
        .map(|term| (is_product(term), depth(term), term))
        .collect();
    terms.sort_by_key(|(is_product, depth, _)| Reverse((*is_product, *depth)));
    let (products, rest) = terms.split_at(terms.partition_point(|own| own.0));
    let deepest = if products.is_empty() { rest.first().map_or(0, |own| own.1).min(2) } else { 2 };
    let rest = rest.iter().filter(|own| own.1 >= deepest).take(FEW_TERMS);
    products.iter().chain(rest).map(|own| describe(classes, method, own.2)).collect()
}

/// The terms that count dear calls, if the count grows.
pub fn repeated_calls(
    classes: &Classes,
    method: MethodId,
    terms: &[Term],
    globs: &[String],
) -> Vec<report::Term> {
    let repeated = |term: &Term| {
        let Leaf::Dear(glob) = term.leaf else { return None };
        term.roles().iter().flatten().next()?;
        let mut described = describe(classes, method, term);
        described.counts = globs.get(glob).cloned();
        described.advice = Some(FOR_DEAR_CALLS.to_owned());
        Some(described)
    };
    terms.iter().filter_map(repeated).collect()
}

fn describe(classes: &Classes, method: MethodId, term: &Term) -> report::Term {
    let mut described = report::Term::default();
    for (step, role) in term.steps.iter().zip(term.roles()) {
        if role.is_none() && step.callee.is_none() {
            continue;
        }
        let mut own = report::Step::default();
        (own.kind, own.role) = (step.kind, role);
        own.source = source(classes, step.method, step.line);
        own.callee = step.callee.map(ToString::to_string);
        own.size = role.and(step.size.as_ref()).map(|size| name(classes, method, size));
        described.steps.push(own);
    }
    let mut powers: Vec<(&str, usize)> = Vec::new();
    for size in described.steps.iter().filter_map(|step| step.size.as_deref()) {
        match powers.iter_mut().find(|own| own.0 == size && !size.contains('?')) {
            Some(known) => known.1 += 1,
            None => powers.push((size, 1)),
        }
    }
    let power = |(size, power): &(&str, usize)| {
        if *power == 1 { size.to_string() } else { format!("{size}^{power}") }
    };
    described.order = format!("O({})", powers.iter().map(power).collect::<Vec<_>>().join(" * "));
    if let (Leaf::Work(trap), 1..) = (&term.leaf, described.count(Role::Multiplies)) {
        described.advice = Some(trap.map_or(FOR_NESTS, |trap| trap.advice()).to_owned());
    }
    described
}

/// As bounds name it.
fn name(classes: &Classes, method: MethodId, size: &Value) -> String {
    let dotted = |class: &str| class.replace('/', ".");
    let mut name = match size.root {
        Root::Param(index) => {
            let method = classes.method(method);
            match index.checked_sub(usize::from(!method.access.is_static())) {
                Some(own) => method
                    .param_names
                    .get(own)
                    .cloned()
                    .flatten()
                    .map_or(format!("arg{own}"), |name| name.to_string()),
                None => "this".to_owned(),
            }
        }
        Root::Static(field) => {
            format!("{}.{}", field.class.rsplit(['/', '$']).next().unwrap_or_default(), field.name)
        }
        Root::Result(callee) => format!("result(\"{}.{}\")", dotted(&callee.class), callee.name),
        Root::Local(Some(name)) => name.to_owned(),
        _ => "?".to_owned(),
    };
    for access in &size.path {
        match access {
            Access::Field(field) => name.extend([".", field]),
            Access::Element => name.push_str("[*]"),
        }
    }
    match size.measure {
        Some(Measure::Length) => format!("len({name})"),
        Some(Measure::Depth) => format!("depth({name})"),
        Some(Measure::Nodes) => format!("nodes({name})"),
        None => name,
    }
}
