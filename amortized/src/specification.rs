//! A method's specification: the one that is written on it, or guesses at one.

use std::collections::BTreeSet;
use std::rc::Rc;

use bytebound_frontend::class::{Kind, MethodRef, Name};
use bytebound_frontend::rules::{Effect, End, MethodRules, Operand, ProcId};
use bytebound_frontend::{Classes, MethodId};

use crate::amount::Amount;
use crate::annotations::{Annotations, Marker};
use crate::arithmetic::is_integer;
use crate::assertion::{Assertion, Case, Fact, Measure, PointsTo, Size, Structure, Term, Written};
use crate::execute::Precision;
use crate::layout::{Layout, instance_fields};
use crate::rejection::{Cause, Rejection};
use crate::syntax::{Role, Scope, parse};

/// Guesses speak of no more structures than this, as each subset of them is tried.
const MOST_GUESSED: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct Specification {
    pub scope: Scope,
    pub requires: Assertion,
    pub ensures: Assertion,
    /// By the head of the loop. A compiler may copy a loop, so one text can occur twice.
    pub invariants: Vec<(ProcId, Assertion)>,
}

impl Specification {
    pub fn written(
        classes: &Classes,
        method: MethodId,
        annotations: &Annotations,
    ) -> Result<Specification, Rejection> {
        let unsupported = |message: String| Rejection::new(Cause::Unsupported, message);
        let rules = classes.rules(method).map_err(|error| unsupported(error.to_string()))?;
        let mut scope = Scope::of(classes, method);
        let mut read = |role, text: Option<&String>| match text {
            Some(text) => parse(classes, method, &mut scope, role, text),
            None => Ok(Assertion::empty()),
        };
        let mut requires = read(Role::Requires, annotations.requires.as_ref())?;
        let ensures = read(Role::Ensures, annotations.ensures.as_ref())?;
        let mut invariants = Vec::new();
        for (id, text) in &annotations.invariants {
            let heads = marked_loops(rules, *id);
            if heads.is_empty() {
                return Err(unsupported(format!(
                    "no loop follows a call of `Loop.invariant({id})`"
                )));
            }
            for head in heads {
                if invariants.iter().any(|(other, _)| *other == head) {
                    return Err(unsupported(format!(
                        "the loop of invariant {id} has two invariants"
                    )));
                }
                let role = Role::Invariant(rules.procedure(head).origin.offset);
                invariants.push((head, read(role, Some(text))?));
            }
        }
        if &*rules.method.name == "<init>" {
            requires.cases.iter_mut().for_each(|case| own_new_object(classes, &rules.method, case));
        }
        Ok(Specification { scope, requires, ensures, invariants })
    }

    /// Specifications for a recursive method that has none, the most useful first. Each takes every
    /// list and tree that is passed, and gives some of them back with the result.
    pub fn guesses(
        classes: &Classes,
        method: MethodId,
        precision: Precision,
        layout_of: impl Fn(&Name) -> Option<Rc<Layout>>,
    ) -> Vec<Specification> {
        let scope = Scope::of(classes, method);
        let sizes = if precision.follows_numbers { guessed_sizes(&scope) } else { Vec::new() };
        let layouts = scope
            .slots
            .iter()
            .enumerate()
            .filter_map(|(slot, known)| Some((slot, layout_of(known.class.as_ref()?)?)));
        let layouts: Vec<_> = layouts.take(MOST_GUESSED).collect();
        let passed = layouts.iter().filter(|(slot, _)| *slot < scope.arguments).count();
        let mut subsets: Vec<usize> = (0..1 << layouts.len()).collect();
        subsets.sort_by_key(|subset| std::cmp::Reverse((subset.count_ones(), *subset)));
        let guess = |non_null: usize, returned: usize| {
            let mut scope = scope.clone();
            let mut fresh = |sizes: &[Size], degree: usize| {
                let term = |product: Vec<Size>| {
                    scope.unknowns.push(String::new());
                    (product, Amount::of(scope.unknowns.len() - 1))
                };
                Written { terms: products(sizes, degree).into_iter().map(term).collect(), at: 0..0 }
            };
            let degree = precision.degree;
            let mut assertion = |subset: usize, facts: Vec<Fact>, sizes: &[Size]| {
                let chosen = layouts.iter().enumerate().filter(|(at, _)| subset >> at & 1 == 1);
                let structures = chosen
                    .map(|(_, (slot, layout))| Structure {
                        layout: layout.clone(),
                        rates: (1..=degree).map(|nodes| fresh(sizes, degree - nodes)).collect(),
                        back: None,
                        from: Term::Slot(*slot),
                        to: Term::Null,
                    })
                    .collect();
                let cases = vec![Case {
                    facts,
                    cells: Vec::new(),
                    structures,
                    tokens: fresh(sizes, degree),
                }];
                Assertion { text: "whole lists and trees that do not overlap".to_owned(), cases }
            };
            let facts = layouts[..non_null].iter().map(|(slot, _)| Fact {
                equal: false,
                left: Term::Slot(*slot),
                right: Term::Null,
            });
            let requires = assertion((1 << passed) - 1, facts.collect(), &sizes);
            let ensures = assertion(returned, Vec::new(), &[]);
            Specification { scope, requires, ensures, invariants: Vec::new() }
        };
        let choices = (0..=passed.min(1))
            .flat_map(|non_null| subsets.iter().map(move |subset| (non_null, *subset)));
        choices.map(|(non_null, returned)| guess(non_null, returned)).collect()
    }

    pub fn assertions(&self) -> impl Iterator<Item = &Assertion> {
        [&self.requires, &self.ensures].into_iter().chain(self.invariants.iter().map(|(_, a)| a))
    }

    pub fn with_amounts(&self, mut replace: impl FnMut(&Amount) -> Amount) -> Specification {
        let mut copy = self.clone();
        let invariants = copy.invariants.iter_mut().map(|(_, assertion)| assertion);
        let assertions = [&mut copy.requires, &mut copy.ensures].into_iter().chain(invariants);
        for written in assertions.flat_map(Assertion::amounts_mut) {
            written.terms.iter_mut().for_each(|(_, amount)| *amount = replace(amount));
        }
        copy
    }

    pub fn cases(&self) -> impl Iterator<Item = &Case> {
        self.assertions().flat_map(|assertion| &assertion.cases)
    }

    pub fn degree(&self) -> usize {
        self.cases().flat_map(Case::coefficients).map(|(degree, _)| degree).max().unwrap_or(0)
    }
}

/// The first few integers and arrays among the arguments, and the distances between the first two.
fn guessed_sizes(scope: &Scope) -> Vec<Size> {
    let arguments = || scope.slots[..scope.arguments].iter().zip((0..).map(Term::Slot));
    let integers = arguments().filter(|(slot, _)| slot.kind.is_some_and(is_integer));
    let is_fixed = |class: &Name| class.starts_with('[') || &**class == "java/lang/String";
    let arrays = arguments().filter(|(slot, _)| slot.class.as_ref().is_some_and(is_fixed));
    let measures = integers
        .map(|(_, term)| Measure::Value(term))
        .chain(arrays.map(|(_, term)| Measure::Length(term)));
    let measures: Vec<Measure> = measures.take(MOST_GUESSED).collect();
    let mut sums: Vec<_> = measures.iter().map(|measure| vec![(1, *measure)]).collect();
    if let [a, b, ..] = measures[..] {
        sums.extend([vec![(1, a), (-1, b)], vec![(-1, a), (1, b)]]);
    }
    sums.into_iter().map(|parts| Size { parts, ..Size::default() }).collect()
}

/// Those of up to `degree` factors, with the empty one.
fn products(sizes: &[Size], degree: usize) -> Vec<Vec<Size>> {
    let mut all = vec![Vec::new()];
    for (at, size) in sizes.iter().enumerate().filter(|_| degree > 0) {
        let rests = products(&sizes[at..], degree - 1).into_iter();
        all.extend(rests.map(|rest| [vec![size.clone()], rest].concat()));
    }
    all
}

/// A constructor owns the fields of its object, which still hold their default values. Callers in
/// view have to show that, like the rest of the precondition.
fn own_new_object(classes: &Classes, constructor: &MethodRef, case: &mut Case) {
    let object = Term::Slot(0);
    if case.structures.iter().any(|structure| structure.from == object) {
        return;
    }
    for field in instance_fields(classes, &constructor.class) {
        if !case.cells.iter().any(|cell| cell.object == object && cell.field == field) {
            let value =
                if field.ty.kind() == Kind::Reference { Term::Null } else { Term::Number(0) };
            case.cells.push(PointsTo { object, field, value });
        }
    }
}

/// The heads of the first loops that are reached after a call of `Loop.invariant(id)`.
fn marked_loops(rules: &MethodRules, id: i64) -> BTreeSet<ProcId> {
    let marks = |effect: &Effect| match effect {
        Effect::Invoke { method, args, .. } if Marker::of(method) == Some(Marker::Invariant) => {
            args.last().copied().and_then(Operand::integer)
        }
        _ => None,
    };
    let all = rules.procedures.iter().flat_map(|procedure| &procedure.rules);
    let marked = all.filter(|rule| rule.body.iter().any(|s| marks(&s.effect) == Some(id)));
    let mut pending: Vec<&End> = marked.map(|rule| &rule.end).collect();
    let (mut heads, mut seen) = (BTreeSet::new(), BTreeSet::new());
    while let Some(end) = pending.pop() {
        match end {
            End::Loop { head, .. } => drop(heads.insert(head.target)),
            End::Jump(jump)
                if !rules.procedure(jump.target).is_loop && seen.insert(jump.target) =>
            {
                let next = rules.procedure(jump.target).rules.iter();
                let unmarked =
                    next.filter(|rule| rule.body.iter().all(|s| marks(&s.effect).is_none()));
                pending.extend(unmarked.map(|rule| &rule.end));
            }
            _ => {}
        }
    }
    // A handler that the marker's own call could throw to may hold a later loop.
    let first = heads.iter().map(|head| rules.procedure(*head).origin.line).min();
    heads.retain(|head| Some(rules.procedure(*head).origin.line) == first);
    heads
}
