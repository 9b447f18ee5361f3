//! Which code a call can run, given the types of its receiver.

use std::collections::BTreeSet;

use bytebound_frontend::class::{MethodRef, Name};
use bytebound_frontend::rules::{Constant, Dispatch, DynamicSite, Effect, Handle};
use bytebound_frontend::{ClassId, Lookup, MethodId};

use crate::state::{Object, Types};
use crate::world::World;

/// A call with more targets than this is left to a condition.
const MOST_TARGETS: usize = 12;
/// The same for the overrides in view of a method that has a contract.
const MOST_OVERRIDES: usize = 3;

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

const LAMBDA_FACTORY: &str = "java/lang/invoke/LambdaMetafactory";
/// No real class has this in its name.
const LAMBDA_MARK: &str = ";lambda;";

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Code<'a> {
    Method(MethodId),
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
    pub(super) fn of(lookup: Lookup, world: &World) -> Code<'a> {
        match lookup {
            Lookup::Found(id) if world.classes.rules(id).is_ok() => Code::Method(id),
            Lookup::Found(id) => Code::Absent(world.classes.method(id).reference.class.clone()),
            Lookup::Outside(class) => Code::Absent(class),
            Lookup::Missing => Code::Open,
        }
    }
}

/// A site that makes a lambda or a method reference.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Lambda<'a> {
    pub creator: MethodId,
    pub site: &'a DynamicSite,
    pub dispatch: Dispatch,
    pub body: &'a MethodRef,
}

impl<'a> Lambda<'a> {
    pub(super) fn at(
        world: &World,
        creator: MethodId,
        site: &'a DynamicSite,
    ) -> Option<Lambda<'a>> {
        let Constant::MethodHandle(Handle::Method(dispatch, body)) = site.arguments.get(1)? else {
            return None;
        };
        // A call through a handle can be the first use of another class, which initialises it.
        let is_initialised =
            !world.is_closed() || body.class == world.classes.method(creator).reference.class;
        (&*site.bootstrap.class == LAMBDA_FACTORY && is_initialised).then_some(Lambda {
            creator,
            site,
            dispatch: *dispatch,
            body,
        })
    }

    /// A name for the class of the site's objects, from which the site can be found again.
    pub(super) fn class_of(world: &World, creator: MethodId, site: &DynamicSite) -> Option<String> {
        Lambda::at(world, creator, site)?;
        let is_it = |effect: &Effect| matches!(effect, Effect::InvokeDynamic { site: own, .. } if **own == *site);
        let class = &world.classes.method(creator).reference.class;
        let method =
            world.classes.methods_of(world.classes.find(class)?).position(|id| id == creator)?;
        Some(format!("{class}{LAMBDA_MARK}{method};{}", world.effects(creator).position(is_it)?))
    }

    fn named(world: &World<'a>, class: &str) -> Option<Lambda<'a>> {
        let (owner, place) = class.split_once(LAMBDA_MARK)?;
        let (method, effect) = place.split_once(';')?;
        let creator =
            world.classes.methods_of(world.classes.find(owner)?).nth(method.parse().ok()?)?;
        match world.effects(creator).nth(effect.parse().ok()?)? {
            Effect::InvokeDynamic { site, .. } => Lambda::at(world, creator, site),
            _ => None,
        }
    }

    /// What its body can run.
    pub(super) fn codes(&self, world: &World<'a>) -> Vec<Code<'a>> {
        codes(world, self.creator, self.dispatch, self.body)
    }
}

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
    let own = match &receiver.types {
        Types::Below(own) if !world.classes.is_final_in_jdk(own) => own,
        known => {
            let fits =
                |class: &&Name| world.classes.is_subtype(class, &method.class) != Some(false);
            let targets = by_target(world, known.names().iter().filter(fits), method);
            return if targets.len() > MOST_TARGETS { only(Code::Open) } else { targets };
        }
    };
    let is_closer = world.classes.is_subtype(own, &method.class) == Some(true)
        || world.contracts.extends(own, &method.class);
    let top = if is_closer { own } else { &method.class };
    let Some(id) = world.classes.find(top) else {
        let overrides =
            if receiver.trusted { Vec::new() } else { world.overrides(top, method).methods };
        // A lambda is an override too, and no class in view stands for it.
        let may_be_lambda = !receiver.trusted
            && world.contracts.find(top, method, world.classes).is_some()
            && world.has_lambda_for(top, &method.name);
        if may_be_lambda
            || overrides.len() > MOST_OVERRIDES
            || !overrides.iter().all(|(id, _)| is_shallow(world, *id))
        {
            return only(Code::Overridden(top.clone()));
        }
        let alone = |(id, types)| (Code::Method(id), types);
        return overrides.into_iter().map(alone).chain(only(Code::Absent(top.clone()))).collect();
    };
    let is_open = is_open(world, id, method);
    let ancestor = absent_ancestor(world, id, method);
    // A client's override keeps the contract of the JDK's method, by a standing assumption.
    if let Some(class) = ancestor.as_ref().filter(|_| is_open && !is_lenient)
        && let Some(leaves) = leaf_targets(world, top, method)
    {
        let alone = |(id, types)| (Code::Method(id), types);
        return leaves.into_iter().map(alone).chain(only(Code::Absent(class.clone()))).collect();
    }
    let targets = if is_open && !is_lenient { Vec::new() } else { in_view(world, top, method) };
    if !is_open && (1..=MOST_TARGETS).contains(&targets.len()) {
        return targets;
    }
    match (ancestor, &targets[..]) {
        (_, [(Code::Method(target), _)]) => only(Code::Overridable(*target)),
        (Some(class), _) => only(Code::Overridden(class)),
        (None, _) => only(Code::Open),
    }
}

/// What stands for a call whose targets in view are not followed.
pub(super) fn unfollowed<'a>(world: &World, method: &MethodRef) -> Code<'a> {
    match world.classes.find(&method.class) {
        Some(class) => absent_ancestor(world, class, method).map_or(Code::Open, Code::Overridden),
        None => Code::Overridden(method.class.clone()),
    }
}

/// The targets among the classes in view below `top`. A client's subclass may inherit one, so its
/// receivers are more than those classes.
fn in_view<'a>(world: &World<'a>, top: &Name, method: &MethodRef) -> Vec<(Code<'a>, Types)> {
    let widen = |(code, _)| match code {
        Code::Method(target) => {
            let owner = &world.classes.method(target).reference.class;
            (code, Types::Below(top.clone()).filter(owner, true, world.classes))
        }
        _ => (code, Types::Below(top.clone())),
    };
    by_target(world, concrete_subclasses(world, top), method).into_iter().map(widen).collect()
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

/// Whether a method calls only accessors. An override that does more is mostly a wrapper, which
/// calls the same method on another object and so would seem to be recursive.
fn is_shallow(world: &World, method: MethodId) -> bool {
    calls_only(world, method, |called| {
        world.classes.find(&called.class).is_some()
            && leaf_targets(world, &called.class, called).is_some()
    })
}

/// All the targets in view below a loaded type, if they are few and call nothing in view.
fn leaf_targets(world: &World, top: &Name, method: &MethodRef) -> Option<Vec<(MethodId, Types)>> {
    let Overrides { methods, are_all } = world.overrides(top, method);
    let are_leaves = methods.iter().all(|(id, _)| calls_only(world, *id, |_| false));
    let is_lambda = world.has_lambda_named(&method.name);
    (are_all && are_leaves && !is_lambda && !methods.is_empty()).then_some(methods)
}

/// An absent supertype that has a contract for the method.
fn absent_ancestor(world: &World, class: ClassId, method: &MethodRef) -> Option<Name> {
    let (mut pending, mut seen) = (vec![class], vec![class]);
    while let Some(class) = pending.pop() {
        let class = world.classes.class(class);
        for parent in class.interfaces.iter().chain(&class.superclass) {
            match world.classes.find(parent) {
                Some(id) if seen.contains(&id) => {}
                Some(id) => [&mut pending, &mut seen].into_iter().for_each(|list| list.push(id)),
                None if world.contracts.find(parent, method, world.classes).is_some() => {
                    return Some(parent.clone());
                }
                None => {}
            }
        }
    }
    None
}

/// The first few methods in view that can run in place of one, with their receivers' types.
#[derive(Clone)]
pub(crate) struct Overrides {
    methods: Vec<(MethodId, Types)>,
    /// Whether no class in view runs anything else.
    are_all: bool,
}

impl World<'_> {
    fn overrides(&self, top: &Name, method: &MethodRef) -> Overrides {
        let key = (top.clone(), method.name.clone(), method.signature.descriptor.clone());
        if let Some(known) = self.overrides.read().ok().and_then(|known| known.get(&key).cloned()) {
            return known;
        }
        let own =
            |(code, types)| if let Code::Method(id) = code { Some((id, types)) } else { None };
        let all = in_view(self, top, method);
        let count = all.len();
        let methods: Vec<_> = all.into_iter().filter_map(own).take(MOST_OVERRIDES + 1).collect();
        let found =
            Overrides { are_all: methods.len() == count && count <= MOST_OVERRIDES, methods };
        if let Ok(mut known) = self.overrides.write() {
            known.insert(key, found.clone());
        }
        found
    }
}

/// An abstract class counts if a client can make it concrete.
fn concrete_subclasses<'w>(
    world: &'w World,
    top: &str,
) -> impl Iterator<Item = &'w Name> + use<'w> {
    // The contracts know how absent classes are related: an `ArrayList` is an `Iterable`.
    let skeletons = SKELETONS.iter().filter(|(_, of)| world.contracts.extends(of, top));
    let below = world.contracts.descendants(top).map(|class| &**class);
    let below = below.chain(skeletons.map(|(class, _)| *class));
    let below = below.flat_map(|class| world.classes.subclasses(class));
    let below: BTreeSet<ClassId> = below.chain(world.classes.subclasses(top)).copied().collect();
    let classes = below.into_iter().map(|id| world.classes.class(id));
    classes
        .filter(|class| {
            !class.access.is_abstract() || class.access.is_public() && !world.is_closed()
        })
        .map(|class| &class.name)
}

fn by_target<'n, 'a>(
    world: &World<'a>,
    classes: impl Iterator<Item = &'n Name>,
    method: &MethodRef,
) -> Vec<(Code<'a>, Types)> {
    let mut targets: Vec<(Code, Vec<Name>)> = Vec::new();
    for class in classes {
        let implements = |lambda: &Lambda| {
            let arity = matches!(lambda.site.arguments.first(), Some(Constant::MethodType(own)) if own.descriptor == method.signature.descriptor);
            lambda.site.name == method.name && arity
        };
        let code = match (Lambda::named(world, class), world.classes.select(class, method)) {
            (Some(lambda), _) if implements(&lambda) => Code::Lambda(lambda),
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
