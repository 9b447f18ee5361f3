//! The objects that a method makes and keeps to itself.

use std::collections::BTreeMap;

use bytebound_frontend::rules::{Dispatch, Effect};
use bytebound_frontend::{ClassId, Lookup, MethodId};

use super::escape::{Escape, Tracker};
use super::sources::{Source, Sources, Uses, source_of};
use crate::world::World;

/// For each class in view, the calls that `method` makes on its new objects of that class, by their
/// offsets. A class is listed only if no other code can call anything on those objects before the
/// method ends, and if these calls have no other receiver.
pub fn calls_on_own_objects(
    world: &World,
    method: MethodId,
) -> BTreeMap<ClassId, BTreeMap<u32, MethodId>> {
    let Some(uses) = Uses::of(world.classes, method) else { return BTreeMap::new() };
    let mut made: BTreeMap<ClassId, Sources> = BTreeMap::new();
    for one in &uses.all {
        if let Effect::New(class) = &one.statement.effect
            && let Some(class) = world.classes.find(class)
        {
            made.entry(class).or_default().extend(source_of(one.statement));
        }
    }
    let calls = |(class, made)| Some((class, calls_on(world, &uses, class, &made)?));
    made.into_iter().filter_map(calls).collect()
}

fn calls_on(
    world: &World,
    uses: &Uses,
    class: ClassId,
    made: &Sources,
) -> Option<BTreeMap<u32, MethodId>> {
    let classes = world.classes;
    let own = [classes.name(class).clone()];
    // A view, such as the result of a method that returns `this`, would have calls of its own.
    let mut tracker = Tracker::new(classes, &own);
    let mut calls = BTreeMap::new();
    (tracker.follow(uses, made.clone(), &[]) != Escape::Yes).then_some(())?;
    for one in &uses.all {
        let Effect::Invoke { dispatch, method, .. } = &one.statement.effect else { continue };
        let Some(at) = one.operands.iter().rposition(|own| !own.is_disjoint(made)) else {
            continue;
        };
        (at == 0 && one.operands[0].is_subset(made)).then_some(())?;
        let Lookup::Found(callee) = (match dispatch {
            Dispatch::Static => return None,
            Dispatch::Special => classes.resolve_method(method),
            _ => classes.select(&own[0], method),
        }) else {
            return None;
        };
        let is_used = |result: Source| {
            uses.all.iter().any(|other| other.operands.iter().any(|own| own.contains(&result)))
        };
        let inside = Uses::of(classes, callee)?;
        let gives_itself = tracker.follow(&inside, [Source::Param(0)].into(), &[]) != Escape::No;
        (!gives_itself || !source_of(one.statement).is_some_and(is_used)).then_some(())?;
        calls.insert(one.statement.origin.offset, callee);
    }
    Some(calls)
}
