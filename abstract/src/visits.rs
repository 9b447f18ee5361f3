//! What a search marks as visited.

use bytebound_frontend::class::{MethodRef, Name, Type};
use bytebound_frontend::rules::Effect;
use bytebound_frontend::{Lookup, MethodId};
use serde::{Deserialize, Serialize};

use crate::members::FieldId;
use crate::resolve::callees;
use crate::types::{STRING, THROWABLE, Types, is_box};
use crate::world::World;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Visits(pub(crate) Visited);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Visited {
    /// Boxes of this class, in a collection or as the keys of a map.
    Numbers(Name),
    /// Objects, likewise. Keys are *stable* if no write can change their hash or what they equal.
    Objects { keys: Types, are_stable: bool },
    /// The objects in which this boolean field is set.
    Flag(FieldId),
}

/// The most methods that are read for one `hashCode` or `equals`.
const MOST_METHODS: usize = 32;

/// Whether the answer of a `hashCode` or an `equals` rests only on what the heap holds. It may write no
/// field, make no object, and call of absent code only what hashes, compares or boxes.
pub(crate) fn is_repeatable(world: &World, method: MethodId) -> bool {
    let is_pure = |called: &MethodRef| {
        ["hashCode", "equals", "getClass", "ordinal"].contains(&&*called.name)
            || is_box(&called.class)
            || [STRING, "java/util/Objects", "java/util/Arrays"].contains(&&*called.class)
            || matches!(world.classes.resolve_method(called), Lookup::Found(id) if world.classes.rules(id).is_ok())
    };
    let is_fit = |effect: &Effect| match effect {
        Effect::PutField { .. } | Effect::New(_) => false,
        Effect::ArrayStore { element, .. } => matches!(element, Type::Reference(_)),
        Effect::Invoke { method, .. } => is_pure(method),
        Effect::InvokeDynamic { site, .. } => site.bootstrap.class.ends_with("/ObjectMethods"),
        _ => true,
    };
    let (mut all, mut next) = (vec![method], 0);
    while let Some(&own) = all.get(next).filter(|_| all.len() <= MOST_METHODS) {
        if !world.effects(own).all(is_fit) {
            return false;
        }
        let new = Vec::from_iter(callees(world, own).into_iter().filter(|id| !all.contains(id)));
        all.extend(new);
        next += 1;
    }
    next == all.len()
}

impl Visited {
    /// None for keys that the JDK may make unseen, as it makes iterators and entries.
    pub(crate) fn of_objects(world: &World, keys: Types, is_plain: bool) -> Option<Visited> {
        let is_known = |class: &Name| {
            [STRING, "java/lang/Class", THROWABLE].contains(&&**class)
                || world.classes.find(class).is_some()
        };
        let is_sealed = |class: &Name| {
            let own = world.classes.find(class).map(|id| world.classes.class(id));
            own.is_none_or(|own| own.access.is_final() || !world.has_clients)
        };
        // A class in view may inherit a hash of its contents.
        let is_bare = |class: &Name| {
            world.absent_superclass(class).is_none_or(|top| !world.contracts.has_lengths(top))
        };
        let are_stable = is_plain && keys.names().iter().all(|own| is_sealed(own) && is_bare(own));
        keys.names().iter().all(is_known).then_some(Visited::Objects { keys, are_stable })
    }

    /// Whether any write may make a key new to the set that has it.
    pub(crate) fn is_fragile(&self) -> bool {
        matches!(self, Visited::Objects { are_stable: false, .. })
    }

    /// Whether an object of exactly this class may be one that is counted.
    pub(crate) fn counts(&self, world: &World, class: &str) -> bool {
        let is_below = |top: &Name| match &**top {
            STRING | "java/lang/Class" => &**top == class,
            _ if world.classes.find(top).is_some() && class.starts_with("java/") => false,
            _ => world.classes.is_subtype(class, top) != Some(false),
        };
        match self {
            Visited::Numbers(_) => false,
            Visited::Objects { keys, .. } => keys.names().iter().any(is_below),
            Visited::Flag(field) => is_below(&world.field(*field).reference.class),
        }
    }
}
