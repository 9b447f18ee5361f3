//! Which code a call can run, given the types of its receiver.

use std::collections::BTreeSet;

use bytebound_frontend::class::{MethodRef, Name};
use bytebound_frontend::rules::{Dispatch, Effect};
use bytebound_frontend::{ClassId, Lookup, MethodId};

use crate::state::Types;
use crate::world::World;

/// A call with more targets than this is left to a condition.
const MOST_TARGETS: usize = 12;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Code {
    Method(MethodId),
    /// Whatever this absent class has under the method's name.
    Absent(Name),
    /// Something that cannot be named, such as a client's override.
    Open,
}

impl Code {
    pub(super) fn of(lookup: Lookup, world: &World) -> Code {
        match lookup {
            Lookup::Found(id) if world.classes.rules(id).is_ok() => Code::Method(id),
            Lookup::Found(id) => Code::Absent(world.classes.method(id).reference.class.clone()),
            Lookup::Outside(class) => Code::Absent(class),
            Lookup::Missing => Code::Open,
        }
    }
}

/// The methods in view that a method may call, as far as declared types tell.
pub fn callees(world: &World, caller: MethodId) -> Vec<MethodId> {
    let classes = world.classes;
    let mut codes = Vec::new();
    for effect in world.effects(caller) {
        let Effect::Invoke { dispatch, method, .. } = effect else { continue };
        match dispatch {
            Dispatch::Static => codes.push(Code::of(classes.resolve_method(method), world)),
            Dispatch::Special => {
                codes.push(Code::of(classes.special(classes.owner(caller), method), world))
            }
            Dispatch::Virtual | Dispatch::Interface => {
                let targets = targets(world, &Types::Below(method.class.clone()), method);
                codes.extend(targets.into_iter().map(|(code, _)| code));
            }
        }
    }
    let in_view = |code| if let Code::Method(id) = code { Some(id) } else { None };
    let callees: BTreeSet<MethodId> = codes.into_iter().filter_map(in_view).collect();
    callees.into_iter().collect()
}

/// The targets of a virtual call, each with the receiver's types when it is the one that runs.
pub(super) fn targets(world: &World, receiver: &Types, method: &MethodRef) -> Vec<(Code, Types)> {
    let only = |code| vec![(code, receiver.clone())];
    let declared = world.classes.resolve_method(method);
    if let Lookup::Found(id) = declared {
        let access = world.classes.method(id).access;
        if access.is_private() || access.is_final() {
            return only(Code::of(declared, world));
        }
    }
    let targets = match receiver {
        Types::OneOf(_) => {
            let possible = receiver.filter(&method.class, true, world.classes);
            by_target(world, possible.names().iter(), method)
        }
        Types::Below(own) => {
            let is_closer = world.classes.is_subtype(own, &method.class) == Some(true);
            let top = if is_closer { own } else { &method.class };
            let Some(id) = world.classes.find(top) else {
                let overridden = by_target(world, concrete_subclasses(world, top), method);
                let in_view = overridden.iter().any(|(code, _)| matches!(code, Code::Method(_)));
                return only(if in_view { Code::Open } else { Code::Absent(top.clone()) });
            };
            if is_open(world, id, method) {
                return only(Code::Open);
            }
            // A client's subclass may inherit a target, so these are not all the types there are.
            let targets = by_target(world, concrete_subclasses(world, top), method);
            let types = |code: &Code| match code {
                Code::Method(target) => {
                    let owner = &world.classes.method(*target).reference.class;
                    Types::Below(top.clone()).filter(owner, true, world.classes)
                }
                _ => Types::Below(top.clone()),
            };
            targets.iter().map(|(code, _)| (code.clone(), types(code))).collect()
        }
    };
    let unimplemented = targets.is_empty() && matches!(receiver, Types::Below(_));
    if unimplemented || targets.len() > MOST_TARGETS { only(Code::Open) } else { targets }
}

/// An abstract class counts if a client can make it concrete.
fn concrete_subclasses<'w>(
    world: &'w World,
    top: &str,
) -> impl Iterator<Item = &'w Name> + use<'w> {
    let classes = world.classes.subclasses(top).iter().map(|id| world.classes.class(*id));
    classes
        .filter(|class| {
            !class.access.is_abstract() || class.access.is_public() && !world.is_closed()
        })
        .map(|class| &class.name)
}

fn by_target<'n>(
    world: &World,
    classes: impl Iterator<Item = &'n Name>,
    method: &MethodRef,
) -> Vec<(Code, Types)> {
    let mut targets: Vec<(Code, Vec<Name>)> = Vec::new();
    for class in classes {
        let code = Code::of(world.classes.select(class, method), world);
        match targets.iter_mut().find(|(known, _)| *known == code) {
            Some((_, classes)) => classes.push(class.clone()),
            None => targets.push((code, vec![class.clone()])),
        }
    }
    targets.into_iter().map(|(code, classes)| (code, Types::OneOf(classes.into()))).collect()
}

/// Whether code that is not in view can supply `method` for an instance of `top`.
fn is_open(world: &World, top: ClassId, method: &MethodRef) -> bool {
    let classes = world.classes;
    classes.subclasses(&classes.class(top).name).iter().any(|id| {
        let class = classes.class(*id);
        if class.access.is_interface() {
            return class.access.is_public() && !world.is_closed() || world.has_lambdas(*id);
        }
        let is_visible = |id: MethodId| {
            let access = classes.method(id).access;
            (access.is_public() || access.is_protected()) && !access.is_final()
        };
        let is_constructor = |id: &MethodId| &*classes.method(*id).reference.name == "<init>";
        !world.is_closed()
            && class.access.is_public()
            && !class.access.is_final()
            && classes.methods_of(*id).filter(is_constructor).any(is_visible)
            && match classes.select(&class.name, method) {
                Lookup::Found(id) => is_visible(id),
                Lookup::Outside(_) | Lookup::Missing => true,
            }
    })
}
