//! The edges of the call graph: the methods in view that a method may call, by declared types.
//!
//! A method also has an edge to the callbacks that it makes, or finds in a field whose classes are
//! known: the body of a lambda, and what an object has in place of the JDK's methods. Those are
//! charged to whoever knows their class.

use std::collections::BTreeSet;
use std::sync::Arc;

use bytebound_frontend::class::{Kind, MethodRef, Name};
use bytebound_frontend::rules::{Dispatch, Effect};
use bytebound_frontend::{Lookup, MethodId};

use super::overrides::{absent_ancestor, overrides_skeleton};
use super::{FEW_HELD_CALLS, Receiver, bodies, codes, held_calls, targets};
use crate::contracts::Subject;
use crate::lambda::Lambda;
use crate::question::WorldQuestion;
use crate::target::Code;
use crate::types::Types;
use crate::world::World;

pub fn callees(world: &World, caller: MethodId) -> BTreeSet<MethodId> {
    let class = world.classes.name(world.classes.owner(caller));
    world.cached(class, ("callees", caller), || find_callees(world, caller))
}

fn find_callees(world: &World, caller: MethodId) -> BTreeSet<MethodId> {
    let (mut callees, mut seen) = (BTreeSet::new(), BTreeSet::new());
    let mut calls: Vec<(Dispatch, MethodRef)> = Vec::new();
    for effect in world.effects(caller) {
        match effect {
            Effect::Invoke { dispatch, method, .. } => {
                calls.push((*dispatch, method.clone()));
                let is_on_this = *dispatch == Dispatch::Special && &*method.name != "<init>";
                let heir =
                    if is_on_this { &world.classes.method(caller).reference } else { method };
                callees.extend(called_by_inherited(world, &heir.class, method));
            }
            Effect::InvokeDynamic { site, .. } => {
                calls.push(match Lambda::at(world.classes, caller, site) {
                    Some(lambda) => (lambda.dispatch, lambda.body.clone()),
                    None => (Dispatch::Virtual, world.object_method(&site.name).clone()),
                })
            }
            Effect::New(class) => callees.extend(callbacks_of(world, class).iter()),
            Effect::GetField { field, .. } if field.ty.kind() == Kind::Reference => {
                let held = world.field_id(field).and_then(|id| world.fact(id).classes.as_ref());
                for class in held.into_iter().flatten() {
                    callees.extend(callbacks_of(world, class).iter());
                    let body =
                        Lambda::named(world.classes, class).map(|lambda| bodies(world, &lambda));
                    callees.extend(body.iter().flatten().filter_map(Code::method));
                }
            }
            _ => {}
        }
    }
    while let Some((dispatch, method)) = calls.pop() {
        if !seen.insert((dispatch == Dispatch::Special, method.clone())) {
            continue;
        }
        let method = &method;
        for code in codes(world, caller, dispatch, method) {
            callees.extend(code.method());
            if let Code::Absent(class) = &code {
                let of_range = world.made().range_calls(class);
                calls.extend(of_range.map(|call| (Dispatch::Virtual, call.clone())));
                let held = held_calls(world, class, false, method);
                if held.len() <= FEW_HELD_CALLS {
                    calls.extend(held.into_iter().map(|call| (Dispatch::Virtual, call.method)));
                }
            }
            if let Code::Absent(class) | Code::Overridden(class) = code {
                let contract = world.contracts.find(&class, method, world.classes);
                let back = contract.iter().flat_map(|contract| &contract.calls);
                calls.extend(back.map(|call| (Dispatch::Virtual, call.method.clone())));
                callees.extend(contract.map_or_else(|| world.borrowed(&class, method), |_| None));
            }
        }
    }
    callees
}

/// The overrides that the contract of an inherited method calls on `this`, which is of class `heir`.
fn called_by_inherited(world: &World, heir: &Name, method: &MethodRef) -> Vec<MethodId> {
    let classes = world.classes;
    let Lookup::Outside(parent) = classes.resolve_method(method) else { return Vec::new() };
    let contract = world.contracts.find(&parent, method, classes).filter(|_| parent != *heir);
    let calls = contract.iter().flat_map(|own| &own.calls);
    let types = Types::Below(heir.clone());
    let on_this = calls.filter(|call| call.receiver == Some(Subject::This));
    let reached =
        on_this.flat_map(|call| targets(world, Receiver::any(&types), &call.method, false));
    reached.filter_map(|(code, _)| code.method()).collect()
}

/// The methods that a class in view has in place of those of the JDK.
pub(crate) fn callbacks_of(world: &World, class: &Name) -> Arc<[MethodId]> {
    let find = |class: &Name| find_callbacks(world, class).collect();
    world.callbacks.get_or_find(world, class.clone(), WorldQuestion::Callbacks, find)
}

fn find_callbacks<'w>(world: &'w World, class: &Name) -> impl Iterator<Item = MethodId> + use<'w> {
    let classes = world.classes;
    let own = classes.find(class).filter(|id| !classes.is_borrowed(*id));
    let overrides = move |id: &MethodId| {
        let method = classes.method(*id);
        !method.access.is_static()
            && method.access.is_public()
            && &*method.reference.name != "<init>"
            && own.is_some_and(|own| {
                absent_ancestor(world, own, &method.reference).is_some()
                    || overrides_skeleton(world, own, &method.reference)
            })
            && classes.has_rules(*id)
    };
    let lineage: Vec<_> = classes.lineage(class).collect();
    lineage.into_iter().flat_map(|class| classes.methods_of(class)).filter(overrides)
}
