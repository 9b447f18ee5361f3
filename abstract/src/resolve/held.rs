//! The calls that the JDK's wrappers make on what they hold.
//!
//! A contract may list them. Where it does not, a wrapper is taken to call every method that a class
//! in view overrides, on what it holds and on what that may hold in turn.

use std::collections::BTreeSet;
use std::sync::Arc;

use bytebound_frontend::class::{MethodRef, Name};

use super::overrides::{absent_ancestor, concrete_subclasses};
use crate::contracts::{Contract, Formula, Holder, Subject};
use crate::question::WorldQuestion;
use crate::types::OBJECT;
use crate::world::World;

/// More calls than this on objects of unknown class are left to a condition.
pub(crate) const FEW_HELD_CALLS: usize = 6;

pub(crate) struct HeldCall<'w> {
    pub method: MethodRef,
    /// The position of its receiver among what is held.
    pub held: u8,
    /// Whether the receiver is something which that object holds in turn.
    pub is_deeper: bool,
    /// None if the contract does not list the call.
    pub times: Option<&'w Formula>,
}

/// For a call of `method` on the absent `class`, or unless `is_exact` on a holder below it. The calls
/// that the contract of `class` itself lists are left out.
pub(crate) fn held_calls<'w>(
    world: &'w World,
    class: &Name,
    is_exact: bool,
    method: &MethodRef,
) -> Vec<HeldCall<'w>> {
    let contract = |class: &Name| world.contracts.find(class, method, world.classes);
    let mut calls: Vec<HeldCall> = Vec::new();
    for holder in world.made().holders(class).filter(|own| !is_exact || own.class == *class) {
        let own = contract(&holder.class);
        let found = match own.map(listed).filter(|listed| !listed.is_empty()) {
            Some(_) if own.map(std::ptr::from_ref) == contract(class).map(std::ptr::from_ref) => {
                continue;
            }
            Some(listed) => listed,
            None if &*method.name == "<init>" || is_of_object(world, method) => continue,
            None => unlisted(world, holder),
        };
        for call in found {
            let is_alike = |known: &&mut HeldCall| {
                (&known.method, known.held, known.is_deeper)
                    == (&call.method, call.held, call.is_deeper)
            };
            match calls.iter_mut().find(is_alike) {
                Some(known) => {
                    let text = |call: &HeldCall| call.times.map(|times| times.text.clone());
                    known.times = known.times.filter(|_| text(known) == text(&call));
                }
                None => calls.push(call),
            }
        }
    }
    calls
}

fn is_of_object(world: &World, method: &MethodRef) -> bool {
    world.contracts.find(OBJECT, method, world.classes).is_some()
}

fn listed(contract: &Contract) -> Vec<HeldCall<'_>> {
    let on_held = contract.calls.iter().filter_map(|call| match call.receiver? {
        Subject::Held(held) => Some((held, call)),
        _ => None,
    });
    on_held
        .map(|(held, call)| HeldCall {
            method: call.method.clone(),
            held,
            is_deeper: false,
            times: Some(&call.times),
        })
        .collect()
}

fn unlisted<'w>(world: &World, holder: &Holder) -> Vec<HeldCall<'w>> {
    let mut calls = Vec::new();
    for (held, ty) in (0..=u8::MAX).zip(&holder.held) {
        let (mut deeper, mut next): (Vec<&Name>, _) = (Vec::new(), 0);
        let mut outer = Some(ty);
        while let Some(ty) = outer {
            for inner in world.made().holders(ty).flat_map(|inner| &inner.held) {
                deeper.extend(Some(inner).filter(|inner| !deeper.contains(inner)));
            }
            (outer, next) = (deeper.get(next).copied(), next + 1);
        }
        for (ty, is_deeper) in
            [(ty, false)].into_iter().chain(deeper.into_iter().map(|ty| (ty, true)))
        {
            let call = |method: &MethodRef| HeldCall {
                method: method.clone(),
                held,
                is_deeper,
                times: None,
            };
            calls.extend(overridden(world, ty).iter().map(call));
        }
    }
    calls
}

/// The methods with a contract that the classes in view below `ty` override.
pub(crate) fn overridden(world: &World, ty: &Name) -> Arc<[MethodRef]> {
    world.overridden.get_or_find(world, ty.clone(), WorldQuestion::Overridden, |_| {
        let (classes, mut found) = (world.classes, BTreeSet::new());
        let below = concrete_subclasses(world, ty, world.object_method("toString"));
        for id in below.filter(|_| &**ty != OBJECT).flat_map(|class| classes.lineage(class)) {
            let methods = classes.class(id).methods.iter().filter(|own| {
                own.has_code() && !own.access.is_static() && !own.access.is_private()
            });
            for own in methods.map(|own| &own.reference) {
                let declarer = match world.contracts.find(ty, own, classes) {
                    Some(_) => Some(ty.clone()),
                    None => absent_ancestor(world, id, own)
                        .filter(|above| world.contracts.extends(above, ty)),
                };
                let is_called = &*own.name != "<init>" && !is_of_object(world, own);
                found.extend(
                    declarer.filter(|_| is_called).map(|class| MethodRef { class, ..own.clone() }),
                );
            }
        }
        found.into_iter().collect()
    })
}
