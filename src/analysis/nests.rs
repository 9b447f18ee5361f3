//! Who can call a private method.
//!
//! Only its nest can. Going up through private callers leads to *roots*, which anyone may call with
//! anything, so every call of the method happens in a run of a root.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_abstract::World;
use bytebound_cache::trace::note;
use bytebound_frontend::class::{MethodRef, Name};
use bytebound_frontend::rules::{Constant, Effect, Handle};
use bytebound_frontend::{ClassId, Classes, Lookup, MethodId};
use rayon::prelude::*;
use serde::Serialize;

use super::question::GraphQuestion;

/// Who refers to each private method. None stands for a method handle, which can get anywhere.
#[derive(Default)]
pub(super) struct Nests(BTreeMap<MethodId, BTreeSet<Option<MethodId>>>);

#[derive(Serialize)]
pub(super) struct Callers {
    pub roots: BTreeSet<MethodId>,
    /// The private methods between the roots and the method.
    pub through: BTreeSet<MethodId>,
}

impl Nests {
    /// For the nests of those selected methods that are private.
    pub(super) fn around(world: &World, selected: &[MethodId]) -> Nests {
        let classes = world.classes;
        let host = |class: ClassId| -> &Name {
            classes.header(class).nest_host.as_ref().unwrap_or(classes.name(class))
        };
        let private = selected.iter().filter(|id| classes.method(**id).access.is_private());
        let mut hosts: BTreeSet<&Name> = private.map(|id| host(classes.owner(*id))).collect();
        // A member that is absent may call with anything.
        let is_whole =
            |id: ClassId| classes.class(id).nest_members.iter().all(|m| classes.find(m).is_some());
        hosts.retain(|host| classes.find(host).is_some_and(is_whole));
        let members = classes.class_ids().filter(|class| hosts.contains(host(*class)));
        let methods: Vec<MethodId> = members.flat_map(|class| classes.methods_of(class)).collect();
        let uses: Vec<_> =
            methods.par_iter().flat_map_iter(|id| private_uses(world, *id)).collect();
        let mut nests = Nests::default();
        for (used, user) in uses {
            nests.0.entry(used).or_default().insert(user);
        }
        nests
    }

    fn users(&self, method: MethodId) -> Option<Vec<MethodId>> {
        self.0.get(&method)?.iter().copied().collect()
    }

    /// None if the method must be judged for all inputs.
    pub(super) fn callers_of(&self, method: MethodId) -> Option<Callers> {
        note(|| GraphQuestion::Callers(method));
        let mut callers = Callers { roots: BTreeSet::new(), through: BTreeSet::new() };
        let mut pending = self.users(method)?;
        while let Some(caller) = pending.pop() {
            match self.users(caller) {
                Some(users) if callers.through.insert(caller) => pending.extend(users),
                Some(_) => {}
                None => drop(callers.roots.insert(caller)),
            }
        }
        (!callers.roots.is_empty()).then_some(callers)
    }
}

fn private_uses(world: &World, user: MethodId) -> Vec<(MethodId, Option<MethodId>)> {
    let classes: &Classes = world.classes;
    if classes.method(user).has_code() && classes.rules(user).is_err() {
        return classes.methods_of(classes.owner(user)).map(|used| (used, None)).collect();
    }
    let mut uses: Vec<(&MethodRef, Option<MethodId>)> = Vec::new();
    for effect in world.effects(user) {
        let constants = match effect {
            Effect::Invoke { method, .. } => {
                uses.push((method, Some(user)));
                continue;
            }
            Effect::InvokeDynamic { site, .. } => {
                uses.push((&site.bootstrap, None));
                &site.arguments[..]
            }
            Effect::Constant(constant) => std::slice::from_ref(constant),
            _ => continue,
        };
        uses.extend(constants.iter().filter_map(|constant| match constant {
            Constant::MethodHandle(Handle::Method(_, method)) => Some((method, None)),
            _ => None,
        }));
    }
    let private = |(method, user): (&MethodRef, _)| match classes.resolve_method(method) {
        Lookup::Found(used) if classes.method(used).access.is_private() => Some((used, user)),
        _ => None,
    };
    uses.into_iter().filter_map(private).collect()
}
