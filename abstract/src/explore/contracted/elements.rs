//! The elements that a contract takes out of a collection, puts into one, or shows through a view.

use bytebound_frontend::MethodId;
use bytebound_frontend::class::Type;

use super::Calls;
use super::instance::Instance;
use crate::contracts::{Quantity, Returned, Subject, Yield};
use crate::explore::call::Call;
use crate::explore::{Explorer, pieces};
use crate::places::{Members, Places};
use crate::slot::Slot;
use crate::state::{Root, Trace, Value};
use crate::types::{OBJECT, Types};

impl Instance<'_> {
    fn members_of(&self, trace: &Trace, subject: Subject) -> Option<Members> {
        let holder = self.argument(subject)?.object()?;
        let members = trace.state.members(holder)?;
        Some(Members { is_own: members.is_own || trace.state[holder].fresh, ..members })
    }

    /// Whether each iterator that the call asks for is that of one of the JDK's own collections.
    pub(super) fn walks_only_plain_collections(&self, trace: &Trace) -> bool {
        let is_plain = |subject| {
            let object = self.argument(subject).and_then(Value::object);
            object.is_some_and(|id| trace.state[id].is_standalone())
        };
        let calls = self.contract.calls.iter();
        let mut asked = calls.filter(|own| &*own.method.name == "iterator").peekable();
        let given = (0..self.call.signature.params.len()).map(Subject::Param);
        let mut objects = given
            .chain([Subject::This])
            .filter(|subject| self.argument(*subject).and_then(Value::object).is_some());
        asked.peek().is_some() && asked.all(|own| own.receiver.is_some()) && objects.all(is_plain)
    }

    /// The arguments that a container may give back: those that it takes as any object, and does not
    /// merely call or return.
    pub(super) fn contained(&self) -> impl Iterator<Item = Value> {
        let is_used = |subject| {
            self.contract.returned == Returned::Same(subject)
                || self.contract.calls.iter().any(|own| own.receiver == Some(subject))
        };
        let params = self.call.signature.params.iter().enumerate();
        params
            .filter(|(_, ty)| matches!(ty, Type::Reference(class) if &**class == OBJECT))
            .map(|(at, _)| Subject::Param(at))
            .filter(move |own| self.contract.stores == Some((*own, false)) || !is_used(*own))
            .filter_map(|own| self.argument(own))
    }

    /// What it adds to its receiver. None stands for anything.
    pub(super) fn stored(&self, trace: &Trace) -> Option<Members> {
        match self.contract.stores? {
            (subject, true) => {
                self.members_of(trace, subject).map(|all| Members { is_own: false, ..all })
            }
            (subject, false) => {
                let places = trace.state.places(self.argument(subject)?.object()?)?;
                Some(Members { places, ..Members::default() })
            }
        }
    }
}

/// Where a value comes from that a call may return in place of an element.
fn places_of_default(trace: &mut Trace, value: Value) -> Option<Places> {
    let Some(id) = value.object() else { return (value == Value::Null).then(Places::default) };
    // The result is another name for it, through which it may be filled.
    if trace.state[id].is_empty() {
        trace.state.adopt_empty(id);
    }
    trace.state.places(id)
}

impl Explorer<'_, '_> {
    /// Adds to the arguments of a callback one that stands for each element that it is given. Gives
    /// the position of that.
    pub(super) fn pass_element(
        &mut self,
        trace: &mut Trace,
        call: Call,
        calls: &Calls,
        callee: MethodId,
        args: &mut Vec<Value>,
    ) -> Option<usize> {
        let own = self.world.classes.method(callee);
        let params = &own.reference.signature.params;
        let last = (params.len() + usize::from(!own.access.is_static())).checked_sub(1)?;
        let holder = calls
            .given
            .filter(|holder| args.len() <= last && !self.may_have_moved(&trace.state, *holder))?;
        let class = match params.last() {
            Some(Type::Reference(class)) => class,
            Some(_) => return None,
            None => &own.reference.class,
        };
        (!calls.is_lazy || self.is_run_at_once(call) && self.pipelines.spare_elements())
            .then_some(())?;
        let element = self.memory.load(trace, holder, Slot::Each).object()?;
        trace.state[element].retype(Types::Below(class.clone()));
        args.resize(last, Value::Ignored);
        args.push(Value::Object(element));
        Some(last)
    }

    /// Notes where `made` comes from, which is the result or the object that was constructed. It is
    /// asked after the calls that the contract makes, which may add elements.
    pub(super) fn note_provenance(&mut self, trace: &mut Trace, instance: &Instance, made: Value) {
        let Instance { call, contract, .. } = *instance;
        if self.world.is_whole_program() || call.args.contains(&made) && !instance.is_constructor()
        {
            return;
        }
        let is_steady = |of: &Subject| {
            let holder = instance.argument(*of).and_then(Value::object);
            holder.is_some_and(|id| {
                trace.state.written.is_empty() && !trace.state[id].fresh
                    || !self.may_have_moved(&trace.state, id)
            })
        };
        let source = contract.yields.map(|(_, of)| of).filter(is_steady);
        let element_or = contract.element_or.filter(|[of, _]| is_steady(of));
        let members = source.and_then(|of| instance.members_of(trace, of));
        let is_key_of_input = matches!(contract.yields, Some((Yield::Keys, _)))
            && members.as_ref().is_some_and(|own| !own.is_own);
        // The JDK derives most results from its arguments. Of any other library nothing more is known.
        let is_foreign = !instance.method.class.starts_with("java/")
            && !self.is_heir(trace, call)
            && self.world.contracts.describes(&instance.method.class);
        if (contract.gives_input || is_key_of_input || is_foreign) && !instance.is_constructor() {
            let places = Places::result_of(call.method);
            let length = made.object().and_then(|id| trace.state[id].slot(Slot::Length));
            length.into_iter().for_each(|length| trace.place(length, places.then(Slot::Length)));
            if made.object().is_none_or(|id| !trace.state[id].fresh) {
                trace.place(made, Some(places));
            }
        }
        let Some(id) = made.object() else { return };
        if let Some([of, other]) = element_or {
            let members = instance.members_of(trace, of).filter(|own| !own.are_entries);
            let default = instance.argument(other);
            let root = default.and_then(|own| trace.state[own.object()?].root.as_ref());
            if matches!(root, Some(Root::Made(_) | Root::MaybeMade)) {
                trace.state[id].root = Some(Root::MaybeMade);
            }
            let other = default.and_then(|own| places_of_default(trace, own));
            let places = members.zip(other).and_then(|(own, other)| own.places.union(&other));
            return trace.place(made, places);
        }
        let is_own = trace.state[id].fresh;
        match (contract.yields, members) {
            (Some((Yield::Pieces, of)), _) => {
                let length = instance.term(trace, Quantity::Length(of));
                pieces::cut_from(trace, id, length);
            }
            (Some((Yield::Element, _)), Some(members)) => trace.state.take_from(id, members),
            (Some((part @ (Yield::Elements | Yield::Entries), _)), Some(members))
                if !(part == Yield::Entries && members.are_entries) =>
            {
                let are_entries = members.are_entries || part == Yield::Entries;
                let is_own = is_own || members.is_own;
                trace.state[id].members = Some(Members { is_own, are_entries, ..members });
            }
            // Such are `List.of()` and `Collections.emptyList()`, which nothing can fill.
            _ if call.args.is_empty()
                && !is_own
                && instance.method.class.starts_with("java/util/")
                && contract.empties(Quantity::Length(Subject::Result)) =>
            {
                trace.state[id].among = Some(Places::default())
            }
            _ if trace.state[id].is_empty() && !trace.state[id].types.have_fixed_length() => {
                trace.state[id].members = Some(Members { is_own: true, ..Members::default() })
            }
            _ => {}
        }
    }
}
