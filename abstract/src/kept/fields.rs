//! Which fields of an object only its own methods can change, and which hold what it alone holds.
//!
//! A field is *confined* if every write goes through `this`. Its object is *owned* if every read does
//! too, if only new objects are stored there, and if none of them escapes. Then nothing but a call
//! on the owner changes that object.

use std::collections::BTreeMap;

use bytebound_frontend::MethodId;
use bytebound_frontend::class::Name;
use bytebound_frontend::rules::{Dispatch, Effect, Handle};

use super::access::{Doubt, Insiders, handles};
use super::escape::{Escape, Tracker};
use super::sources::{Source, Sources, Use, Uses};
use crate::lambda::class_of;
use crate::members::FieldId;
use crate::world::World;

/// It stands for the class of any array.
const ANY_ARRAY: &str = "[";

pub(super) struct Fields<'f, 'a> {
    pub insiders: &'f Insiders<'a>,
    /// The code outside the nest that names each field.
    pub outsiders: BTreeMap<FieldId, Vec<Uses<'a>>>,
    /// The methods that may return an owned object, since their exits check that it has been replaced.
    pub checked: &'f [MethodId],
}

impl<'a> Fields<'_, 'a> {
    pub(super) fn users(&self, field: FieldId) -> impl Iterator<Item = &Uses<'a>> {
        self.insiders.code.iter().chain(self.outsiders.get(&field).into_iter().flatten())
    }

    pub(super) fn writes(&self, one: &Use, id: FieldId) -> bool {
        matches!(&one.statement.effect, Effect::PutField { field, .. }
            if self.insiders.world.field_id(field) == Some(id))
    }

    pub(super) fn reads(&self, one: &Use, id: FieldId) -> bool {
        matches!(&one.statement.effect, Effect::GetField { field, .. }
            if self.insiders.world.field_id(field) == Some(id))
    }

    pub(super) fn doubt(&self, what: &str, uses: &Uses) -> Doubt {
        let method = &self.insiders.world.classes.method(uses.method).reference;
        format!("{what} {}.{}", method.class.replace('/', "."), method.name)
    }

    pub(super) fn confined(&self, field: FieldId) -> Result<(), Doubt> {
        let is_handle = |handle: &Handle| matches!(handle, Handle::Field(own) if self.insiders.world.field_id(own) == Some(field));
        for uses in self.users(field) {
            // A copy is made by no constructor, so no promise speaks of it.
            let is_foreign = |one: &Use| {
                let on = &one.operands[0];
                !uses.is_this(on) && !on.iter().all(|source| is_clone(uses.maker(*source)))
            };
            let spoils = |one: &Use| {
                self.writes(one, field) && is_foreign(one) || handles(one).any(is_handle)
            };
            if uses.all.iter().any(spoils) {
                return Err(self.doubt("is set from outside its object by", uses));
            }
        }
        Ok(())
    }

    /// Drops from `candidates`, each with the exact classes of its objects, those that are not owned.
    pub(super) fn keep_owned(
        &self,
        candidates: &mut BTreeMap<FieldId, Vec<Name>>,
    ) -> Vec<(FieldId, Doubt)> {
        let mut dropped = Vec::new();
        loop {
            let homes: Vec<FieldId> = candidates.keys().copied().collect();
            let classes: Vec<Name> = candidates.values().flatten().cloned().collect();
            let check =
                |field: &FieldId| Some((*field, self.owned(*field, &homes, &classes).err()?));
            let Some((field, doubt)) = homes.iter().find_map(check) else { return dropped };
            candidates.remove(&field);
            dropped.push((field, doubt));
        }
    }

    /// The object may move between the `homes`.
    fn owned(&self, field: FieldId, homes: &[FieldId], classes: &[Name]) -> Result<(), Doubt> {
        let world = self.insiders.world;
        let classes: Vec<Name> =
            classes.iter().filter(|own| may_hold(world, field, own)).cloned().collect();
        for uses in self.users(field) {
            let mut held = Sources::from([Source::Field(field)]);
            for one in &uses.all {
                if self.reads(one, field) && !uses.is_this(&one.operands[0]) {
                    return Err(self.doubt("is shared with", uses));
                }
                if self.writes(one, field) {
                    let is_own = |source: &Source| match source {
                        Source::Field(other) => homes.contains(other),
                        _ => is_new(uses.maker(*source)),
                    };
                    if !one.operands[1].iter().all(is_own) {
                        return Err(self.doubt("gets an object that others may hold in", uses));
                    }
                    held.extend(&one.operands[1]);
                }
            }
            let is_checked = self.checked.contains(&uses.method)
                && !uses.results.iter().any(|own| matches!(own, Source::Result(_)))
                && held.iter().any(|own| uses.results.contains(own));
            let most = if is_checked { Escape::Returned } else { Escape::No };
            if Tracker::new(world.classes, &classes).follow(uses, held, homes) > most {
                return Err(self.doubt("may be handed out by", uses));
            }
        }
        Ok(())
    }

    /// The methods that return what a field holds, or what they store there.
    pub(super) fn returning(&self, field: FieldId) -> impl Iterator<Item = &Uses<'a>> {
        self.users(field).filter(move |uses| {
            let stores = uses.all.iter().filter(|one| self.writes(one, field));
            let mut held = stores
                .flat_map(|one| one.operands[1].iter().copied())
                .chain([Source::Field(field)]);
            held.any(|own| uses.results.contains(&own))
        })
    }

    /// The classes of the objects that are made for a field, if those are all that it gets.
    pub(super) fn made_for(&self, field: FieldId) -> Vec<Name> {
        let mut classes = Vec::new();
        for uses in self.users(field) {
            let stored = uses.all.iter().filter(|one| self.writes(one, field));
            for source in stored.flat_map(|one| &one.operands[1]) {
                match uses.maker(*source) {
                    Some(Effect::New(class)) => classes.push(class.clone()),
                    Some(_) => classes.push(ANY_ARRAY.into()),
                    None => {}
                }
            }
        }
        classes.sort();
        classes.dedup();
        classes
    }
}

/// Whether the type of a field allows an object of this class.
pub(super) fn may_hold(world: &World, field: FieldId, class: &str) -> bool {
    let Some(top) = class_of(&world.field(field).reference.ty) else { return false };
    match class {
        ANY_ARRAY => world.classes.is_subtype("[I", top) != Some(false) || top.starts_with('['),
        _ => world.classes.is_subtype(class, top) != Some(false),
    }
}

/// Whether a private field gets only new arrays, of which none goes straight into another field too.
/// Two such fields never hold the same one.
pub(crate) fn holds_own_arrays(world: &World, field: FieldId) -> bool {
    let insiders = Insiders::of(world, field.class);
    let Some(insiders) = insiders.filter(|own| own.outsiders(field, false).is_ok()) else {
        return false;
    };
    let fields = Fields { insiders: &insiders, outsiders: BTreeMap::new(), checked: &[] };
    let is_fit = |uses: &Uses| {
        let stores =
            uses.all.iter().filter(|one| matches!(one.statement.effect, Effect::PutField { .. }));
        let (own, others): (Vec<&Use>, Vec<&Use>) =
            stores.partition(|one| fields.writes(one, field));
        own.iter().filter_map(|one| one.operands.last()).flatten().all(|source| {
            matches!(uses.maker(*source), Some(Effect::NewArray { .. }))
                && !others
                    .iter()
                    .any(|one| one.operands.last().is_some_and(|all| all.contains(source)))
        })
    };
    let is_set =
        insiders.code.iter().flat_map(|uses| &uses.all).any(|one| fields.writes(one, field));
    is_set && insiders.code.iter().all(is_fit)
}

fn is_clone(effect: Option<&Effect>) -> bool {
    matches!(effect, Some(Effect::Invoke { method, dispatch, .. })
        if &*method.name == "clone"
            && method.class.starts_with("java/")
            && *dispatch == Dispatch::Special)
}

fn is_new(effect: Option<&Effect>) -> bool {
    match effect {
        Some(Effect::Invoke { method, .. }) => {
            &*method.class == "java/util/Arrays" && method.name.starts_with("copyOf")
                || method.class.starts_with('[') && &*method.name == "clone"
        }
        other => other.is_some(),
    }
}
