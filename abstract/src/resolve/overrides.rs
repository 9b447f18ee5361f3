//! Who overrides a method: the classes in view, and whether a client's class can.

use std::cell::{LazyCell, RefCell};
use std::collections::BTreeSet;
use std::sync::Arc;

use bytebound_frontend::class::{MethodRef, Name};
use bytebound_frontend::rules::{Dispatch, Effect};
use bytebound_frontend::{ClassId, Lookup, Method, MethodId};
use rustc_hash::FxHashMap;

use super::inherited::{is_self_contained, may_call_heir};
use crate::lambda::Lambda;
use crate::question::WorldQuestion;
use crate::target::Code;
use crate::types::{OBJECT, Types};
use crate::world::World;

/// More overrides than this of a method that has a contract are left to a condition.
const MOST_OVERRIDES: usize = 3;

type Overrides = Vec<(MethodId, Types)>;

/// Classes that implement an interface, but do not share its contracts: their methods call
/// those of a subclass.
const SKELETONS: [(&str, &str); 6] = [
    ("java/util/AbstractCollection", "java/util/Collection"),
    ("java/util/AbstractList", "java/util/List"),
    ("java/util/AbstractSequentialList", "java/util/List"),
    ("java/util/AbstractSet", "java/util/Set"),
    ("java/util/AbstractQueue", "java/util/Queue"),
    ("java/util/AbstractMap", "java/util/Map"),
];

/// The JDK's implementations of a general method, by its class and name, call the methods of these
/// types on their receiver or their argument.
const LOOKED_INTO: [(&str, &[&str], &[&str]); 3] = [
    (
        OBJECT,
        &["equals"],
        &["java/util/Collection", "java/util/Map", "java/util/Map$Entry", "java/io/File"],
    ),
    (
        "java/lang/Comparable",
        &["compareTo"],
        &[
            "java/time/chrono/ChronoLocalDate",
            "java/time/chrono/ChronoLocalDateTime",
            "java/time/chrono/ChronoZonedDateTime",
            "java/time/chrono/Chronology",
        ],
    ),
    ("java/lang/Iterable", &["iterator", "forEach", "spliterator"], &["java/nio/file/Path"]),
];

/// The targets among the classes in view below `top`. A client's subclass may inherit one, so its
/// receivers are more than those classes.
pub(super) fn in_view(
    world: &World,
    top: &Name,
    method: &MethodRef,
) -> Vec<(Code<'static>, Types)> {
    let below = Types::Below(top.clone());
    let widen = |(code, _)| match code {
        Code::Method(target) => {
            let owner = &world.classes.method(target).reference.class;
            (Code::Method(target), below.filter(owner, true, world.classes))
        }
        Code::Absent(class) => (Code::Absent(class), below.clone()),
        Code::Overridden(class) => (Code::Overridden(class), below.clone()),
        _ => (Code::Open, below.clone()),
    };
    by_target(world, concrete_subclasses(world, top, method), method)
        .into_iter()
        .map(widen)
        .collect()
}

/// The same, unless more than [`MOST_OVERRIDES`] methods in view are among them. That shows after a
/// few classes, where `top` may have a whole classpath below it.
fn few_in_view(
    world: &World,
    top: &Name,
    method: &MethodRef,
) -> Option<Vec<(Code<'static>, Types)>> {
    let mut found = BTreeSet::new();
    for class in concrete_subclasses(world, top, method) {
        found.extend(Code::of(world.classes.select(class, method), world.classes).method());
        (found.len() <= MOST_OVERRIDES).then_some(())?;
    }
    Some(in_view(world, top, method))
}

fn methods_among(targets: Vec<(Code, Types)>) -> Overrides {
    let own = |(code, types)| if let Code::Method(id) = code { Some((id, types)) } else { None };
    targets.into_iter().filter_map(own).collect()
}

/// All that can run in view in place of an absent class's method, if that is little and simple.
///
/// An override that calls more than accessors is mostly a wrapper, which calls the same method on
/// another object and so would seem to be recursive.
pub(super) fn of_absent(world: &World, top: &Name, method: &MethodRef) -> Option<Overrides> {
    // A lambda is an override too, and no class in view stands for it.
    let may_be_lambda = world.contracts.find(top, method, world.classes).is_some()
        && world.made().has_lambda_for(top, &method.name, world.classes);
    if may_be_lambda || is_left_to_skeleton(world, top, method) || may_look_into(world, top, method)
    {
        return None;
    }
    let is_accessor = |called: &MethodRef| {
        world.classes.find(&called.class).is_some()
            && leaves(world, &called.class, called).is_some()
    };
    let targets = few_in_view(world, top, method)?;
    let is_inherited = targets.iter().any(|(code, _)| matches!(code, Code::Overridden(_)));
    // A filter whose stream can be replaced may come to wrap itself.
    let may_wrap_itself = world.made().rewraps && top.starts_with("java/io/");
    let calls_back = |class| may_wrap_itself || may_call_heir(world, class, method);
    Some(methods_among(targets)).filter(|found| {
        found.iter().all(|(id, _)| calls_only(world, *id, is_accessor))
            && !(is_inherited && concrete_subclasses(world, top, method).any(calls_back))
    })
}

/// All the targets in view below a loaded type, if they are few and call nothing in view.
pub(super) fn leaves(world: &World, top: &Name, method: &MethodRef) -> Option<Overrides> {
    let targets = few_in_view(world, top, method)?;
    let is_leaf = |(code, _): &(Code, Types)| match code {
        Code::Method(id) => calls_only(world, *id, |_| false),
        _ => false,
    };
    let are_leaves = (1..=MOST_OVERRIDES).contains(&targets.len()) && targets.iter().all(is_leaf);
    (are_leaves && !world.made().has_lambda_for(top, &method.name, world.classes))
        .then(|| methods_among(targets))
}

/// Whether a method calls nothing in view, apart from the virtual calls that `allows` lets through.
fn calls_only(world: &World, method: MethodId, allows: impl Fn(&MethodRef) -> bool) -> bool {
    world.effects(method).all(|effect| match effect {
        Effect::Invoke { dispatch: Dispatch::Static | Dispatch::Special, method, .. } => {
            matches!(world.classes.resolve_method(method), Lookup::Outside(_))
        }
        Effect::Invoke { method, .. } => allows(method),
        _ => !matches!(effect, Effect::InvokeDynamic { .. }),
    })
}

/// Whether a class in view below `top` inherits `method` from a skeleton, which calls that class.
fn is_left_to_skeleton(world: &World, top: &str, method: &MethodRef) -> bool {
    let (classes, is_of_object) = (world.classes, world.object_method(&method.name) == method);
    let is_below = |of: &str| world.contracts.extends(of, top) || is_of_object && top == OBJECT;
    let mut heirs = (SKELETONS.iter().filter(|(_, of)| is_below(of)))
        .flat_map(|(skeleton, _)| classes.subclasses(skeleton));
    heirs.any(|id| matches!(classes.select(classes.name(*id), method), Lookup::Outside(_)))
}

/// Whether the JDK's code for `method` may call an override in view that its contract cannot list.
fn may_look_into(world: &World, top: &str, method: &MethodRef) -> bool {
    let may_override = |own: &Method| {
        own.access.is_public() && !own.access.is_static() && &*own.reference.name != "<init>"
    };
    let has_overrides = |heir: &Name| {
        world
            .classes
            .lineage(heir)
            .flat_map(|id| &world.classes.class(id).methods)
            .any(may_override)
    };
    let rows = LOOKED_INTO.iter().filter(|row| row.0 == top && row.1.contains(&&*method.name));
    // A buffer around a sequence reads it to be hashed, compared or shown.
    let wraps_text = [OBJECT, "java/lang/Comparable"].contains(&top)
        && world.made().holders("java/nio/CharBuffer").next().is_some();
    let wrapped = wraps_text.then_some(&"java/lang/CharSequence");
    rows.flat_map(|row| row.2)
        .chain(wrapped)
        .any(|of| concrete_subclasses(world, of, method).any(has_overrides))
}

/// Whether a class extends a skeleton whose interface has this method.
pub(super) fn overrides_skeleton(world: &World, class: ClassId, method: &MethodRef) -> bool {
    let has_method = |parent: &Name| {
        let skeleton = SKELETONS.iter().find(|(skeleton, _)| **skeleton == **parent);
        skeleton.is_some_and(|(_, of)| world.contracts.find(of, method, world.classes).is_some())
    };
    first_absent_ancestor(world, class, has_method).is_some()
}

/// An absent supertype that has a contract for the method.
pub(super) fn absent_ancestor(world: &World, class: ClassId, method: &MethodRef) -> Option<Name> {
    let has_contract =
        |parent: &Name| world.contracts.find(parent, method, world.classes).is_some();
    first_absent_ancestor(world, class, has_contract)
}

fn first_absent_ancestor(
    world: &World,
    class: ClassId,
    fits: impl Fn(&Name) -> bool,
) -> Option<Name> {
    let (mut pending, mut seen) = (vec![class], vec![class]);
    while let Some(class) = pending.pop() {
        let class = world.classes.header(class);
        for parent in class.interfaces.iter().chain(&class.superclass) {
            match world.classes.find(parent) {
                Some(id) if seen.contains(&id) => {}
                Some(id) => [&mut pending, &mut seen].into_iter().for_each(|list| list.push(id)),
                None if fits(parent) => return Some(parent.clone()),
                None => {}
            }
        }
    }
    None
}

/// The classes that have `method` in view, and may be below `top` by way of an absent class whose
/// supertypes neither the JDK nor a contract gives.
fn hidden_subclasses(world: &World, top: &str, method: &MethodRef) -> Vec<ClassId> {
    let classes = world.classes;
    let has_method =
        |id: &ClassId| matches!(classes.select(classes.name(*id), method), Lookup::Found(_));
    let below = LazyCell::new(|| possibly_below(world, top.into()));
    // A class that has no method of this name still runs one that cannot be overridden.
    let is_fixed = matches!(classes.resolve_method(method), Lookup::Found(id)
        if classes.method(id).access.is_private() || classes.method(id).access.is_final());
    let named = if is_fixed { below.to_vec() } else { classes.hidden_subclasses_with(top, method) };
    named.into_iter().filter(|id| below.binary_search(id).is_ok()).filter(has_method).collect()
}

/// The same, whatever their methods.
pub(crate) fn possibly_below(world: &World, top: Name) -> Arc<[ClassId]> {
    world.possibly_below.get_or_find(world, top, WorldQuestion::PossiblyBelow, |top| {
        let (classes, known) = (world.classes, RefCell::new(FxHashMap::default()));
        let is_unplaced =
            |parent: &Name| !world.contracts.describes(parent) && !classes.knows(parent);
        let may_lead_there = |parent: &Name| {
            let find = || is_unplaced(parent) && may_extend(world, parent, top);
            *known.borrow_mut().entry(parent.clone()).or_insert_with(find)
        };
        let is_linked = |id: &ClassId| first_absent_ancestor(world, *id, may_lead_there).is_some();
        classes.surveying(|| classes.hidden_subclasses(top).filter(is_linked).collect())
    })
}

/// Whether an absent class whose supertypes are not known may be below `top`.
fn may_extend(world: &World, absent: &str, top: &str) -> bool {
    let classes = world.classes;
    let package = absent.rsplit_once('/').map_or("", |(package, _)| package);
    let is_within_reach = |id: &ClassId| {
        let class = classes.header(*id);
        let own = class.name.rsplit_once('/').map_or("", |(package, _)| package);
        !class.access.is_final() && (class.access.is_public() || own == package)
    };
    classes.is_subtype(absent, top).is_none()
        && (classes.find(top).is_none() || classes.subclasses(top).iter().any(is_within_reach))
}

/// An abstract class counts if a client can make it concrete, and an interface if a lambda or a proxy has it.
pub(crate) fn concrete_subclasses<'w>(
    world: &'w World,
    top: &str,
    method: &MethodRef,
) -> impl Iterator<Item = &'w Name> + use<'w> {
    // The contracts know how absent classes are related: an `ArrayList` is an `Iterable`.
    let skeletons = SKELETONS.iter().filter(|(_, of)| world.contracts.extends(of, top));
    let below = world.contracts.descendants(top).map(|class| &**class);
    let below = below.chain(skeletons.map(|(class, _)| *class));
    let below = below.flat_map(|class| world.classes.subclasses(class));
    let mut below: BTreeSet<ClassId> =
        below.chain(world.classes.subclasses(top)).copied().collect();
    if world.object_method(&method.name).name != method.name {
        below.extend(hidden_subclasses(world, top, method));
    }
    let has_instances = move |id: &ClassId| {
        !world.classes.header(*id).access.is_abstract()
            || is_extensible(world, *id)
            || world.made().implements(world.classes.name(*id))
    };
    below.into_iter().filter(has_instances).map(|id| world.classes.name(id))
}

/// Whether a class that is not in view may be a direct subtype of this one, and have instances.
fn is_extensible(world: &World, id: ClassId) -> bool {
    let class = world.classes.class(id);
    match &class.permitted[..] {
        [] => {
            let is_callable = |own: &Method| {
                &*own.reference.name == "<init>"
                    && (own.access.is_public() || own.access.is_protected())
            };
            world.has_clients
                && class.access.is_public()
                && !class.access.is_final()
                && (class.access.is_interface() || class.methods.iter().any(is_callable))
        }
        permitted => permitted.iter().any(|subtype| world.classes.find(subtype).is_none()),
    }
}

/// Whether code that is not in view can supply `method` for an instance of `top`.
pub(super) fn is_open(world: &World, top: ClassId, method: &MethodRef) -> bool {
    let classes = world.classes;
    classes.subclasses(classes.name(top)).iter().any(|id| {
        let class = classes.header(*id);
        if class.access.is_interface() {
            return is_extensible(world, *id) || world.made().implements(world.classes.name(*id));
        }
        let is_visible = |id: MethodId| {
            let access = classes.method(id).access;
            (access.is_public() || access.is_protected()) && !access.is_final()
        };
        is_extensible(world, *id)
            && match classes.select(&class.name, method) {
                Lookup::Found(id) => is_visible(id),
                Lookup::Outside(_) | Lookup::Missing => true,
            }
    })
}

/// What each of these classes runs, with the classes that run it.
pub(super) fn by_target<'n, 'a>(
    world: &World<'a>,
    classes: impl Iterator<Item = &'n Name>,
    method: &MethodRef,
) -> Vec<(Code<'a>, Types)> {
    let mut targets: Vec<(Code, Vec<Name>)> = Vec::new();
    let mut positions = FxHashMap::<MethodId, usize>::default();
    for class in classes {
        let code = match (Lambda::named(world.classes, class), world.classes.select(class, method))
        {
            (Some(lambda), _) if lambda.implements(method) => Code::Lambda(lambda),
            (Some(lambda), _) => holding_default(world, &lambda, method).unwrap_or(Code::Open),
            // What a class in view inherits from a collection or stream may call its own methods.
            (None, Lookup::Outside(parent))
                if parent != *class
                    && !parent.starts_with("java/lang/")
                    && &*method.name != "getClass"
                    && !is_self_contained(&parent, method)
                    && !class.starts_with('[') =>
            {
                Code::Overridden(parent)
            }
            (None, lookup) => Code::of(lookup, world.classes),
        };
        let position = match code {
            Code::Method(id) => Some(*positions.entry(id).or_insert(targets.len())),
            _ => targets.iter().position(|(known, _)| *known == code),
        };
        match position.and_then(|position| targets.get_mut(position)) {
            Some((_, classes)) => classes.push(class.clone()),
            None => targets.push((code, vec![class.clone()])),
        }
    }
    targets.into_iter().map(|(code, classes)| (code, Types::OneOf(classes.into()))).collect()
}

/// A default method of the JDK that builds on a lambda, such as `thenComparing`.
fn holding_default<'a>(world: &World, lambda: &Lambda, method: &MethodRef) -> Option<Code<'a>> {
    let interface = lambda.implemented()?.class;
    let contract = world.contracts.find(&interface, method, world.classes)?;
    let is_absent = world.classes.find(&interface).is_none();
    (is_absent && !contract.holds.is_empty()).then_some(Code::Absent(interface))
}
