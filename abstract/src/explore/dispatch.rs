//! Which code a call can run, given the types of its receiver.

use std::sync::RwLock;

use bytebound_frontend::class::{MethodRef, Name};
use bytebound_frontend::rules::Dispatch;
use bytebound_frontend::{ClassId, Lookup, MethodId};
use rustc_hash::FxHashMap;

use super::lambda::Lambda;
use super::overrides::{self, absent_ancestor, in_view, is_open};
use crate::state::{OBJECT, Object, Types};
use crate::world::World;

/// Up to this many targets tell a caller more than the contract that they share.
const FEW_OVERRIDES: usize = 12;

/// The classes of the JDK that serve as interfaces.
const PROTOCOL_CLASSES: [&str; 5] =
    [OBJECT, "java/io/InputStream", "java/io/OutputStream", "java/io/Reader", "java/io/Writer"];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Code<'a> {
    Method(MethodId),
    /// A method in view, at a call that may also run code that is not. Whatever is assumed of the
    /// end of that code covers this method's too.
    Beside(MethodId),
    Lambda(Lambda<'a>),
    /// Whatever this absent class has under the method's name.
    Absent(Name),
    /// The same, or one of many overrides, which are assumed to keep its contract.
    Overridden(Name),
    /// This method, or a client's override, which is assumed to behave like it.
    Overridable(MethodId),
    /// Something that cannot be named, such as a client's override.
    Open,
}

impl<'a> Code<'a> {
    pub(super) fn method(&self) -> Option<MethodId> {
        match self {
            Code::Method(id) | Code::Beside(id) | Code::Overridable(id) => Some(*id),
            _ => None,
        }
    }

    pub(super) fn of(lookup: Lookup, world: &World) -> Code<'a> {
        match lookup {
            Lookup::Found(id) if world.classes.rules(id).is_ok() => Code::Method(id),
            Lookup::Found(id) => Code::Absent(world.classes.method(id).reference.class.clone()),
            Lookup::Outside(class) => Code::Absent(class),
            Lookup::Missing => Code::Open,
        }
    }
}

/// A virtual call on an object of a class or any below it.
#[derive(PartialEq, Eq, Hash)]
struct Query {
    class: Name,
    method: MethodRef,
    is_trusted: bool,
    is_lenient: bool,
}

/// The answers so far, as each takes a search of the hierarchy.
#[derive(Default)]
pub(crate) struct KnownTargets(RwLock<FxHashMap<Query, Vec<(Code<'static>, Types)>>>);

pub(super) fn codes<'a>(
    world: &World<'a>,
    caller: MethodId,
    dispatch: Dispatch,
    method: &MethodRef,
) -> Vec<Code<'a>> {
    let classes = world.classes;
    match dispatch {
        Dispatch::Static => vec![Code::of(classes.resolve_method(method), world)],
        Dispatch::Special => vec![Code::of(classes.special(classes.owner(caller), method), world)],
        Dispatch::Virtual | Dispatch::Interface => {
            let receiver = Object::unknown(Types::Below(method.class.clone()));
            targets(world, &receiver, method, false).into_iter().map(|(code, _)| code).collect()
        }
    }
}

/// The targets of a virtual call, each with the receiver's types when it is the one that runs. With
/// `is_lenient`, the code in view stands in for the overrides that clients may have.
pub(super) fn targets<'a>(
    world: &World<'a>,
    receiver: &Object,
    method: &MethodRef,
    is_lenient: bool,
) -> Vec<(Code<'a>, Types)> {
    let only = |code| vec![(code, receiver.types.clone())];
    let declared = world.classes.resolve_method(method);
    if let Lookup::Found(id) = declared {
        let access = world.classes.method(id).access;
        if access.is_private() || access.is_final() {
            return only(Code::of(declared, world));
        }
    }
    let class = match &receiver.types {
        Types::Below(class) if !world.classes.is_final_in_jdk(class) => class.clone(),
        known => {
            let fits =
                |class: &&Name| world.classes.is_subtype(class, &method.class) != Some(false);
            return by_target(world, known.names().iter().filter(fits), method);
        }
    };
    let query = Query { class, method: method.clone(), is_trusted: receiver.trusted, is_lenient };
    let KnownTargets(known) = &world.targets;
    if let Some(targets) = known.read().ok().and_then(|known| known.get(&query).cloned()) {
        return targets;
    }
    let targets = search(world, &query);
    if let Ok(mut known) = known.write() {
        known.insert(query, targets.clone());
    }
    targets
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
    let (is_open, ancestor) = (is_open(world, id, method), absent_ancestor(world, id, method));
    let targets = in_view(world, top, method);
    let is_few = targets.len() <= FEW_OVERRIDES;
    let is_complete = !is_open && !targets.is_empty();
    if is_complete && is_few {
        return targets;
    }
    if let ([(Code::Method(target), _)], true) = (&targets[..], query.is_lenient) {
        return only(Code::Overridable(*target));
    }
    let beside = |targets: Vec<(Code, Types)>, rest| {
        let own = |(code, types): (Code, Types)| Some((Code::Beside(code.method()?), types));
        targets.into_iter().filter_map(own).chain(only(rest)).collect()
    };
    // No condition is put on a method whose own code is in view without looking at that code.
    let named =
        || vec![(Code::of(world.classes.resolve_method(method), world), Types::Below(own.clone()))];
    match ancestor {
        Some(class) => match overrides::leaves(world, top, method) {
            Some(methods) => beside_contract(methods, &class),
            None if is_complete && !speaks_of_sizes(world, &class, method) => targets,
            None => beside(named(), Code::Overridden(class)),
        },
        None if is_callback(world, id, method) => beside(named(), Code::Open),
        None if is_complete => targets,
        None => beside(targets, Code::Open),
    }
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
        || world.has_lambda_for(&class.name, &method.name)
}

pub(super) fn by_target<'n, 'a>(
    world: &World<'a>,
    classes: impl Iterator<Item = &'n Name>,
    method: &MethodRef,
) -> Vec<(Code<'a>, Types)> {
    let mut targets: Vec<(Code, Vec<Name>)> = Vec::new();
    for class in classes {
        let code = match (Lambda::named(world, class), world.classes.select(class, method)) {
            (Some(lambda), _) if lambda.implements(method) => Code::Lambda(lambda),
            (Some(_), _) => Code::Open,
            // What a class in view inherits from a collection or stream may call its own methods.
            (None, Lookup::Outside(parent))
                if parent != *class
                    && !parent.starts_with("java/lang/")
                    && !class.starts_with('[') =>
            {
                Code::Overridden(parent)
            }
            (None, lookup) => Code::of(lookup, world),
        };
        match targets.iter_mut().find(|(known, _)| *known == code) {
            Some((_, classes)) => classes.push(class.clone()),
            None => targets.push((code, vec![class.clone()])),
        }
    }
    targets.into_iter().map(|(code, classes)| (code, Types::OneOf(classes.into()))).collect()
}
