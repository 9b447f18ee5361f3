//! What a call can run, and the table of the virtual calls that have been resolved.

use std::hash::Hash;
use std::sync::{Arc, RwLock};

use bytebound_frontend::class::{MethodRef, Name};
use bytebound_frontend::{Classes, Lookup, MethodId};
use rustc_hash::FxHashMap;

use crate::lambda::Lambda;
use crate::types::Types;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Code<'a> {
    Method(MethodId),
    /// A method in view, at a call that may also run code that is not. Whatever is assumed of the
    /// end of that code covers this method's too.
    Beside(MethodId),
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
    pub(crate) fn method(&self) -> Option<MethodId> {
        match self {
            Code::Method(id) | Code::Beside(id) | Code::Overridable(id) => Some(*id),
            _ => None,
        }
    }

    pub(crate) fn of(lookup: Lookup, classes: &Classes) -> Code<'a> {
        match lookup {
            Lookup::Found(id) if classes.rules(id).is_ok() => Code::Method(id),
            Lookup::Found(id) => Code::Absent(classes.method(id).reference.class.clone()),
            Lookup::Outside(class) => Code::Absent(class),
            Lookup::Missing => Code::Open,
        }
    }
}

/// A virtual call on an object of a class or any below it.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Query {
    pub class: Name,
    pub method: MethodRef,
    pub is_trusted: bool,
    pub is_optimistic: bool,
}

/// The answers so far, as each takes a search of the hierarchy.
#[derive(Default)]
pub(crate) struct KnownTargets(RwLock<FxHashMap<Query, Vec<(Code<'static>, Types)>>>);

impl KnownTargets {
    pub(crate) fn get_or_find(
        &self,
        query: Query,
        search: impl FnOnce(&Query) -> Vec<(Code<'static>, Types)>,
    ) -> Vec<(Code<'static>, Types)> {
        remembered(&self.0, query, search)
    }
}

/// For some absent types, the methods of theirs that classes in view override.
#[derive(Default)]
pub(crate) struct Overridden(RwLock<FxHashMap<Name, Arc<[MethodRef]>>>);

impl Overridden {
    pub(crate) fn get_or_find(
        &self,
        ty: &Name,
        search: impl FnOnce() -> Arc<[MethodRef]>,
    ) -> Arc<[MethodRef]> {
        remembered(&self.0, ty.clone(), |_| search())
    }
}

fn remembered<K: Eq + Hash, V: Clone>(
    table: &RwLock<FxHashMap<K, V>>,
    key: K,
    find: impl FnOnce(&K) -> V,
) -> V {
    if let Some(value) = table.read().ok().and_then(|known| known.get(&key).cloned()) {
        return value;
    }
    let value = find(&key);
    if let Ok(mut known) = table.write() {
        known.insert(key, value.clone());
    }
    value
}
