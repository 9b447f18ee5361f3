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

use super::inherited::has_unlisted_callbacks;
use super::overrides::{absent_ancestor, overrides_skeleton};
use super::{FEW_HELD_CALLS, Receiver, bodies, codes, held_calls, targets};
use crate::contracts::Subject;
use crate::lambda::{Lambda, is_function_type};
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
            Effect::New(class) => {
                callees.extend(callbacks_of(world, class).iter());
                callees.extend(functions_of(world, class));
            }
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

/// The methods by which a class in view does a lambda's job. The JDK's functions have no contracts.
fn functions_of(world: &World, class: &Name) -> Vec<MethodId> {
    const VERBS: [&str; 6] = ["accept", "apply", "call", "get", "run", "test"];
    let classes = world.classes;
    let is_function = |id| classes.header(id).interfaces.iter().any(|own| is_function_type(own));
    let is_called = |id: &MethodId| {
        let method = classes.method(*id);
        let verb = method.reference.name.split("As").next();
        verb.is_some_and(|verb| VERBS.contains(&verb))
            && !method.access.is_static()
            && method.has_code()
    };
    let lineage = Vec::from_iter(classes.lineage(class).filter(|id| !classes.is_borrowed(*id)));
    if !lineage.iter().copied().any(is_function) {
        return Vec::new();
    }
    lineage.into_iter().flat_map(|id| classes.methods_of(id)).filter(is_called).collect()
}

/// The overrides that the contract of an inherited method calls on `this`, which is of class `heir`,
/// itself or through others that are inherited.
fn called_by_inherited(world: &World, heir: &Name, method: &MethodRef) -> Vec<MethodId> {
    let classes = world.classes;
    let Lookup::Outside(parent) = classes.resolve_method(method) else { return Vec::new() };
    let types = Types::Below(heir.clone());
    let mut inherited = Vec::from_iter((parent != *heir).then_some((parent, method)));
    let (mut reached, mut seen) = (Vec::new(), BTreeSet::new());
    while let Some((parent, method)) = inherited.pop() {
        let calls =
            world.contracts.find(&parent, method, classes).into_iter().flat_map(|own| &own.calls);
        for call in
            calls.filter(|own| own.receiver == Some(Subject::This) && seen.insert(&own.method))
        {
            for (code, _) in targets(world, Receiver::any(&types), &call.method, false) {
                reached.extend(code.method());
                if let Code::Absent(class) | Code::Overridden(class) = code {
                    inherited.push((class, &call.method));
                }
            }
        }
    }
    reached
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
                    || has_unlisted_callbacks(world, classes.name(own))
            })
            && classes.has_rules(*id)
    };
    let lineage: Vec<_> = classes.lineage(class).collect();
    lineage.into_iter().flat_map(|class| classes.methods_of(class)).filter(overrides)
}
