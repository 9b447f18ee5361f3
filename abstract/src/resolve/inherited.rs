//! JDK code that a class in view inherits, and that may call that class's overrides.
//!
//! `ArrayDeque.push` calls `addFirst`, and `PrintStream.println` calls `print`. The contracts of
//! collections leave such calls out, so they do not cover an heir that overrides what may be called.

use bytebound_frontend::class::{MethodRef, Name, Type};
use bytebound_frontend::{Lookup, Method};

use crate::contracts::Contract;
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
