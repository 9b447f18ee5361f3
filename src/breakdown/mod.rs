//! Finds the loops and calls that make up each method's cost, and which of their sizes multiply.
//!
//! A bound says how much a method costs, but not where, and many methods have none. So this reads
//! the structure of the code. Each value gets the access path of the data that it is as large as, and
//! the set of loops in whose rounds it differs. An inner walk *multiplies* an outer loop if its data
//! is the same in each round; if it differs, the round walks its own children. Methods are
//! summarised callees first, over their parameters, so a path goes through helpers and lambdas.
//!
//! It is a heuristic and proves nothing: no verdict or bound rests on it. Where the code does not
//! show that the data is the same, no product is claimed.

mod advice;
mod calls;
mod carried;
mod control;
mod describe;
mod fields;
mod finish;
mod graph;
mod induction;
mod library;
mod reader;
mod results;
mod rounds;
mod term;
mod types;
mod value;
mod writes;

use std::cell::RefCell;
use std::collections::VecDeque;

use bytebound_abstract::{Contracts, Metric};
use bytebound_frontend::class::MethodRef;
use bytebound_frontend::rules::{Dispatch, DynamicSite, Effect};
use bytebound_frontend::{Classes, MethodId};
use bytebound_report::{MethodDetails, MethodReport};
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;

use crate::analysis::{Settings, guarded};
use crate::{Analyzer, Options};
use fields::Fields;
use graph::Graph;
use reader::{Reader, Summary};
use types::Hierarchy;
use value::Function;

/// How many calls deep the classpath is followed.
const LIBRARY_DEPTH: usize = 3;

/// What the reading of every method shares.
struct Program<'a> {
    hierarchy: Hierarchy<'a>,
    dear: Vec<Metric>,
    fields: Fields<'a>,
    summaries: FxHashMap<MethodId, Summary<'a>>,
    targets: RefCell<FxHashMap<&'a MethodRef, Vec<MethodId>>>,
    dear_globs: RefCell<FxHashMap<&'a MethodRef, Option<usize>>>,
}

/// The globs of the calls that are counted: that of the metric, and the dear ones.
pub fn dear_globs(options: &Options) -> Vec<String> {
    let mut globs = Vec::new();
    let of_metric = if let Metric::Calls(glob) = &options.metric.0 { Some(glob) } else { None };
    for glob in of_metric.into_iter().chain(&options.dear) {
        globs.extend((!globs.contains(glob)).then(|| glob.clone()));
    }
    globs
}

/// Adds the breakdowns and the repeated calls to the results of the selected methods.
pub fn add(
    analyzer: &Analyzer,
    settings: &Settings,
    methods: &mut [MethodReport],
    details: &mut [MethodDetails],
) {
    let ((classes, selected), dear) = (analyzer.selection(), dear_globs(analyzer.options()));
    let counts_work = settings.bounds && settings.metric == Metric::Instructions;
    if !counts_work && dear.is_empty() {
        return;
    }
    let (program, faults) = summarise(classes, &settings.contracts, selected, &dear);
    for ((id, method), details) in selected.iter().zip(methods).zip(details) {
        if let Some(fault) = faults.get(id) {
            (method.fault, method.reason) = (true, Some(format!("its breakdown failed: {fault}")));
        }
        let terms = program.summary(*id).map_or(&[][..], |summary| &summary.terms);
        details.repeated_calls = describe::repeated_calls(classes, *id, terms, &dear);
        if counts_work {
            details.breakdown = describe::work(classes, *id, terms);
        }
    }
}

/// With the message of each panic, by method.
fn summarise<'a>(
    classes: &'a Classes,
    contracts: &'a Contracts,
    selected: &[MethodId],
    dear: &[String],
) -> (Program<'a>, FxHashMap<MethodId, String>) {
    let mut program = Program {
        hierarchy: Hierarchy { classes, contracts },
        dear: dear.iter().cloned().map(Metric::Calls).collect(),
        fields: Fields::default(),
        summaries: FxHashMap::default(),
        targets: RefCell::default(),
        dear_globs: RefCell::default(),
    };
    let mut faults = FxHashMap::default();
    for group in program.callees_first(selected) {
        // In a cycle each method is read twice, the second time with the first summaries of the others.
        for _ in 0..group.len().min(2) {
            let read = |method: &MethodId| {
                let rules = classes.rules(*method).ok()?;
                Some((*method, guarded(|| Reader::summarise(&program, *method, &Graph::of(rules)))))
            };
            for (method, summary) in group.iter().filter_map(read).collect::<Vec<_>>() {
                match summary {
                    Ok(summary) => _ = program.summaries.insert(method, summary),
                    Err(fault) => _ = faults.insert(method, fault),
                }
            }
        }
    }
    (program, faults)
}

impl<'a> Program<'a> {
    fn summary(&self, method: MethodId) -> Option<&Summary<'a>> {
        self.summaries.get(&method)
    }

    fn targets(
        &self,
        caller: MethodId,
        dispatch: Dispatch,
        method: &'a MethodRef,
    ) -> Vec<MethodId> {
        let find = || self.hierarchy.targets(caller, dispatch, method);
        match dispatch {
            Dispatch::Static | Dispatch::Special => find(),
            _ => self.targets.borrow_mut().entry(method).or_insert_with(find).clone(),
        }
    }

    /// The first glob that a call or one of its targets matches. The constructors and the private
    /// helpers of a dear class are not dear.
    fn dear_glob(&self, method: &'a MethodRef, targets: &[MethodId]) -> Option<usize> {
        let targets = || targets.iter().map(|id| self.hierarchy.classes.method(*id));
        let is_internal = targets().any(|own| own.access.is_private() || own.access.is_synthetic());
        if self.dear.is_empty() || is_internal || &*method.name == "<init>" {
            return None;
        }
        let mut known = self.dear_globs.borrow_mut();
        let mut names = [method].into_iter().chain(targets().map(|own| &own.reference));
        names.find_map(|name| {
            *known
                .entry(name)
                .or_insert_with(|| self.dear.iter().position(|glob| glob.counts_call(name)))
        })
    }

    /// The strongly connected components of the calls from `selected`, each after those that it calls.
    fn callees_first(&self, selected: &[MethodId]) -> Vec<Vec<MethodId>> {
        let classes = self.hierarchy.classes;
        let mut graph = DiGraphMap::<MethodId, ()>::new();
        let mut pending: VecDeque<_> = selected.iter().map(|id| (graph.add_node(*id), 0)).collect();
        while let Some((caller, depth)) = pending.pop_front() {
            for callee in self.callees(caller) {
                let depth = if classes.is_input(classes.owner(callee)) { 0 } else { depth + 1 };
                if !graph.contains_node(callee) {
                    if depth > LIBRARY_DEPTH {
                        continue;
                    }
                    pending.push_back((callee, depth));
                }
                graph.add_edge(caller, callee, ());
            }
        }
        kosaraju_scc(&graph)
    }

    fn bodies(&self, creator: MethodId, site: &'a DynamicSite) -> Vec<MethodId> {
        Function::at(creator, site, Vec::new())
            .map_or(Vec::new(), |own| self.targets(creator, own.dispatch, own.body))
    }

    fn callees(&self, caller: MethodId) -> Vec<MethodId> {
        let procedures =
            self.hierarchy.classes.rules(caller).map_or(&[][..], |rules| &rules.procedures);
        let mut callees = Vec::new();
        for statement in procedures.iter().flat_map(|own| &own.rules).flat_map(|own| &own.body) {
            match &statement.effect {
                Effect::Invoke { dispatch, method, .. } => {
                    callees.extend(self.targets(caller, *dispatch, method))
                }
                Effect::InvokeDynamic { site, .. } => callees.extend(self.bodies(caller, site)),
                Effect::GetField { field, object } => {
                    let held = self.fields.facts(self.hierarchy, field, object.is_none()).lambda;
                    callees.extend(
                        held.into_iter().flat_map(|(creator, site)| self.bodies(creator, site)),
                    );
                }
                Effect::New(class) => callees.extend(self.hierarchy.anonymous_methods(class)),
                _ => {}
            }
        }
        callees
    }
}
