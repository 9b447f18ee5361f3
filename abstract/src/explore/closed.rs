//! A *closed* heap: every object that the method comes across, and that could lead to another, is one
//! that it has made. No structure in it is then larger than the count of those.
//!
//! An object from outside is a *stranger*. One can only come as a parameter, from a static field, in an
//! exception, or from code that is not explored.
//!
//! The links of [`Trees`](crate::Trees) are a forest in such a heap, if each new link leads to an object
//! that has no parent yet, and that is not above the one that is written.

use bytebound_frontend::class::Type;
use bytebound_polyhedra::{Constraint, LinExpr};

use super::Explorer;
use super::call::Call;
use crate::flow::Term;
use crate::measure::has_field;
use crate::members::FieldId;
use crate::range::Range;
use crate::slot::Slot;
use crate::state::{Object, ObjectId, Trace, Value};
use crate::trees::{Trees, is_container};
use crate::types::{STRING, THROWABLE, is_box};

/// Whether no object of this class can lead to one that has links.
fn is_inert(class: &str) -> bool {
    match Type::element_of(class) {
        Some(Type::Reference(element)) => is_inert(&element),
        Some(_) => true,
        None => [STRING, "java/lang/StringBuilder"].contains(&class) || is_box(class),
    }
}

pub(super) fn may_lead_on(ty: &Type) -> bool {
    matches!(ty, Type::Reference(class) if !is_inert(class))
}

/// The object, unless it is null or inert.
fn live(trace: &Trace, value: Value) -> Option<ObjectId> {
    value.object().filter(|id| !trace.state[*id].types.names().iter().all(|class| is_inert(class)))
}

fn is_root(object: &Object) -> bool {
    object.fresh && !object.exposed
}

fn holds_nothing(object: &Object) -> bool {
    let is_array = object.types.names().iter().all(|class| class.starts_with('['));
    let is_null =
        object.members.as_ref().is_some_and(|own| own.is_own && own.places.sizes().is_empty());
    object.fresh && if is_array { is_null } else { object.is_standalone() && object.is_empty() }
}

impl Explorer<'_, '_> {
    pub(super) fn meet_stranger(&mut self) {
        self.record.cells.meets_strangers = true;
        self.record.is_void |= self.request.heap.is_closed;
    }

    /// Notes a read or a write of a field.
    pub(super) fn meet_through(&mut self, object: ObjectId, field: FieldId) {
        let own = &self.world.field(field).reference;
        if !self.record.cells.meets_strangers
            && may_lead_on(&own.ty)
            && (object == ObjectId::STATICS
                || self.world.absent_superclass(&own.class).is_none_or(|top| {
                    &**top == THROWABLE
                        || !["java/lang/Object", "java/lang/Record"].contains(&&**top)
                }))
        {
            self.meet_stranger();
        }
    }

    /// Notes a call of code that is not explored, and that may write or not.
    pub(super) fn meet_in(&mut self, trace: &Trace, call: Call, may_write: bool) {
        if !self.record.cells.meets_strangers
            && (call.signature.result.as_ref().is_some_and(may_lead_on)
                || may_write && call.args.iter().any(|arg| live(trace, *arg).is_some()))
        {
            self.meet_stranger();
        }
    }

    pub(super) fn count_made(&mut self, trace: &mut Trace) {
        if !self.request.heap.is_closed {
            return;
        }
        let before = self.memory.measure(trace, Value::Object(ObjectId::STATICS), &[Slot::Made]);
        let after = match before {
            Term::Const(count) => Term::Const(count + 1),
            Term::Var(_) => {
                let after = trace.unknown_var(Range::SIZE);
                trace.fact(after, vec![Constraint::eq(after, LinExpr::from(before) + 1)]);
                Term::Var(after)
            }
        };
        trace.state[ObjectId::STATICS].set_slot(Slot::Made, Value::Int(after));
    }

    /// Comes before `holder` gets a link to `child`, or with None to anything.
    pub(super) fn keep_forest(
        &mut self,
        trace: &mut Trace,
        holder: ObjectId,
        child: Option<Value>,
    ) {
        let heap = self.request.heap;
        let Some(trees) = heap.trees.as_ref().filter(|_| heap.is_closed) else { return };
        let is_kept = child.is_some_and(|child| {
            // An array of strings leads nowhere, but is part of the tree.
            let is_array = |id: &ObjectId| {
                trace.state[*id].types.names().iter().any(|own| is_container(self.world, own))
            };
            let part = live(trace, child).or(child.object().filter(is_array));
            part.is_none_or(|child| self.may_adopt(trace, trees, holder, child))
        });
        self.record.is_void |= !is_kept;
        trace.state.forget_everywhere(|slot| slot.is_of_bulk() || slot == Slot::Weight);
    }

    fn may_adopt(&self, trace: &Trace, trees: &Trees, holder: ObjectId, child: ObjectId) -> bool {
        let (state, object) = (&trace.state, &trace.state[child]);
        if !is_root(object) || state.may_alias(holder, child) {
            return false;
        }
        let classes = object.types.names();
        let is_node = |class: &str| {
            self.world.absent_superclass(class).is_some_and(|top| !is_container(self.world, top))
        };
        if !classes.iter().all(|class| is_node(class)) {
            return holds_nothing(object);
        }
        let is_bare = |field: &FieldId| match object.slot(Slot::Field(*field)) {
            Some(Value::Object(held)) => {
                holds_nothing(&state[held]) && !state.may_alias(holder, held)
            }
            Some(held) => held == Value::Null,
            None => !classes.iter().any(|class| has_field(self.world, class, *field, true)),
        };
        is_root(&state[holder]) || trees.fields.iter().all(is_bare)
    }
}
