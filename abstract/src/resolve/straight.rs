//! What can be told of a callback that has no summary, from its statements alone.
//!
//! Code without a loop or a recursion ends, and writes no more than its statements name. Only its
//! calls of absent code are left to a condition.

use std::collections::BTreeMap;

use bytebound_frontend::MethodId;
use bytebound_frontend::rules::Effect;

use super::{callees, codes};
use crate::slot::Region;
use crate::target::Code;
use crate::world::World;
use crate::writes::Writes;

/// The most methods that are looked at.
const MOST_METHODS: usize = 200;
const DEEPEST_CALL: usize = 40;

/// None if the method, or one that it may call, has a loop or is recursive.
pub(crate) fn writes_if_straight(world: &World, method: MethodId) -> Option<Writes> {
    let mut regions = Vec::new();
    visit(world, method, 0, &mut BTreeMap::new(), &mut regions)?;
    Some(regions.into_iter().collect())
}

/// Some of what any method writes: its own writes, and its callees' up to the first loop or recursion.
pub(crate) fn writes_seen(world: &World, method: MethodId) -> Writes {
    let mut regions = Vec::new();
    if visit(world, method, 0, &mut BTreeMap::new(), &mut regions).is_none() {
        note_own_writes(world, method, &mut regions);
    }
    regions.into_iter().collect()
}

/// `is_done` is false for the methods whose calls are under way.
fn visit(
    world: &World,
    method: MethodId,
    depth: usize,
    is_done: &mut BTreeMap<MethodId, bool>,
    regions: &mut Vec<Region>,
) -> Option<()> {
    if let Some(is_done) = is_done.get(&method) {
        return is_done.then_some(());
    }
    let rules = world.classes.rules(method).ok()?;
    let has_loop = rules.procedures.iter().any(|procedure| procedure.is_loop);
    (!has_loop && is_done.len() < MOST_METHODS && depth < DEEPEST_CALL).then_some(())?;
    is_done.insert(method, false);
    note_own_writes(world, method, regions);
    (!has_countless_call(world, method)).then_some(())?;
    let in_view = |id: &MethodId| !world.classes.is_borrowed(world.classes.owner(*id));
    for callee in callees(world, method).into_iter().filter(in_view) {
        visit(world, callee, depth + 1, is_done, regions)?;
    }
    is_done.insert(method, true);
    Some(())
}

fn note_own_writes(world: &World, method: MethodId, regions: &mut Vec<Region>) {
    for effect in world.effects(method) {
        match effect {
            Effect::PutField { field, .. } => {
                regions.extend(world.field_id(field).map(Region::Field))
            }
            Effect::ArrayStore { element, .. } => regions.push(Region::Elements(element.kind())),
            Effect::Invoke { method, .. } => {
                let contract = world.contracts.find(&method.class, method, world.classes);
                if contract.is_some_and(|contract| !contract.resizes.is_empty()) {
                    regions.extend(Region::OF_LENGTHS);
                }
            }
            _ => {}
        }
    }
}

fn has_countless_call(world: &World, caller: MethodId) -> bool {
    world.effects(caller).any(|effect| match effect {
        Effect::Invoke { dispatch, method, .. } => {
            matches!(codes(world, caller, *dispatch, method)[..], [Code::Countless(_)])
        }
        _ => false,
    })
}
