//! JDK code that a class in view inherits, and that may call that class's overrides.
//!
//! `ArrayDeque.push` calls `addFirst`, and `PrintStream.println` calls `print`. The contracts of
//! collections leave such calls out, so they do not cover an heir that overrides what may be called.

use bytebound_frontend::class::{MethodRef, Name, Type};
use bytebound_frontend::{Lookup, Method};

use super::callbacks_of;
use crate::contracts::{Contract, Subject};
use crate::types::{THROWABLE, Types};
use crate::world::World;

/// The starts of the names of the classes whose contracts leave out the calls on `this`.
const SELF_CALLERS: [&str; 4] = ["java/util/", "java/io/PrintStream", "java/io/File", "java/math/"];
/// It calls older methods of its own, which have no contracts.
const VECTOR: &str = "java/util/Vector";

/// The methods of these classes that only read their own fields.
const SELF_CONTAINED: [(&str, &[&str]); 3] = [
    (
        "java/util/concurrent/locks/ReentrantLock",
        &["lock", "unlock", "tryLock", "isHeldByCurrentThread"],
    ),
    ("java/util/ArrayList", &["size", "isEmpty", "get"]),
    ("java/util/HashMap", &["size", "isEmpty"]),
];

/// The JDK's queues and stacks define each of these by another in its row.
const SYNONYMS: [&[&str]; 3] = [
    &["add", "offer", "push", "addFirst", "offerFirst", "addLast", "offerLast", "addElement"],
    &[
        "remove",
        "poll",
        "pop",
        "removeFirst",
        "pollFirst",
        "removeLast",
        "pollLast",
        "removeElementAt",
    ],
    &["element", "peek", "getFirst", "peekFirst", "getLast", "peekLast", "elementAt"],
];

/// Whether `caller`, which calls what its class inherits from the absent `parent`, may be called back by
/// that on the same receiver. A condition that the call ends would then rest on itself.
pub(crate) fn may_lead_back(
    world: &World,
    receiver: &Types,
    parent: &Name,
    method: &MethodRef,
    caller: &Method,
) -> bool {
    let (classes, own) = (world.classes, &caller.reference);
    let is_heir = |class: &Name| classes.is_subtype(class, &own.class) == Some(true);
    if caller.access.is_static() || !receiver.names().iter().all(is_heir) {
        return false;
    }
    // The override may be behind a bridge, which has the same name.
    let is_override = || {
        let mut all = callbacks_of(world, &own.class).to_vec().into_iter();
        all.any(|id| classes.method(id).reference.name == own.name)
    };
    let is_synonym = own.name != method.name
        && SYNONYMS.iter().any(|row| row.contains(&&*own.name) && row.contains(&&*method.name));
    is_synonym && self_calling_parent(world, &own.class).is_some() && is_override()
        || is_listed_below(world, parent, method, own)
}

/// Whether the contracts lead from `method` to `own`, by calls on `this` that the class of `own` inherits.
/// A direct call is left out, since that is followed as a recursion.
fn is_listed_below(world: &World, parent: &Name, method: &MethodRef, own: &MethodRef) -> bool {
    let (mut inherited, mut next) = (vec![method], 0);
    while let Some(&outer) = inherited.get(next) {
        let calls = world
            .contracts
            .find(parent, outer, world.classes)
            .into_iter()
            .flat_map(|own| &own.calls);
        for call in calls.filter(|call| call.receiver == Some(Subject::This)) {
            match world.classes.select(&own.class, &call.method) {
                Lookup::Found(id) if next > 0 && world.classes.method(id).reference == *own => {
                    return true;
                }
                Lookup::Outside(_) if !inherited.contains(&&call.method) => {
                    inherited.push(&call.method)
                }
                _ => {}
            }
        }
        next += 1;
    }
    false
}

/// Whether a class in view inherits methods that have no contracts, and that the JDK calls on it.
pub(super) fn has_unlisted_callbacks(world: &World, class: &str) -> bool {
    world.absent_superclass(class).is_some_and(|parent| world.contracts.extends(parent, VECTOR))
}

/// Whether a call of what the absent class `parent` has, as through `super`, may call the overrides
/// of a receiver with these types.
pub(crate) fn may_call_receiver(
    world: &World,
    receiver: &Types,
    parent: &Name,
    method: &MethodRef,
    contract: &Contract,
) -> bool {
    let classes = world.classes;
    let mut in_view = receiver.names().iter().filter(|class| classes.find(class).is_some());
    let is_bulk = contract.cost.is_some()
        && parent.starts_with("java/util/")
        && method.signature.params.iter().any(|ty| matches!(ty, Type::Reference(_)));
    in_view.any(|top| {
        let mut heirs = classes.subclasses(top).iter().map(|id| classes.name(*id));
        is_bulk
            || &*method.name != "<init>"
                && self_calling_parent(world, top) == Some(parent)
                && heirs.any(|heir| overrides_another(world, heir, parent, method))
    })
}

/// Whether `class` inherits `method` from code that may call its overrides.
pub(super) fn may_call_heir(world: &World, class: &Name, method: &MethodRef) -> bool {
    self_calling_parent(world, class).is_some_and(|parent| {
        matches!(world.classes.select(class, method), Lookup::Outside(_))
            && overrides_another(world, class, parent, method)
    })
}

/// The nearest absent superclass of a class in view, if it is among [`SELF_CALLERS`] and is no
/// exception, whose contracts are those of `Throwable`.
fn self_calling_parent<'w>(world: &World<'w>, class: &str) -> Option<&'w Name> {
    world.absent_superclass(class).filter(|parent| {
        SELF_CALLERS.iter().any(|start| parent.starts_with(start))
            && world.classes.is_subtype(parent, THROWABLE) != Some(true)
    })
}

/// Whether `class` may override a public method of `parent` other than `method`. The protected ones,
/// such as `removeEldestEntry`, are in the contracts that call them.
fn overrides_another(world: &World, class: &str, parent: &Name, method: &MethodRef) -> bool {
    let (classes, contracts) = (world.classes, world.contracts);
    if is_self_contained(parent, method) {
        return false;
    }
    let is_listed_in_full = contracts.describes(parent) && !contracts.extends(parent, VECTOR);
    let may_override = |Method { access, reference: own, .. }: &Method| {
        access.is_public()
            && !access.is_static()
            && &*own.name != "<init>"
            && (own.name != method.name || own.signature.params != method.signature.params)
            && (!is_listed_in_full || contracts.find(parent, own, classes).is_some())
    };
    world.classes.lineage(class).flat_map(|id| &classes.class(id).methods).any(may_override)
}

pub(super) fn is_self_contained(parent: &str, method: &MethodRef) -> bool {
    SELF_CONTAINED.iter().any(|(own, names)| parent == *own && names.contains(&&*method.name))
}
