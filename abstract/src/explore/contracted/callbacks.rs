//! The calls that absent code makes into code in view.
//!
//! They happen some number of times and in any order, so they are not inlined. All that they can
//! reach is listed first, through the contracts that pass a call on. Then the writes of all are
//! applied, and only then is each charged, by a summary that holds for any arguments. So a cost is
//! never taken over a size that another of the calls can change.

mod charges;

use bytebound_frontend::MethodId;
use bytebound_frontend::class::{Kind, MethodRef, Name, Type};
use bytebound_frontend::rules::Dispatch;

use super::Calls;
use super::reach::{MOST_REACHED, Reached};
use crate::contracts::{Contract, Subject};
use crate::explore::Explorer;
use crate::explore::call::{Call, Target};
use crate::explore::own_doing::{Touched, roots_at};
use crate::explore::pipeline::is_of_stream;
use crate::flow::{Callee, Gap, Priced, Trust};
use crate::lambda::{class_of, is_function_type};
use crate::range::Range;
use crate::resolve;
use crate::slot::{Region, Slot};
use crate::state::{Object, ObjectId, Root, Trace, Value};
use crate::summary::Summary;
use crate::target::Code;
use crate::types::Types;
use crate::writes::Writes;

/// What some callbacks may change.
pub(in crate::explore) struct Effects {
    pub writes: Writes,
    /// What the functions among them are known to touch.
    pub touched: Touched,
}

/// Code that has to be accounted for.
struct Run<'r> {
    calls: &'r Calls,
    /// The method as it is named, which for a lambda is its body.
    method: &'r MethodRef,
    /// The first arguments, which are the same in every call.
    args: Vec<Value>,
    /// The method in view, if it has a summary.
    summary: Option<Target<'r>>,
    writes: Writes,
}

fn fills(contract: &Contract) -> bool {
    contract.resizes.contains(&Subject::This)
        && contract.finite.is_empty()
        && !contract.only_removes()
}

/// The roots of the results of the suppliers among these, as far as they are known. None if each result
/// is new, or the JDK's.
fn old_results(trace: &Trace, runs: &[Run]) -> Option<Vec<Root>> {
    let mut roots = None::<Vec<Root>>;
    let supplies = |run: &&Run| {
        &*run.calls.method.class == "java/util/function/Supplier" && &*run.method.name != "<init>"
    };
    for run in runs.iter().filter(supplies) {
        let Some((_, Summary { behaviour, .. })) = run.summary else { continue };
        let places = behaviour.among.iter().flat_map(|own| own.sizes()).chain(&behaviour.same_as);
        let is_exact =
            behaviour.result.as_ref().is_some_and(|own| matches!(own.types, Types::OneOf(_)));
        if !is_exact || places.clone().next().is_some() {
            roots
                .get_or_insert_default()
                .extend(places.flat_map(|size| roots_at(trace, &run.args, size)));
        }
    }
    roots
}

/// Whether a function is handed the very iterator in view that feeds it, and writes what that reads.
fn rewinds(function: &Run, source: &Run) -> bool {
    let is_handed = |id| function.args.contains(&Value::Object(id));
    is_function_type(&function.calls.method.class)
        && source.calls.method.class.ends_with("Iterator")
        && source.calls.receiver.is_some_and(is_handed)
        && source.summary.is_some_and(|(_, own)| function.writes.overlaps(&own.behaviour.reads))
}

impl<'e, 'a> Explorer<'e, 'a> {
    /// Accounts for the calls that the absent code of `call` makes.
    pub(in crate::explore) fn call_back(
        &mut self,
        trace: &mut Trace,
        call: Call,
        calls: impl IntoIterator<Item = Calls>,
    ) -> Effects {
        let (mut own, calls): (Vec<_>, Vec<_>) =
            calls.into_iter().partition(|one| one.own.is_some());
        let mut reached = self.reach(trace, calls);
        let mut on_escaped = Vec::new();
        for Reached { calls, targets, is_opaque, .. } in &reached {
            let is_unknown = |code: &Code| match code {
                Code::Absent(class) => !self.world.contracts.describes(class),
                _ => matches!(code, Code::Open | Code::Overridden(_)),
            };
            let is_exact =
                calls.receiver.is_some_and(|id| matches!(trace.state[id].types, Types::OneOf(_)));
            if !is_exact && (*is_opaque || targets.iter().any(is_unknown)) {
                match self.is_function_call(&calls.method) {
                    true => {
                        self.note_if_loose(
                            calls.receiver.map(|id| &trace.state[id]),
                            &calls.method,
                        );
                        on_escaped.extend(self.calls_on_escaped(trace, calls))
                    }
                    false => own.extend(self.calls_on_lost(trace, calls)),
                }
            }
        }
        // A method reference such as `Runnable::run` calls whatever it is given.
        for Reached { calls, targets, .. } in &reached {
            for code in targets {
                if let Code::Lambda(lambda) = code
                    && lambda.dispatch == Dispatch::Interface
                    && self.is_function_call(lambda.body)
                {
                    self.note_if_loose(None, lambda.body);
                    on_escaped.extend(
                        self.calls_on_escaped(trace, &calls.pass_on(lambda.body, None, Some("1"))),
                    );
                }
            }
        }
        reached.extend(self.reach(trace, on_escaped));
        for Reached { calls, targets, .. } in &reached {
            for code in targets {
                if let Code::Lambda(lambda) = code {
                    own.extend(self.calls_behind_reference(trace, calls, lambda.body));
                }
            }
        }
        if reached.len() > MOST_REACHED {
            self.rely_on(trace, call, Callee::Assumed(call.method.clone(), Trust::Harmless));
        }
        let runs: Vec<Run> = reached.iter().flat_map(|one| self.runs(trace, call, one)).collect();
        if own.iter().any(|one| one.is_lazy) {
            // These calls have no count, and the cost of the call that makes the view cannot stand in.
            let (text, times) = ("times".to_owned(), trace.unknown_term(Range::SIZE));
            let priced = Priced::Formula { sizes: vec![text.clone()], text, times: None, of: None };
            self.spend(trace, call.step.place, priced, vec![times]);
        }
        let mut own = Vec::from_iter(own.iter().filter_map(|one| one.own));
        for run in &runs {
            if let Some((_, summary)) = run.summary {
                own.extend(self.reached_behind(
                    trace,
                    &run.args,
                    summary.behaviour.calls_left(),
                    true,
                ));
                self.adopt_loose(trace, &run.args, &summary.behaviour);
                // The JDK may keep what a callback returns.
                if let Some(result) = &summary.behaviour.result {
                    self.note_stored_types(&result.types, &Region::Contents.into());
                }
                // A caller may know the function that a callback finds in a field.
                let in_fields = summary.behaviour.open_calls.iter().filter(|(at, _)| at.is_none());
                self.record.behaviour.open_calls.extend(in_fields.cloned());
            }
        }
        let mut anywhere = self.answer_for_own(trace, call, own);
        let (mut in_new, mut touched) = (Vec::new(), Touched::default());
        // A collector fills the collection that its supplier gives, while the stream's functions run.
        if is_of_stream(call)
            && let Some(roots) = old_results(trace, &runs)
        {
            anywhere.add(&Region::Contents.into());
            self.pipelines.note(&Region::Contents.into(), false);
            roots.iter().for_each(|root| self.note_filled(Some(root)));
            touched.filled = roots;
        }
        if runs.iter().any(|source| runs.iter().any(|function| rewinds(function, source))) {
            self.record.gaps.push((call.site, Gap::Refilled));
        }
        let mut writes = anywhere.clone();
        for run in &runs {
            if is_function_type(&run.calls.method.class) {
                let own = self.touched_in(trace, run);
                // Its proof takes the element that it is given to be none that it fills.
                let element =
                    run.calls.given.and_then(|id| trace.state[id].root()?.below(Slot::Each));
                let is_aliased = run.summary.is_some_and(|(_, summary)| summary.needs_apart)
                    && element.is_some_and(|root| root.is_among(&own.filled));
                self.record.gaps.extend(is_aliased.then_some((call.site, Gap::Refilled)));
                touched.add(own);
            }
            // A summary's writes reach only what is exposed, and its receiver is among their targets.
            run.args.iter().for_each(|arg| trace.state.expose(*arg));
            writes.add(&run.writes);
            let behaviour = run.summary.map(|(_, own)| &own.behaviour);
            self.memory.reads.add(behaviour.map_or(&Writes::default(), |own| &own.reads));
            // What an override writes in the object that is being constructed is no effect on callers.
            let this = run.args.first().and_then(|this| this.object());
            let is_new = |id: &ObjectId| {
                call.receiver() == Some(Value::Object(*id)) && &*call.method.name == "<init>"
            };
            match (behaviour, this.filter(is_new)) {
                (Some(own), Some(this))
                    if own.param_writes.iter().all(|(param, _)| *param == 0) =>
                {
                    anywhere.add(&own.writes);
                    in_new.extend(own.param_writes.iter().map(|(_, region)| (this, *region)));
                }
                _ => anywhere.add(&run.writes),
            }
            if is_of_stream(call) {
                self.pipelines.note(&run.writes, run.calls.is_lazy);
            }
        }
        if !runs.is_empty() || !writes.is_empty() {
            self.run_unseen(trace, &writes);
            self.overwrite_all(trace, &anywhere);
            in_new.into_iter().for_each(|(this, region)| self.overwrite(trace, this, region));
        }
        runs.into_iter().for_each(|run| self.charge_run(trace, call, run));
        Effects { writes, touched }
    }

    /// A reference to a method of the JDK, such as `String::valueOf`, is left to a condition. These are the
    /// calls that it may then make on the method's own objects.
    fn calls_behind_reference(
        &mut self,
        trace: &Trace,
        calls: &Calls,
        body: &MethodRef,
    ) -> Vec<Calls> {
        let world = self.world;
        let contract = world.contracts.find(&body.class, body, world.classes);
        let called = contract.into_iter().flat_map(|own| &own.calls).map(|own| &own.method);
        let all = called.chain([body]).filter(|_| body.class.starts_with("java/"));
        let on_lost = |method| {
            self.calls_on_lost(
                trace,
                &Calls { is_lazy: false, ..calls.pass_on(method, None, None) },
            )
        };
        all.flat_map(on_lost).collect()
    }

    fn touched_in(&mut self, trace: &Trace, run: &Run) -> Touched {
        if let Some((_, summary)) = run.summary {
            return self.touched_by(trace, &summary.behaviour, &run.args);
        }
        // A reference to a method of the JDK, such as `list::add`.
        let contract = self.world.contracts.find(&run.method.class, run.method, self.world.classes);
        let is_filling = *run.method != run.calls.method && contract.is_some_and(fills);
        let this = run.args.first().and_then(|this| this.object()).filter(|_| is_filling);
        let root = this.and_then(|this| trace.state[this].root());
        self.note_filled(root.as_ref());
        Touched { filled: Vec::from_iter(root), looked_up: Vec::new() }
    }

    fn runs<'r>(&mut self, trace: &mut Trace, call: Call, one: &'r Reached<'a>) -> Vec<Run<'r>>
    where
        'e: 'r,
    {
        let (calls, mut runs) = (&one.calls, Vec::new());
        if one.is_opaque {
            self.rely_on(trace, call, Callee::Assumed(calls.method.clone(), Trust::Faithful));
        }
        // A nested class of the JDK is mostly a wrapper, which calls whatever it was given.
        let is_plain = |class: &Name| class.starts_with("java/") && !class.contains('$');
        let is_of_jdk = calls.receiver.is_some_and(|id| {
            let Object { trusted, types, .. } = &trace.state[id];
            *trusted || matches!(types, Types::OneOf(all) if all.iter().all(is_plain))
        });
        // No caller can answer for an object that the method has made.
        let is_own = calls.receiver.is_some_and(|id| trace.state[id].is_own());
        // Nor for what the code of the receiver's declared class is seen to write.
        let is_typed = calls.receiver.is_some_and(|id| {
            trace.state[id]
                .types
                .names()
                .iter()
                .all(|class| self.world.classes.find(class).is_some())
        });
        for code in &one.targets {
            let (method, caller, args, codes) = match (code, calls.receiver) {
                (Code::Lambda(lambda), Some(object)) => {
                    let mut args = self.captured(trace, object, lambda);
                    if &*lambda.body.name == "<init>" {
                        args.insert(0, Value::Ignored);
                        let price =
                            self.world.metric.of_object(self.world.classes, &lambda.body.class);
                        self.charge_each(trace, call, calls, price, None, Vec::new());
                    }
                    let boxes = self.world.metric.of_boxes(lambda.boxes());
                    if boxes > 0 {
                        self.charge_each(trace, call, calls, boxes, None, Vec::new());
                    }
                    (lambda.body, lambda.creator, args, resolve::bodies(self.world, lambda))
                }
                // The steps of the JDK's own objects are among those of the contract that calls them.
                _ if is_of_jdk => continue,
                _ => {
                    let args = Vec::from_iter(calls.receiver.map(Value::Object));
                    (&calls.method, call.site.method, args, vec![code.clone()])
                }
            };
            let is_in_lambda = matches!(code, Code::Lambda(_));
            self.assume_own_source_ends(trace, call, calls, code, is_own);
            for code in codes {
                if self.counts_call(method, &code) {
                    self.charge_each(trace, call, calls, 1, None, Vec::new());
                }
                let (mut summary, mut writes) = (None, Writes::default());
                let is_paid = |contract: &Contract| !is_in_lambda || contract.is_trivial();
                let contract = |class| self.world.contracts.find(class, method, self.world.classes);
                match &code {
                    Code::Absent(class) if contract(class).is_some_and(is_paid) => {
                        if let Some(own) = contract(class).filter(|_| is_in_lambda) {
                            self.charge_allocations(trace, call, calls, method, own);
                        }
                        // A collector fills whatever collection its supplier gives.
                        if calls.receiver.is_none()
                            && class.starts_with("java/util/")
                            && !class.contains("Spliterator")
                            && contract(class).is_some_and(fills)
                        {
                            self.overwrite_all(trace, &Region::Contents.into());
                        }
                        continue;
                    }
                    Code::Method(callee) | Code::Beside(callee) => {
                        if let Some(found) = self.request.summaries.finished(caller, *callee) {
                            self.adopt_escaped(&found.behaviour);
                            let is_endless = found.behaviour.returns_endless
                                || is_own && self.gives_own_source(trace, calls, found);
                            self.record
                                .gaps
                                .extend(is_endless.then_some((call.site, Gap::Endless)));
                            if found.is_provisional {
                                let below = calls.below.as_ref().filter(|_| !is_in_lambda);
                                self.probe_cycle(trace, call, *callee, &args, Some(below));
                            }
                            (summary, writes) =
                                (Some((*callee, found)), found.behaviour.all_writes());
                        } else if is_in_lambda
                            || is_own
                            || self.world.is_whole_program()
                            || self.request.kept.is_some()
                        {
                            self.memory.admit_anything();
                            let straight = resolve::writes_if_straight(self.world, *callee);
                            self.record.gaps.extend(
                                straight.is_none().then_some((call.site, Gap::Unfollowed(*callee))),
                            );
                            writes = straight.unwrap_or(Writes::All);
                        } else if is_typed {
                            writes = resolve::writes_seen(self.world, *callee);
                        }
                    }
                    Code::Countless(targets) => {
                        self.record.gaps.push((call.site, Gap::Countless(*targets)));
                        writes = Writes::All;
                    }
                    _ if is_in_lambda => {
                        let cells = method.signature.params.iter().filter_map(class_of);
                        let cells = cells.filter_map(|own| {
                            Some(Region::Elements(Type::element_of(own)?.kind()))
                        });
                        let lengths = [Region::Contents, Region::Text, Region::Ghosts];
                        writes = lengths.into_iter().chain(cells).collect();
                        let contract =
                            self.world.contracts.find(&method.class, method, self.world.classes);
                        if contract.is_some_and(|own| !own.writes.is_empty()) {
                            let kinds = [Kind::Int, Kind::Long, Kind::Reference];
                            writes.add(&kinds.map(Region::Elements).into_iter().collect());
                        }
                    }
                    _ => {}
                }
                runs.push(Run { calls, method, args: args.clone(), summary, writes });
            }
        }
        runs
    }

    /// That each call of an iterator or a reader in view ends does not make it finite. If the method
    /// has made it, and it reads no other, then no caller can answer for its end.
    fn assume_own_source_ends(
        &mut self,
        trace: &mut Trace,
        call: Call,
        calls: &Calls,
        code: &Code,
        is_own: bool,
    ) {
        let method = &calls.method;
        let contract = || self.world.contracts.find(&method.class, method, self.world.classes);
        if calls.receiver.is_none()
            || !contract().is_some_and(|own| own.finite.contains(&Subject::This))
        {
            return;
        }
        let is_once =
            calls.times.as_deref() == Some("1") && self.loops_around(call.step.place).is_empty();
        // An iterator that only may be the receiver is left to the condition. A stream's inherited
        // `read` ends where its own does.
        let own = calls.receiver.map(|id| &trace.state[id]);
        let own = own.filter(|own| is_own && (own.fresh || method.class.starts_with("java/io/")));
        if !is_once && own.is_some_and(|own| self.reads_no_source(own)) {
            self.record.gaps.push((call.site, Gap::Endless));
        }
        if matches!(code, Code::Method(_) | Code::Lambda(_)) {
            trace.calls.push((Callee::Assumed(method.clone(), Trust::Finite), call.site));
            // What it hands out may be an iterator that its caller holds too.
            self.overwrite_all(trace, &Region::Consumed.into());
        }
    }

    /// Whether these calls ask an iterable for an iterator whose own code alone decides when it ends. A
    /// collection is finite.
    fn gives_own_source(&self, trace: &Trace, calls: &Calls, callee: &Summary) -> bool {
        let is_collection = |class: &Name| {
            self.world.classes.is_subtype(class, "java/util/Collection") == Some(true)
        };
        let made =
            callee.behaviour.result.as_ref().filter(|own| matches!(own.types, Types::OneOf(_)));
        &*calls.method.name == "iterator"
            && calls
                .receiver
                .is_some_and(|id| !trace.state[id].types.names().iter().any(is_collection))
            && made.is_some_and(|own| self.reads_no_source(&Object::unknown(own.types.clone())))
    }

    /// Whether an object's own code alone decides when it comes to an end.
    fn reads_no_source(&self, object: &Object) -> bool {
        let is_alone = |id: &MethodId| {
            self.summary_of_own(*id).is_some_and(|Summary { behaviour, .. }| {
                !behaviour.reads_source && behaviour.calls_left().next().is_none()
            })
        };
        object.types.names().iter().any(|class| {
            let callbacks = resolve::callbacks_of(self.world, class);
            !callbacks.is_empty() && callbacks.iter().all(is_alone)
        })
    }
}
