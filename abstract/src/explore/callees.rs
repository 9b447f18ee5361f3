//! The edges of the call graph: the methods in view that a method may call, by declared types.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_frontend::MethodId;
use bytebound_frontend::class::MethodRef;
use bytebound_frontend::rules::{Dispatch, Effect};

use super::dispatch::{Code, codes};
use super::lambda::Lambda;
use crate::world::World;

/// How a method comes to be called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    /// As one of several targets, or by absent code.
    Loose,
    /// By an instruction that can run nothing else.
    Firm,
}

pub fn callees(world: &World, caller: MethodId) -> BTreeMap<MethodId, Binding> {
    let (mut callees, mut seen) = (BTreeMap::new(), BTreeSet::new());
    let mut calls: Vec<(Dispatch, &MethodRef, Binding)> = Vec::new();
    for effect in world.effects(caller) {
        match effect {
            Effect::Invoke { dispatch, method, .. } => {
                calls.push((*dispatch, method, Binding::Firm))
            }
            Effect::InvokeDynamic { site, .. } => {
                calls.push(match Lambda::at(world, caller, site) {
                    Some(lambda) => (lambda.dispatch, lambda.body, Binding::Firm),
                    None => (Dispatch::Virtual, world.object_method(&site.name), Binding::Loose),
                })
            }
            _ => {}
        }
    }
    while let Some((dispatch, method, binding)) = calls.pop() {
        if !seen.insert((dispatch == Dispatch::Special, method, binding)) {
            continue;
        }
        let codes = codes(world, caller, dispatch, method);
        let binding = if codes.len() == 1 { binding } else { Binding::Loose };
        for code in codes {
            let callee = match code {
                Code::Method(id) => Some(id),
                Code::Absent(class) | Code::Overridden(class) => {
                    let contract = world.contracts.find(&class, method, world.classes);
                    let back = contract.iter().flat_map(|contract| &contract.calls);
                    calls
                        .extend(back.map(|call| (Dispatch::Virtual, &call.method, Binding::Loose)));
                    contract.map_or_else(|| world.borrowed(&class, method), |_| None)
                }
                _ => None,
            };
            if let Some(callee) = callee {
                let known = callees.entry(callee).or_insert(binding);
                *known = binding.max(*known);
            }
        }
    }
    callees
}
