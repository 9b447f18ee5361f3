//! Which methods could hold a root cause, and which can lead to one.
//!
//! This only shares out the budget, so it may guess: a call is taken to reach every method of its
//! name and descriptor in a subtype.

use bytebound_frontend::class::{MethodRef, Name};
use bytebound_frontend::rules::{Constant, Dispatch, Handle};
use bytebound_frontend::{Bytecode, Classes, MethodId, Op, is_jdk_class};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use crate::loops;

const OPEN_LOOP: u32 = 10;
const COUNTED_LOOP: u32 = 3;
const RECURSION: u32 = 8;
const ALLOCATION: u32 = 4;
const LIBRARY_SCAN: u32 = 3;
/// A call with more targets than this ties unrelated code together, and is not followed.
const MAX_TARGETS: usize = 12;

/// Methods of the JDK that allocate as much as a number says.
const SIZED: [&str; 5] = ["allocate", "copyOf", "ensureCapacity", "newInstance", "repeat"];
/// Methods of the JDK that may take more than linear time.
const SCANS: [&str; 12] = [
    "removeAll",
    "retainAll",
    "containsAll",
    "matches",
    "find",
    "replaceAll",
    "replaceFirst",
    "split",
    "forEach",
    "collect",
    "reduce",
    "removeIf",
];

/// By method.
pub struct Targets {
    /// How likely the method's own code is to hold a root cause; 0 if it cannot.
    weights: Vec<u32>,
    leads_to_target: Vec<bool>,
}

impl Targets {
    pub fn of(classes: &Classes) -> Targets {
        let own = || classes.class_ids().filter(|class| classes.is_input(*class));
        let methods = || own().flat_map(|class| classes.methods_of(class));
        let mut by_name = FxHashMap::<(&Name, &Name), Vec<MethodId>>::default();
        for id in methods() {
            let reference = &classes.method(id).reference;
            by_name.entry((&reference.name, &reference.signature.descriptor)).or_default().push(id);
        }
        let mut graph = DiGraph::<(), ()>::new();
        let mut weights: Vec<u32> =
            classes.method_ids().map(|_| graph.add_node(())).map(|_| 0).collect();
        let node = |id: MethodId| NodeIndex::new(id.index());
        let mut is_opaque = vec![false; weights.len()];
        for id in methods() {
            let Some(code) = Bytecode::of(classes.class(classes.owner(id)), classes.method(id))
            else {
                // An abstract method stands for its implementations.
                is_opaque[id.index()] = true;
                continue;
            };
            weights[id.index()] = weight(&code);
            for (dispatch, callee) in code.ops.iter().flat_map(calls) {
                let is_virtual = matches!(dispatch, Dispatch::Virtual | Dispatch::Interface);
                let may_run = |target: &&MethodId| {
                    let class = &classes.method(**target).reference.class;
                    classes.is_subtype(&callee.class, class) == Some(true)
                        || is_virtual && classes.is_subtype(class, &callee.class) == Some(true)
                };
                let named = by_name.get(&(&callee.name, &callee.signature.descriptor));
                let named = named.filter(|_| !is_jdk_class(&callee.class)).into_iter().flatten();
                let found: Vec<_> = named.filter(may_run).take(MAX_TARGETS + 1).collect();
                is_opaque[id.index()] |= found.len() > MAX_TARGETS;
                for target in found.iter().filter(|_| found.len() <= MAX_TARGETS) {
                    graph.update_edge(node(id), node(**target), ());
                }
            }
        }
        let mut leads_to_target = is_opaque;
        // Callees come first.
        for group in petgraph::algo::kosaraju_scc(&graph) {
            if group.len() > 1 || graph.contains_edge(group[0], group[0]) {
                // A large cycle is mostly an artefact of the guessed calls.
                let share = (2 * RECURSION / group.len() as u32).clamp(2, RECURSION);
                group.iter().for_each(|own| weights[own.index()] += share);
            }
            let leads = group.iter().any(|own| {
                weights[own.index()] > 0
                    || leads_to_target[own.index()]
                    || graph.neighbors(*own).any(|callee| leads_to_target[callee.index()])
            });
            group.iter().for_each(|own| leads_to_target[own.index()] = leads);
        }
        Targets { weights, leads_to_target }
    }

    pub fn weight(&self, method: MethodId) -> u32 {
        self.weights[method.index()]
    }

    pub fn leads_to_target(&self, method: MethodId) -> bool {
        self.leads_to_target[method.index()]
    }
}

/// The methods that an instruction calls, or makes a lambda of.
fn calls(op: &Op) -> Vec<(Dispatch, &MethodRef)> {
    match op {
        Op::Invoke(dispatch, callee) => vec![(*dispatch, callee)],
        Op::InvokeDynamic(site) => (site.arguments.iter())
            .filter_map(|argument| match argument {
                Constant::MethodHandle(Handle::Method(dispatch, callee)) => {
                    Some((*dispatch, callee))
                }
                _ => None,
            })
            .collect(),
        _ => Vec::new(),
    }
}

fn weight(code: &Bytecode) -> u32 {
    let of_loop = |body| if loops::looks_counted(code, body) { COUNTED_LOOP } else { OPEN_LOOP };
    let of_step = |pair: &[Op]| match pair {
        [Op::Push(_) | Op::ArrayLength, _] => 0,
        [_, Op::NewArray { .. }] => ALLOCATION,
        [_, Op::Invoke(_, own)] if is_jdk_class(&own.class) => match &*own.name {
            "<init>" if &*own.signature.descriptor == "(I)V" => ALLOCATION,
            name if SIZED.contains(&name) => ALLOCATION,
            name if SCANS.contains(&name) => LIBRARY_SCAN,
            _ => 0,
        },
        _ => 0,
    };
    let loops: u32 = loops::of(code).iter().map(of_loop).sum();
    loops.min(2 * OPEN_LOOP) + code.ops.windows(2).map(of_step).max().unwrap_or(0)
}
