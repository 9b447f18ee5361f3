//! The resolver: which code a call can run, given the types of its receiver.

mod callees;
mod held;
mod inherited;
mod overrides;
mod straight;

use std::collections::BTreeSet;

use bytebound_frontend::class::{MethodRef, Name};
use bytebound_frontend::rules::Dispatch;
use bytebound_frontend::{ClassId, Lookup, MethodId};

use crate::lambda::Lambda;
use crate::question::WorldQuestion;
use crate::target::{Code, Query};
use crate::types::{OBJECT, Types};
use crate::world::World;
pub(crate) use callees::callbacks_of;
pub use callees::callees;
pub(crate) use held::{FEW_HELD_CALLS, HeldCall, held_calls, overridden};
pub(crate) use inherited::{may_call_receiver, may_lead_back};
use overrides::{absent_ancestor, by_target, in_view, is_open};
pub(crate) use overrides::{concrete_subclasses, possibly_below};
pub(crate) use straight::{writes_if_straight, writes_seen};

/// Up to this many targets tell a caller more than the contract that they share.
const FEW_OVERRIDES: usize = 12;

/// The traits of a library such as Scala's have hundreds of implementations, which all call each other.
/// To join them would take minutes for each program, and give no proof.
const MOST_LIBRARY_TARGETS: usize = 64;

/// The same for a whole application among the inputs, where a function type can have tens of thousands.
const MOST_TARGETS: usize = 1024;

/// The classes of the JDK that serve as interfaces.
const PROTOCOL_CLASSES: [&str; 5] =
    [OBJECT, "java/io/InputStream", "java/io/OutputStream", "java/io/Reader", "java/io/Writer"];

/// What is known of the object that a virtual call is made on.
#[derive(Clone, Copy)]
pub(crate) struct Receiver<'r> {
    pub types: &'r Types,
    /// Whether it came from a contract, so that its class is not among those in view.
    pub is_trusted: bool,
}

impl<'r> Receiver<'r> {
    pub(crate) fn any(types: &'r Types) -> Receiver<'r> {
        Receiver { types, is_trusted: false }
    }
}

/// What the body of a lambda can run.
pub(crate) fn bodies<'a>(world: &World<'a>, lambda: &Lambda) -> Vec<Code<'a>> {
    codes(world, lambda.creator, lambda.dispatch, lambda.body)
}

/// The targets of a call, by the declared type of its receiver.
fn codes<'a>(
    world: &World<'a>,
    caller: MethodId,
    dispatch: Dispatch,
    method: &MethodRef,
) -> Vec<Code<'a>> {
    let classes = world.classes;
    match dispatch {
        Dispatch::Static => vec![Code::of(classes.resolve_method(method), world.classes)],
        Dispatch::Special => {
            vec![Code::of(classes.special(classes.owner(caller), method), world.classes)]
        }
        Dispatch::Virtual | Dispatch::Interface => {
            let types = Types::Below(method.class.clone());
            targets(world, Receiver::any(&types), method, false)
                .into_iter()
                .map(|(code, _)| code)
                .collect()
        }
    }
}

/// The targets of a virtual call, each with the receiver's types when it is the one that runs. With
/// `is_optimistic`, the code in view stands in for the overrides that clients may have.
pub(crate) fn targets<'a>(
    world: &World<'a>,
    receiver: Receiver,
    method: &MethodRef,
    is_optimistic: bool,
) -> Vec<(Code<'a>, Types)> {
    let only = |code| vec![(code, receiver.types.clone())];
    let declared = world.classes.resolve_method(method);
    if let Lookup::Found(id) = declared {
        let access = world.classes.method(id).access;
        if access.is_private() || access.is_final() {
            return only(Code::of(declared, world.classes));
        }
    }
    let class = match receiver.types {
        Types::Below(class) if !world.classes.is_final_in_jdk(class) => class.clone(),
        known => {
            let fits =
                |class: &&Name| world.classes.is_subtype(class, &method.class) != Some(false);
            return by_target(world, known.names().iter().filter(fits), method);
        }
    };
    let is_trusted = receiver.is_trusted;
    targets_below(world, Query { class, method: method.clone(), is_trusted, is_optimistic })
}

pub(crate) fn targets_below(world: &World, query: Query) -> Vec<(Code<'static>, Types)> {
    world.targets.get_or_find(world, query, WorldQuestion::Targets, |query| search(world, query))
}

fn search(world: &World, query: &Query) -> Vec<(Code<'static>, Types)> {
    let Query { class: own, method, .. } = query;
    let only = |code| vec![(code, Types::Below(own.clone()))];
    // A client's override keeps the contract of the JDK's method, by a standing assumption.
    let beside_contract = |methods: Vec<(MethodId, Types)>, class: &Name| {
        let methods = methods.into_iter().map(|(id, types)| (Code::Method(id), types));
        methods.chain(only(Code::Absent(class.clone()))).collect()
    };
    let is_closer = world.classes.is_subtype(own, &method.class) == Some(true)
        || world.contracts.extends(own, &method.class);
    let top = if is_closer { own } else { &method.class };
    let Some(id) = world.classes.find(top) else {
        if query.is_trusted {
            return only(Code::Absent(top.clone()));
        }
        return match overrides::of_absent(world, top, method) {
            Some(methods) => beside_contract(methods, top),
            None => only(Code::Overridden(top.clone())),
        };
    };
    let (ancestor, exceeded) =
        (absent_ancestor(world, id, method), exceeded_limit(world, top, method));
    let targets = if exceeded.is_some() { Vec::new() } else { in_view(world, top, method) };
    let is_few = targets.len() <= FEW_OVERRIDES;
    let is_complete = !targets.is_empty() && !is_open(world, id, method);
    if is_complete && is_few {
        return targets;
    }
    if let ([(Code::Method(target), _)], true) = (&targets[..], query.is_optimistic) {
        return only(Code::Overridable(*target));
    }
    let beside = |targets: Vec<(Code, Types)>, rest| {
        let own = |(code, types): (Code, Types)| Some((Code::Beside(code.method()?), types));
        targets.into_iter().filter_map(own).chain(only(rest)).collect()
    };
    // No condition is put on a method whose own code is in view without looking at that code.
    let named = || {
        vec![(
            Code::of(world.classes.resolve_method(method), world.classes),
            Types::Below(own.clone()),
        )]
    };
    match ancestor {
        Some(class) => match overrides::leaves(world, top, method) {
            Some(methods) => beside_contract(methods, &class),
            None if is_complete && !speaks_of_sizes(world, &class, method) => targets,
            None => beside(named(), Code::Overridden(class)),
        },
        None if is_callback(world, id, method) => beside(named(), Code::Open),
        None => match exceeded {
            Some(limit) => only(Code::Countless(limit)),
            None if is_complete => targets,
            None => beside(targets, Code::Open),
        },
    }
}

/// The limit on targets that a call is over, if any. No more classes are parsed than it takes to tell.
fn exceeded_limit(world: &World, top: &Name, method: &MethodRef) -> Option<usize> {
    let (classes, mut found, mut of_libraries) = (world.classes, BTreeSet::new(), 0);
    for class in concrete_subclasses(world, top, method) {
        if let Lookup::Found(id) = classes.select(class, method)
            && classes.method(id).has_code()
            && found.insert(id)
        {
            of_libraries += usize::from(!classes.is_input(classes.owner(id)));
        }
        match () {
            () if of_libraries > MOST_LIBRARY_TARGETS => return Some(MOST_LIBRARY_TARGETS),
            () if found.len() > MOST_TARGETS => return Some(MOST_TARGETS),
            () => {}
        }
    }
    None
}

/// Whether the contract of a method says more than that it ends.
fn speaks_of_sizes(world: &World, class: &Name, method: &MethodRef) -> bool {
    let contract = world.contracts.find(class, method, world.classes);
    contract.is_some_and(|contract| !contract.quantities.is_empty())
}

/// Whether a method is one that callers hand to generic code: a function, or one of the JDK's
/// protocols. Its targets are not joined, since together they write everything and call everything.
/// The caller that knows the receiver's class answers for it.
fn is_callback(world: &World, top: ClassId, method: &MethodRef) -> bool {
    let class = world.classes.class(top);
    let is_protocol = class.access.is_interface() || PROTOCOL_CLASSES.contains(&&*class.name);
    class.name.starts_with("java/") && is_protocol
        || world.made().has_lambda_for(&class.name, &method.name, world.classes)
}
