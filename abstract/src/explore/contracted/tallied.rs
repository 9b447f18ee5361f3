//! What a contract does to the tallies of the method's own collections. See `state/tallies.rs`.

use super::instance::Instance;
use crate::contracts::{Quantity, Subject, Yield};
use crate::explore::{Explorer, pieces};
use crate::flow::Term;
use crate::lambda::Lambda;
use crate::resolve;
use crate::slot::Slot;
use crate::state::{ObjectId, Spared, Trace, Value};
use crate::target::Code;
use crate::types::Types;

/// A write that the tallies follow.
pub(super) enum Change {
    /// The holder gains this element, or else null or a new one that is empty, of these types and length.
    Stores(ObjectId, Option<ObjectId>, Types, Term),
    /// The receiver is a counted element.
    Lengthens,
}

impl Explorer<'_, '_> {
    /// Before the writes of a call: what it changes, and the tallies that it spares.
    pub(super) fn foresee(
        &mut self,
        trace: &mut Trace,
        instance: &Instance,
    ) -> (Option<Change>, Spared) {
        let contract = instance.contract;
        let mut written = contract.resizes.iter().chain(&contract.writes);
        let Some(subject) = written.next().filter(|first| written.all(|other| other == *first))
        else {
            return Default::default();
        };
        let Some(target) = instance.argument(*subject).and_then(Value::object) else {
            return Default::default();
        };
        let change =
            (*subject == Subject::This).then(|| self.change_to(trace, instance, target)).flatten();
        let keeps_lengths = contract.resizes.is_empty() && trace.state.is_counted(target);
        let spared = trace.state.spared_by(target, change.is_some() || keeps_lengths);
        (change, spared)
    }

    fn change_to(
        &mut self,
        trace: &mut Trace,
        instance: &Instance,
        target: ObjectId,
    ) -> Option<Change> {
        let lengths = [Quantity::Length(Subject::This), Quantity::LengthAfter(Subject::This)];
        if trace.state.is_counted(target) {
            let is_told = lengths.iter().all(|own| instance.contract.quantities.contains(own));
            return is_told.then_some(Change::Lengthens);
        }
        let (stored, types) = match instance.contract.stores {
            Some((subject, false)) => {
                let stored = instance.argument(subject)?;
                let is_fit = |id| id != target && trace.state.can_count(id);
                stored.object().map_or(stored == Value::Null, is_fit).then_some(())?;
                (stored, stored.object().map_or(Types::none(), |id| trace.state[id].types.clone()))
            }
            _ => (Value::Null, self.empty_value(trace, instance)?),
        };
        self.record.fills_own |= trace.state[target].fresh;
        trace.state.is_holder(target).then_some(())?;
        let length = self.memory.measure(trace, stored, &[Slot::Length]);
        Some(Change::Stores(target, stored.object(), types, length))
    }

    /// For a `computeIfAbsent` whose function always gives a new, empty collection: the types of that.
    fn empty_value(&self, trace: &Trace, instance: &Instance) -> Option<Types> {
        let method = instance.method;
        (&*method.name == "computeIfAbsent" && method.class.starts_with("java/util/"))
            .then_some(())?;
        let function = instance.argument(Subject::Param(1))?.object()?;
        let [class] = trace.state[function].types.names() else { return None };
        let lambda = Lambda::named(self.world.classes, class)?;
        let [Code::Method(body)] = resolve::bodies(self.world, &lambda)[..] else { return None };
        let summary = self.request.summaries.finished(lambda.creator, body)?;
        let result = summary.behaviour.result.as_ref()?;
        (result.is_new_and_empty && !summary.is_provisional).then(|| result.types.clone())
    }

    /// After a return. `made` is the result, or the object that was constructed.
    pub(super) fn update_tallies(
        &mut self,
        trace: &mut Trace,
        instance: &Instance,
        change: Option<Change>,
        made: Option<Value>,
    ) {
        if self.memory.tally.is_none() {
            return;
        }
        let Instance { call, contract, method, .. } = *instance;
        let made = made.filter(|made| instance.is_constructor() || !call.args.contains(made));
        let source =
            contract.yields.and_then(|(part, of)| Some((part, instance.argument(of)?.object()?)));
        match change {
            Some(Change::Stores(holder, element, types, length)) => {
                self.memory.count(trace, holder, element, (&types, length));
                if let Some(found) =
                    made.and_then(Value::object).filter(|_| contract.stores.is_none())
                {
                    self.memory.take_counted(trace, holder, found, false);
                }
            }
            Some(Change::Lengthens) => {
                let [before, after] = [Quantity::Length, Quantity::LengthAfter]
                    .map(|of| instance.term(trace, of(Subject::This)));
                self.memory.lengthen(trace, before, after);
            }
            None => {}
        }
        let Some(id) = made.and_then(Value::object) else { return };
        match source {
            Some((Yield::Element, holder)) => {
                self.memory.take_counted(trace, holder, id, contract.consumes(Subject::This));
                if let ("get", [_, index @ Value::Int(_)]) = (&*method.name, call.args) {
                    pieces::read(trace, holder, *index, Value::Object(id));
                }
            }
            Some((part @ (Yield::Elements | Yield::Entries), holder)) => {
                self.memory.share_tally(trace, holder, id, part == Yield::Entries)
            }
            _ if trace.state[id].is_new_collection() && trace.state[id].is_empty() => {
                self.memory.start_tally(trace, id)
            }
            _ => {}
        }
    }
}
