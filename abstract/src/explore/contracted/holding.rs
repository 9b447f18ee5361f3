//! The JDK's wrappers, adapters and comparators: what they hold, and their calls of it.

use bytebound_frontend::Lookup;
use bytebound_frontend::class::{MethodRef, Name};

use super::Calls;
use crate::explore::Explorer;
use crate::explore::call::Call;
use crate::filters::Filter;
use crate::lambda::is_function_type;
use crate::resolve::{FEW_HELD_CALLS, HeldCall, callbacks_of, held_calls};
use crate::slot::Slot;
use crate::state::{Object, ObjectId, Trace, Value};
use crate::types::{OBJECT, Types};

impl Explorer<'_, '_> {
    /// Notes that a new object keeps these values. From then on it changes with them.
    pub(in crate::explore) fn hold(
        &mut self,
        trace: &mut Trace,
        holder: Option<Value>,
        held: impl Iterator<Item = Option<Value>>,
    ) {
        let Some(holder) = holder.and_then(Value::object) else { return };
        // A subclass can put another object in the field.
        let is_subclass = |class: &Name| self.world.classes.find(class).is_some();
        let is_fixed = !trace.state[holder].types.names().iter().any(is_subclass);
        for (index, value) in (0..=u8::MAX).zip(held) {
            let Some(value) = value else { continue };
            trace.state.expose(value);
            self.note_held(trace, holder, value);
            let held = value.object().filter(|held| !trace.state[*held].types.have_fixed_length());
            let root =
                held.map_or(trace.state[holder].root.clone(), |held| trace.state[held].root());
            let object = &mut trace.state[holder];
            (object.exposed, object.fresh, object.root) = (true, false, root);
            if is_fixed {
                object.set_slot(Slot::held(index), value);
            } else if let [class] = object.types.names()
                && let Some(filter) = Filter::above(self.world, class)
            {
                object.set_slot(Slot::Wrapped(filter), value);
            }
        }
    }

    /// What `outer` leads to if its receiver, of the absent `class`, holds something. The calls that
    /// the contract of `class` lists are not among them. None if there are too many.
    pub(in crate::explore) fn calls_on_held(
        &self,
        trace: &Trace,
        outer: &Calls,
        class: &Name,
    ) -> Option<Vec<Calls>> {
        let receiver = outer.receiver.map(|id| &trace.state[id]);
        let is_in_view = |class: &Name| {
            let classes = self.world.classes;
            classes.find(class).is_some_and(|id| !classes.class(id).access.is_interface())
        };
        let is_exact = receiver.is_some_and(|own| match &own.types {
            Types::OneOf(_) => true,
            Types::Below(class) => own.trusted || is_in_view(class),
        });
        let (mut calls, mut on_unknown) = (Vec::new(), 0);
        for HeldCall { method, held, is_deeper, times } in
            held_calls(self.world, class, is_exact, &outer.method)
        {
            let held = receiver.and_then(|own| own.slot(Slot::held(held)));
            let object = held.and_then(Value::object);
            let classes = object.and_then(|id| match &trace.state[id].types {
                Types::OneOf(classes) => Some(classes),
                Types::Below(_) => None,
            });
            let is_reached = |class: &Name| match is_deeper {
                true => self.world.made().holders(class).next().is_some(),
                false => times.is_some() || self.overrides(class, &method),
            };
            if held == Some(Value::Null) || classes.is_some_and(|all| !all.iter().any(is_reached)) {
                continue;
            }
            on_unknown += usize::from(classes.is_none() || is_deeper);
            calls.push(outer.pass_to_held(&method, receiver, object.filter(|_| !is_deeper), times));
        }
        calls.extend(self.calls_of_range(receiver, outer, class));
        (on_unknown <= FEW_HELD_CALLS).then_some(calls)
    }

    /// A range compares keys whenever it is used, even for its size. One that this run has made was
    /// charged for that when it was made.
    fn calls_of_range(&self, receiver: Option<&Object>, outer: &Calls, class: &Name) -> Vec<Calls> {
        let world = self.world;
        let Some(Object { types: Types::Below(ty), trusted: false, .. }) = receiver else {
            return Vec::new();
        };
        let is_listed = |method: &MethodRef| {
            let contract = world.contracts.find(class, &outer.method, world.classes);
            contract.is_some_and(|own| own.calls.iter().any(|call| call.method == *method))
        };
        let unlisted = world.made().range_calls(ty).filter(|method| !is_listed(method));
        unlisted.map(|method| outer.pass_on(method, None, None)).collect()
    }

    /// The JDK's code at `outer` is taken on condition, and is given `object`. If the method has made
    /// that object, no caller can answer for its overrides, so that code is taken to call them all.
    pub(in crate::explore) fn calls_on_own(
        &self,
        trace: &Trace,
        outer: &Calls,
        object: ObjectId,
    ) -> Vec<Calls> {
        let (world, own) = (self.world, &trace.state[object]);
        let (Types::OneOf(classes), None) = (&own.types, &own.origin) else { return Vec::new() };
        let overrides = classes.iter().flat_map(|class| callbacks_of(world, class).to_vec());
        let methods = overrides.map(|id| &world.classes.method(id).reference);
        let methods =
            methods.filter(|method| world.contracts.find(OBJECT, method, world.classes).is_none());
        methods.map(|method| outer.pass_on(method, Some(object), None)).collect()
    }

    /// The result of a JDK call may be a view of an argument. If that has overrides which the method
    /// itself supplies, the result is noted to hold it.
    pub(in crate::explore) fn hold_own(
        &self,
        trace: &mut Trace,
        call: Call,
        result: Option<Value>,
    ) {
        let is_view = |id: &ObjectId| {
            let object = &trace.state[*id];
            matches!(&object.types, Types::Below(class) if class.starts_with("java/") && &**class != OBJECT)
                && !object.types.have_fixed_length()
                && object.slot(Slot::held(0)).is_none()
                && !call.args.contains(&Value::Object(*id))
        };
        let Some(view) = result.and_then(Value::object).filter(is_view) else { return };
        let outer = Calls::new(call.method, None);
        let mut given = call.args.iter().flat_map(|arg| with_held(trace, *arg));
        let is_function = |id: ObjectId| {
            let classes = self.world.classes;
            let mut lineage =
                trace.state[id].types.names().iter().flat_map(|own| classes.lineage(own));
            lineage
                .any(|own| classes.class(own).interfaces.iter().any(|name| is_function_type(name)))
        };
        if let Some(own) =
            given.find(|id| !is_function(*id) && !self.calls_on_own(trace, &outer, *id).is_empty())
        {
            trace.state[view].set_slot(Slot::held(0), Value::Object(own));
        }
    }

    /// What `outer` leads to if its receiver is such a view.
    pub(in crate::explore) fn calls_through_view(
        &self,
        trace: &Trace,
        outer: &Calls,
    ) -> Vec<Calls> {
        let view = outer
            .receiver
            .map(|id| &trace.state[id])
            .filter(|own| matches!(own.types, Types::Below(_)));
        let held = view.and_then(|view| view.slot(Slot::held(0))?.object());
        held.map_or_else(Vec::new, |held| self.calls_on_own(trace, outer, held))
    }

    fn overrides(&self, class: &Name, method: &MethodRef) -> bool {
        matches!(self.world.classes.select(class, method), Lookup::Found(_))
    }
}

/// An object, and the chain of objects that it wraps.
pub(in crate::explore) fn with_held(trace: &Trace, value: Value) -> Vec<ObjectId> {
    let held = |id: &ObjectId| trace.state[*id].slot(Slot::held(0))?.object();
    std::iter::successors(value.object(), held).take(trace.state.ids().len()).collect()
}
