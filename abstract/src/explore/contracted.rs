//! Calls that a contract covers.
//!
//! What the call may write is forgotten first, and only then is its `ensures` stated of new
//! variables. So a throw, which says nothing of them, leaves all of that unknown.

mod access_order;
mod callbacks;
mod counted;
mod elements;
mod holding;
mod instance;
pub(super) mod literals;
mod own_length;
mod ownership;
mod reach;
mod result;
pub(super) mod shown;
mod tallied;
mod text;
mod throwing;
mod visited;
mod worklist;

use bytebound_frontend::class::{Kind, MethodRef, Name, Type};
use bytebound_polyhedra::{Constraint, LinExpr};

use super::call::Call;
use super::{Explorer, reals};
use crate::contracts::{Callback, Contract, Quantity, Returned, Subject};
use crate::flow::{Callee, Gap, Item, Term, Trust};
use crate::resolve;
use crate::slot::{Ghost, Region, Slot};
use crate::state::{Object, ObjectId, Trace, Value};
use crate::target::Code;
use crate::types::{OBJECT, THROWABLE, Types};
use crate::writes::Writes;
use callbacks::Effects;
pub(super) use counted::Calls;
pub(super) use holding::with_held;
use instance::Instance;

impl Explorer<'_, '_> {
    pub(super) fn call_by_contract(
        &mut self,
        mut trace: Trace,
        call: Call,
        method: &MethodRef,
        contract: &Contract,
        on_held: Vec<Calls>,
    ) {
        let mut instance = self.instance(&mut trace, call, method, contract);
        if contract.initialises_enums {
            self.initialise_enums(&mut trace, call, method);
        }
        self.keep_closed(&mut trace, &instance);
        let (weight, visits) =
            (self.take_weight(&mut trace, &instance), self.counts_of_visits(&trace));
        let is_finite = self.assume_finite(&mut trace, &instance);
        let mut outputs = self.outputs_of(&mut trace, &mut instance);
        // The calls that it makes can see what it has written so far.
        let (change, spared) = self.foresee(&mut trace, &instance);
        self.apply_writes(&mut trace, &instance);
        spared.restore(&mut trace.state);
        self.pay_for(&mut trace, &instance);
        self.run_pipeline(&mut trace, call);
        let calls_nothing = contract.calls.is_empty() && on_held.is_empty();
        let known = trace.calls.len();
        let reaches_view = self.make_calls(&mut trace, &instance, on_held);
        // An override that a constructor calls may leave the new object with any length.
        if trace.calls.len() > known && instance.is_constructor() && self.is_heir(&trace, call) {
            outputs.retain(|(subject, ..)| *subject != Subject::This);
        }
        if trace
            .calls
            .iter()
            .take(trace.calls.len() - known)
            .any(|(own, _)| matches!(own, Callee::Summarised(_)))
        {
            self.meet_stranger();
        }
        if reaches_view {
            instance.contract = contract.allowing_eviction();
        }
        // The code that it calls may throw anything.
        let throws = if calls_nothing { contract.throws.clone() } else { Some(THROWABLE.into()) };
        let always_goes_on = contract.requires.is_empty() && contract.ensures.is_empty();
        if let Some(class) = throws.filter(|_| !(always_goes_on && self.lets_escape(call))) {
            let mut thrown = trace.clone();
            if change.is_some() {
                thrown.state.forget_tallies();
            }
            self.state_limits(&mut thrown, &instance, true);
            let is_uncounted_throw = self.request.heap.is_optimistic;
            if self.request.kept.is_none() || self.may_throw(&mut thrown, &instance) {
                let exception = Object::non_null(Types::Below(class));
                self.throw(thrown, call, Object { is_uncounted_throw, ..exception });
            }
        }
        if !self.state_limits(&mut trace, &instance, false) {
            return;
        }
        let root = reals::root(&mut trace, method, call.args);
        let result = root.or_else(|| self.result_of(&mut trace, &instance, is_finite));
        let result = self.with_cells(&mut trace, call, method, result);
        self.put_weight(&mut trace, &instance, weight, result);
        if contract.returned == Returned::NonNull {
            self.hold_own(&mut trace, call, result);
        }
        let holder = if instance.is_constructor() { call.receiver() } else { result };
        self.hold(&mut trace, holder, contract.holds.iter().map(|own| instance.argument(*own)));
        for (subject, slot, value) in outputs {
            let owner =
                if subject == Subject::Result { result } else { instance.argument(subject) };
            if let Some(owner) = owner.and_then(Value::object) {
                trace.state[owner].set_slot(slot, value);
            }
        }
        holder.into_iter().for_each(|made| self.note_provenance(&mut trace, &instance, made));
        self.update_tallies(&mut trace, &instance, change, holder);
        self.note_visit(&mut trace, &instance, visits, result);
        match result.filter(|_| instance.tests_result()) {
            Some(result) => self.return_by_presence(trace, &instance, result),
            None => self.return_from(trace, call, result, Value::Null),
        }
    }

    /// Whether the receiver is of a class in view.
    fn is_heir(&self, trace: &Trace, call: Call) -> bool {
        let this = call.receiver().and_then(Value::object);
        this.is_some_and(|id| {
            trace.state[id].types.names().iter().any(|own| self.world.classes.find(own).is_some())
        })
    }

    /// Returns null on one path and `result` on another, as far as the contract allows each.
    fn return_by_presence(&mut self, mut trace: Trace, instance: &Instance, result: Value) {
        let present = instance.term(&mut trace, Quantity::Value(Subject::Result));
        self.record.tests_references = true;
        let mut absent = trace.clone();
        if absent.guard(vec![Constraint::eq(present, 0)], false) {
            self.return_from(absent, instance.call, Some(Value::Null), Value::Null);
        }
        if trace.guard(vec![Constraint::eq(present, 1)], false)
            && self.assume_different(&mut trace, result, Value::Null)
        {
            self.return_from(trace, instance.call, Some(result), Value::Null);
        }
    }

    /// Says whether all that the contract needs to be finite is known to be.
    fn assume_finite(&mut self, trace: &mut Trace, instance: &Instance) -> bool {
        let Instance { call, contract, method, .. } = *instance;
        let objects =
            contract.finite.iter().filter_map(|subject| instance.argument(*subject)?.object());
        if objects.clone().any(|object| trace.state[object].is_endless) {
            self.record
                .gaps
                .extend((&*method.name != "limit").then_some((call.site, Gap::Endless)));
            return true;
        }
        self.record.behaviour.reads_source |= !contract.finite.is_empty();
        self.record.behaviour.assumes_progress |=
            contract.assumes_progress && !contract.finite.is_empty();
        let is_collection =
            |class: &Name| self.world.contracts.extends(class, "java/util/Collection");
        let is_finite = objects
            .map(|object| &trace.state[object])
            .all(|object| object.finite || object.types.names().iter().all(is_collection));
        // A fixed number of calls cannot tell an endless source from a long one.
        let repeats = || {
            contract.cost.is_some()
                || !contract.calls.is_empty()
                || !self.loops_around(call.step.place).is_empty()
        };
        if contract.assumes_progress || !is_finite && repeats() {
            trace.calls.push((Callee::Assumed(method.clone(), Trust::Finite), call.site));
        }
        is_finite
    }

    fn pay_for(&mut self, trace: &mut Trace, instance: &Instance) {
        let Instance { call, contract, method, .. } = *instance;
        let (price, formula) = self.world.metric.of_contract(contract);
        // A caller that knows the receiver's class may know its cost.
        if formula.is_some_and(|own| own.text.contains("cost(\"java.util."))
            && let Some(param) = call.receiver().and_then(|this| self.open_param(trace, this))
        {
            self.record.behaviour.priced_params.insert(param);
        }
        let sizes = formula.map_or_else(Vec::new, |formula| instance.sizes(trace, formula));
        self.pay(trace, call.step.place, price, sizes, Some(method));
    }

    /// Says whether they may lead through what the receiver holds to code in view.
    fn make_calls(&mut self, trace: &mut Trace, instance: &Instance, mut all: Vec<Calls>) -> bool {
        let Instance { call, contract, method, .. } = *instance;
        let this = instance.argument(Subject::This).and_then(Value::object);
        all.extend(self.calls_through_view(trace, &Calls::new(method, this)));
        let is_on_held = |own: &Callback| matches!(own.receiver, Some(Subject::Held(_)));
        let (is_wrapper, known) =
            (!all.is_empty() || contract.calls.iter().any(is_on_held), trace.calls.len());
        if contract.needs_plain_receiver {
            self.require_plain_receiver(trace, instance);
        }
        all.extend(this.and_then(|this| self.calls_on_contents(&trace.state[this], method)));
        let given = contract.passes.and_then(|holder| instance.argument(holder)?.object());
        let is_due = |callback: &&Callback| self.is_due(trace, instance, callback);
        for callback in Vec::from_iter(contract.calls.iter().filter(is_due)) {
            let receivers = match callback.receiver.map(|subject| instance.argument(subject)) {
                None => vec![None],
                Some(Some(array)) if callback.is_on_elements => known_elements(trace, array),
                Some(receiver) => Vec::from_iter(receiver.and_then(Value::object).map(Some)),
            };
            receivers.iter().flatten().for_each(|object| self.note_consumed(trace, *object));
            let sizes = instance.sizes(trace, &callback.times);
            all.extend(
                receivers.into_iter().map(|receiver| Calls {
                    method: callback.method.clone(),
                    receiver,
                    times: Some(callback.times.text.clone())
                        .filter(|_| !callback.times.is_unbounded()),
                    sizes: sizes.clone(),
                    is_lazy: callback.is_lazy,
                    own: None,
                    given: given.filter(|_| {
                        matches!(callback.receiver, Some(Subject::Param(_)))
                            && callback.method.class.starts_with("java/util/function/")
                    }),
                    below: this
                        .filter(|_| is_on_held(callback))
                        .and_then(|this| trace.state[this].below()),
                }),
            );
        }
        let Effects { writes, touched } = self.call_back(trace, call, all);
        self.check_access_order(trace, instance, &touched);
        // The number of calls and the new lengths were fixed before them, from the old lengths.
        for size in instance.quantities() {
            let Quantity::Length(subject) = size else { continue };
            let Some(id) = instance.argument(subject).and_then(Value::object) else { continue };
            let object = &trace.state[id];
            let reaches =
                |region: Region| writes.contains(region) && region.can_resize(&object.types);
            if object.exposed && (reaches(Region::Contents) || reaches(Region::Text)) {
                self.memory.has_spared = true;
                let is_filled = object.root().is_some_and(|root| root.is_among(&touched.filled));
                self.record.gaps.extend(is_filled.then_some((call.site, Gap::Refilled)));
            }
        }
        is_wrapper && trace.calls.len() > known
    }

    /// Whether a callback can add anything to what the call is charged and assumes anyway.
    fn is_due(&self, trace: &Trace, instance: &Instance, callback: &Callback) -> bool {
        let (world, method) = (self.world, instance.method);
        if is_on_log_stream(method, callback) {
            return world.made().redirects_logs;
        }
        if callback.receiver.is_none() && &*callback.method.class == "java/util/Iterator" {
            return !instance.walks_only_plain_collections(trace);
        }
        // The condition on `toString` covers what an inherited one calls on a receiver of unknown class.
        let is_left_open = |method: &MethodRef| {
            let this =
                instance.argument(Subject::This).and_then(Value::object).map(|id| &trace.state[id]);
            this.filter(|this| matches!(this.types, Types::Below(_))).is_some_and(|this| {
                matches!(
                    resolve::targets(world, this.as_receiver(), method, false)[..],
                    [(Code::Overridden(_), _)]
                )
            })
        };
        !(callback.receiver == Some(Subject::This)
            && &*method.name == "toString"
            && is_left_open(method)
            && is_left_open(&callback.method))
    }

    /// Leaves the method without a proof if the receiver may override what the contract calls on it.
    fn require_plain_receiver(&mut self, trace: &Trace, instance: &Instance) {
        let Some(this) = instance.argument(Subject::This).and_then(Value::object) else { return };
        let on_this =
            instance.contract.calls.iter().filter(|own| own.receiver == Some(Subject::This));
        for callback in on_this {
            let receiver = trace.state[this].as_receiver();
            let targets = resolve::targets(self.world, receiver, &callback.method, false);
            let overrides = targets.iter().filter_map(|(code, _)| code.method());
            self.record
                .gaps
                .extend(overrides.map(|own| (instance.call.site, Gap::Unfollowed(own))));
        }
    }

    fn apply_writes(&mut self, trace: &mut Trace, instance: &Instance) {
        let Instance { call, contract, .. } = *instance;
        self.note_interrupt(trace, instance.method);
        // A result that is written may be any array, such as one that a callback handed over.
        let stored = instance.stored(trace);
        let mut writes_any = contract.writes.contains(&Subject::Result);
        for written in contract.writes.iter().filter_map(|written| instance.argument(*written)) {
            self.overwrite_elements(trace, written);
            if let Some(list) = written
                .object()
                .filter(|id| trace.state[*id].is_standalone() && !trace.state[*id].is_builder())
            {
                self.overwrite_with(
                    trace,
                    list,
                    Region::Elements(Kind::Reference),
                    stored.as_ref(),
                );
            }
            // A list or a buffer may be a view of an array.
            let may_be_view = |id: ObjectId| {
                let is_array = |class: &Name| class.starts_with('[') || &**class == OBJECT;
                !trace.state[id].is_standalone()
                    && !trace.state[id].types.names().iter().all(is_array)
            };
            writes_any |= written.object().is_some_and(may_be_view);
        }
        if writes_any {
            self.memory.admit(Region::Elements(Kind::Reference), &Types::Below(OBJECT.into()));
            let writes =
                Writes::from_iter([Kind::Int, Kind::Long, Kind::Reference].map(Region::Elements));
            self.run_unseen(trace, &writes);
            self.overwrite_all(trace, &writes);
        }
        let only_removes = || {
            instance.method.class.starts_with("java/util/")
                && !instance.is_constructor()
                && contract.only_removes()
        };
        for subject in &contract.resizes {
            if let Some(object) = instance.argument(*subject).and_then(Value::object) {
                // No collection is a view of a tokenizer.
                let is_consumed = contract.consumes(*subject)
                    || &*instance.method.class == "java/util/StringTokenizer" && only_removes();
                let region = match Region::of_length(&trace.state[object].types, is_consumed) {
                    Region::Contents if *subject == Subject::This && only_removes() => {
                        Region::Removed
                    }
                    region => region,
                };
                self.overwrite_with(
                    trace,
                    object,
                    region,
                    stored.as_ref().filter(|_| *subject == Subject::This),
                );
                if region == Region::Contents
                    && self.world.contracts.extends(&instance.method.class, "java/util/Map")
                {
                    trace.state.insert_key(object);
                }
            }
        }
        for quantity in &contract.quantities {
            if let Quantity::GhostAfter(Ghost::Total | Ghost::Width, subject) = quantity
                && let Some(object) = instance.argument(*subject).and_then(Value::object)
            {
                self.overwrite(trace, object, Region::Ghosts);
            }
        }
        self.note_ties(trace, instance);
        // Any argument may be stored.
        let keeps_receiver = call.receiver().is_some() && !self.hands_on_receiver(trace, instance);
        let called = |arg: &Value| {
            contract.calls.iter().any(|back| {
                back.receiver.and_then(|on| instance.argument(on)) == Some(*arg)
                    && &*back.method.class != OBJECT
                    && &*back.method.name != "compareTo"
            })
        };
        for arg in &call.args[usize::from(keeps_receiver)..] {
            trace.state.expose(*arg);
            if &*call.method.name != "limit" {
                self.note_if_endless(trace, *arg);
            }
            if !called(arg) {
                self.note_kept(trace, *arg);
                self.note_lost(trace, *arg);
            }
        }
        for arg in instance.contained() {
            self.memory.stow(trace, arg);
            call.receiver()
                .and_then(Value::object)
                .into_iter()
                .for_each(|this| self.note_link(trace, this, Region::Contents, arg));
            self.note_stored(trace, arg, &Region::Contents.into());
        }
    }

    /// Whether the result may be a view of the receiver, or the receiver under a name of its own. One
    /// that is only known to be an object is an element, which was exposed when it was stored.
    fn hands_on_receiver(&self, trace: &Trace, instance: &Instance) -> bool {
        let this = instance.argument(Subject::This).and_then(Value::object);
        match (&instance.contract.returned, &instance.call.signature.result, this) {
            (Returned::NonNull, ..) => true,
            (Returned::Any, Some(Type::Reference(class)), Some(this)) if &**class != OBJECT => {
                !trace.state[this].types.filter(class, true, self.world.classes).is_empty()
            }
            _ => false,
        }
    }

    /// States what holds after a return, and says whether that can be. After a throw the cases bind
    /// only the size of a result that was paid for: no more work was done than a return takes.
    fn state_limits(&mut self, trace: &mut Trace, instance: &Instance, threw: bool) -> bool {
        let contract = instance.contract;
        let is_paid_by_result =
            contract.formulas().flat_map(|cost| &cost.sizes).any(|size| size.is_output());
        if threw && !is_paid_by_result {
            return true;
        }
        let terms: Vec<Term> =
            contract.quantities.iter().map(|q| instance.term(trace, *q)).collect();
        let about =
            contract.quantities.iter().zip(&terms).filter(|(quantity, _)| quantity.is_output());
        let about: Vec<_> = about.filter_map(|(_, term)| term.var()).collect();
        let apply = |constraint: &Constraint| {
            constraint.substitute(|var| LinExpr::from(terms[var.index()]))
        };
        let mut cases: Vec<Vec<Constraint>> =
            contract.ensures.iter().map(|case| case.iter().map(apply).collect()).collect();
        if threw {
            cases.push(about.iter().map(|var| Constraint::eq(*var, 0)).collect());
        } else if !contract.requires.iter().all(|required| trace.guard(vec![apply(required)], true))
        {
            return false;
        }
        if !contract.ensures.is_empty() {
            trace.items.push(Item::Fact { about, cases });
        }
        true
    }
}

/// Whether a callback of `method` is on the stream that log messages are written to.
fn is_on_log_stream(method: &MethodRef, callback: &Callback) -> bool {
    let logs =
        method.class.starts_with("java/util/logging/") || method.class.ends_with("/System$Logger");
    logs && callback.receiver.is_none() && callback.method.class.starts_with("java/io/")
}

/// The elements of an array, where None stands for any object.
fn known_elements(trace: &Trace, array: Value) -> Vec<Option<ObjectId>> {
    let Some(array) = array.object().map(|id| &trace.state[id]) else { return Vec::new() };
    let cell = |index: i64| {
        let held = array.slot(Slot::Cell { index: index.try_into().ok()?, kind: Kind::Reference });
        held.filter(|held| *held != Value::Ignored)
    };
    match array.slot(Slot::Length) {
        Some(Value::Int(Term::Const(length))) if (0..length).all(|at| cell(at).is_some()) => {
            (0..length).filter_map(|at| cell(at)?.object()).map(Some).collect()
        }
        _ => vec![None],
    }
}
