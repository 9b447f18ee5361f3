//! The classes as the machine sees them, with its repeated look-ups remembered.

use std::cell::{Cell, RefCell};
use std::hash::Hash;
use std::ptr;
use std::rc::Rc;

use bytebound_frontend::class::{FieldRef, MethodRef, Name};
use bytebound_frontend::rules::{Dispatch, Effect, MethodRules};
use bytebound_frontend::{ClassId, Classes, Field, Lookup, MethodId};
use rustc_hash::FxHashMap;

use super::{ABSENT, MODELLED, Step, Stop};
use crate::Query;

/// A field's declaration: its class, and its position there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FieldId(pub ClassId, usize);

impl FieldId {
    /// Where a constant of this enum keeps the ordinal that the absent `Enum` would. No instruction
    /// can name it, and it has no declaration.
    pub fn ordinal(class: ClassId) -> FieldId {
        FieldId(class, usize::MAX)
    }
}

struct Memo<K, V>(RefCell<FxHashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Memo(RefCell::default())
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        self.0.borrow_mut().entry(key).or_insert_with(compute).clone()
    }
}

/// What runs have done that lets a JVM end them, by another thread or by a full stack.
#[derive(Default)]
pub struct Sharing {
    /// Taken a lock, or read a volatile field.
    pub synchronises: Cell<bool>,
    /// Read a field that is not final, an array or a list.
    pub reads_memory: Cell<bool>,
    /// Entered a method that catches `StackOverflowError`.
    pub catches_overflow: Cell<bool>,
}

pub struct Program<'a> {
    pub classes: &'a Classes,
    pub whole_program: bool,
    pub wrapping: bool,
    /// What some static fields hold when the call starts.
    pub presets: FxHashMap<FieldId, bool>,
    pub sharing: Sharing,
    // An instruction is known by the address of its reference, which is fixed while `classes` lives.
    fields: Memo<*const FieldRef, Option<FieldId>>,
    targets: Memo<(*const MethodRef, Option<Name>), Lookup>,
    subtypes: Memo<(Name, Name), Option<bool>>,
    layouts: Memo<Name, Rc<[FieldId]>>,
}

impl<'a> Program<'a> {
    pub fn new(classes: &'a Classes, query: &Query) -> Program<'a> {
        Program {
            classes,
            whole_program: query.whole_program,
            wrapping: query.wrapping,
            sharing: Sharing::default(),
            presets: FxHashMap::default(),
            fields: Memo::default(),
            targets: Memo::default(),
            subtypes: Memo::default(),
            layouts: Memo::default(),
        }
    }

    pub fn rules(&self, method: MethodId) -> Step<&'a MethodRules> {
        self.classes.rules(method).map_err(|_| ABSENT)
    }

    pub fn field(&self, id: FieldId) -> &'a Field {
        &self.classes.class(id.0).fields[id.1]
    }

    pub fn field_name(&self, id: FieldId) -> &'a str {
        self.classes.class(id.0).fields.get(id.1).map_or("ordinal", |field| &field.reference.name)
    }

    /// The field that an instruction names.
    pub fn accessed_field(&self, field: &'a FieldRef) -> Option<FieldId> {
        self.fields.get(field, || self.resolve_field(field))
    }

    pub fn resolve_field(&self, field: &FieldRef) -> Option<FieldId> {
        let declared = self.classes.resolve_field(field)?;
        let class = self.classes.find(&declared.reference.class)?;
        let position =
            self.classes.class(class).fields.iter().position(|own| ptr::eq(own, declared))?;
        Some(FieldId(class, position))
    }

    /// What a call instruction of `caller` runs. Only a dispatched call has a `receiver`.
    pub fn target(
        &self,
        caller: MethodId,
        dispatch: Dispatch,
        method: &'a MethodRef,
        receiver: Option<Name>,
    ) -> Lookup {
        self.targets.get((method, receiver.clone()), || match (dispatch, &receiver) {
            (Dispatch::Special, _) => self.classes.special(self.classes.owner(caller), method),
            (_, Some(receiver)) => self.classes.select(receiver, method),
            (_, None) => self.classes.resolve_method(method),
        })
    }

    pub fn is_subtype(&self, sub: &Name, sup: &Name) -> Step<bool> {
        let answer = self.subtypes.get((sub.clone(), sup.clone()), || {
            let is_modelled = MODELLED.iter().any(|own| own.class == &**sub && own.is_a(sup));
            is_modelled.then_some(true).or_else(|| self.classes.is_subtype(sub, sup))
        });
        answer.ok_or(Stop::GaveUp("a type test depends on an absent class"))
    }

    /// The instance fields of an object of `class`.
    pub fn layout(&self, class: &Name) -> Rc<[FieldId]> {
        self.layouts.get(class.clone(), || {
            let declared =
                |id| (0..self.classes.class(id).fields.len()).map(move |at| FieldId(id, at));
            let fields = self.classes.lineage(class).flat_map(declared);
            fields.filter(|&id| !self.field(id).access.is_static()).collect()
        })
    }

    pub fn initialiser(&self, class: ClassId) -> Option<MethodId> {
        self.classes.declared_method(class, "<clinit>", "()V")
    }
}

impl Program<'_> {
    /// Notes what a statement does to memory that threads may share.
    pub fn note_sharing(&self, effect: &Effect) {
        let (synchronises, reads_memory) = match effect {
            Effect::GetField { field, .. } => {
                let declared = self
                    .accessed_field(field)
                    .map(|id| self.classes.class(id.0).fields[id.1].access);
                declared.map_or((false, false), |access| (access.is_volatile(), !access.is_final()))
            }
            Effect::Monitor { .. } => (true, false),
            Effect::ArrayLoad { .. } => (false, true),
            Effect::Invoke { method, .. } => (
                &*method.class == "java/lang/StringBuffer",
                method.class.starts_with("java/util/")
                    || method.class.starts_with("java/lang/StringBu"),
            ),
            _ => return,
        };
        self.sharing.synchronises.update(|before| before || synchronises);
        self.sharing.reads_memory.update(|before| before || reads_memory);
    }
}
