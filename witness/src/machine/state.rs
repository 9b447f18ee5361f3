//! The whole state of a run: stack, heap, static fields and initialised classes.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_frontend::class::Name;
use bytebound_frontend::rules::ProcId;
use bytebound_frontend::{ClassId, MethodId};

use super::value::{Body, Identity, Object, ObjectId, Sequence, Value};
use super::{FieldId, MALFORMED, Step};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct State {
    /// Between steps the last activation is at the start of its procedure.
    pub stack: Vec<Activation>,
    pub heap: Vec<Object>,
    /// The static fields that have been written.
    pub statics: BTreeMap<FieldId, Value>,
    /// The classes whose initialisation has begun.
    pub initialised: BTreeSet<ClassId>,
    /// The classes that initialisers have used, and whose own could make no difference at the time.
    pub postponed: BTreeSet<ClassId>,
}

/// A running method, or a running loop of the method below it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Activation {
    pub role: Role,
    pub method: MethodId,
    pub procedure: ProcId,
    /// The rule that waits for the activation above, if one has been chosen.
    pub rule: Option<usize>,
    pub vars: Vec<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Call,
    Initialiser,
    /// The loop with this head.
    Loop(ProcId),
}

impl Activation {
    pub fn entering(role: Role, method: MethodId, args: Vec<Value>) -> Activation {
        let procedure = if let Role::Loop(head) = role { head } else { ProcId::ENTRY };
        Activation { role, method, procedure, rule: None, vars: args }
    }

    /// Whether an iteration of its loop is about to begin.
    pub fn at_loop_head(&self) -> bool {
        self.rule.is_none() && self.role == Role::Loop(self.procedure)
    }

    /// Whether its method is about to begin.
    pub fn at_entry(&self) -> bool {
        self.rule.is_none() && self.procedure == ProcId::ENTRY
    }
}

impl State {
    pub fn allocate(&mut self, class: Name, identity: Identity, body: Body) -> Value {
        self.heap.push(Object { class, identity, body });
        Value::Ref(ObjectId(self.heap.len() - 1))
    }

    pub fn object(&self, reference: &Value) -> Step<&Object> {
        match reference.remembered()? {
            Value::Ref(id) => self.heap.get(id.0).ok_or(MALFORMED),
            _ => Err(MALFORMED),
        }
    }

    pub fn object_mut(&mut self, reference: &Value) -> Step<&mut Object> {
        match reference.remembered()? {
            Value::Ref(id) => self.heap.get_mut(id.0).ok_or(MALFORMED),
            _ => Err(MALFORMED),
        }
    }

    pub fn sequence(&self, reference: &Value) -> Step<&Sequence> {
        match &self.object(reference)?.body {
            Body::Sequence(sequence) => Ok(sequence),
            Body::Fields(_) => Err(MALFORMED),
        }
    }

    pub fn sequence_mut(&mut self, reference: &Value) -> Step<&mut Sequence> {
        match &mut self.object_mut(reference)?.body {
            Body::Sequence(sequence) => Ok(sequence),
            Body::Fields(_) => Err(MALFORMED),
        }
    }

    /// Every variable, static field, field, length and element, in that order.
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let vars = self.stack.iter_mut().flat_map(|activation| &mut activation.vars);
        vars.chain(self.statics.values_mut())
            .chain(self.heap.iter_mut().flat_map(|own| own.body.values_mut()))
    }

    /// Merges an object into the summary of its class, if there is one, and gives what now refers to it.
    pub fn absorb(&mut self, reference: Value) -> Value {
        let Ok(object) = self.object(&reference) else { return reference };
        let is_summary =
            |own: &Object| own.identity == Identity::Summary && own.class == object.class;
        let Some(at) = self.heap.iter().position(is_summary) else { return reference };
        let summary = Value::Ref(ObjectId(at));
        self.values_mut()
            .filter(|value| **value == reference)
            .for_each(|value| *value = summary.clone());
        if let Ok(mut absorbed) = self.object(&reference).map(|object| object.body.clone()) {
            self.heap[at].body.admit(&mut absorbed);
        }
        summary
    }

    /// Roughly the number of values in it, which is what a copy costs.
    pub fn size(&self) -> u64 {
        let of_object = |object: &Object| match &object.body {
            Body::Fields(fields) => fields.len(),
            Body::Sequence(sequence) => sequence.elements.as_ref().map_or(0, Vec::len),
        };
        let heap: usize = self.heap.iter().map(|object| 1 + of_object(object)).sum();
        let stack: usize = self.stack.iter().map(|activation| 1 + activation.vars.len()).sum();
        (heap + stack + self.statics.len()) as u64
    }
}
