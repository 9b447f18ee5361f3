//! The calls that absent code makes into code in view.
//!
//! They happen some number of times and in any order, so they are not inlined. All that they can
//! reach is listed first, through the contracts that pass a call on. Then the writes of all are
//! applied, and only then is each charged, by a summary that holds for any arguments. So a cost is
//! never taken over a size that another of the calls can change.

use bytebound_frontend::class::{MethodRef, Name};

use crate::contracts::{Callback, Contract, Formula, Subject};
use crate::explore::Explorer;
use crate::explore::call::{Call, Target};
use crate::explore::pipeline::is_of_stream;
use crate::flow::{Callee, Gap, Priced, Term, Trust};
use crate::metric::Metric;
use crate::range::Range;
use crate::resolve;
use crate::size::{Region, Size, Slot};
use crate::state::{Object, ObjectId, Trace, Value};
use crate::summary::Cost;
use crate::target::Code;
use crate::types::{OBJECT, Types};
use crate::writes::Writes;

/// The interfaces of function objects. One that a contract passes on is the JDK's own.
const FUNCTIONS: &str = "java/util/function/";

/// Contracts that call one another can lead to very many calls. The shipped ones stay far below.
const MOST_REACHED: usize = 400;

/// The calls of one method on one receiver.
#[derive(Clone)]
pub(in crate::explore) struct Calls {
    pub method: MethodRef,
    /// None for any object.
    pub receiver: Option<ObjectId>,
    /// How many there are, if that has a bound: a formula, and the sizes in it.
    pub times: Option<String>,
    pub sizes: Vec<(String, Term)>,
    pub is_lazy: bool,
}

impl Calls {
    pub(in crate::explore) fn new(method: &MethodRef, receiver: Option<ObjectId>) -> Calls {
        let (method, times) = (method.clone(), Some("1".to_owned()));
        Calls { method, receiver, times, sizes: Vec::new(), is_lazy: false }
    }

    /// None if the receiver is null.
    pub(in crate::explore) fn once(method: &MethodRef, receiver: Value) -> Option<Calls> {
        Some(Calls::new(method, Some(receiver.object()?)))
    }

    /// Any number of calls.
    pub(in crate::explore) fn many(method: &MethodRef, receiver: ObjectId) -> Calls {
        Calls { times: None, ..Calls::new(method, Some(receiver)) }
    }

    /// The calls that these make in turn: a fixed number each, or else no more than they cost.
    pub(in crate::explore) fn pass_on(
        &self,
        method: &MethodRef,
        receiver: Option<ObjectId>,
        each: Option<&str>,
    ) -> Calls {
        let MethodRef { class, name, .. } = &self.method;
        let times = self.times.as_ref().and_then(|times| match each {
            Some(Formula::MANY) => None,
            Some("1") => Some(times.clone()),
            Some(each) => Some(format!("({times})*({each})")),
            None => Some(format!("({times})*cost(\"{}.{name}\")", class.replace('/', "."))),
        });
        Calls { method: method.clone(), receiver, times, sizes: self.sizes.clone(), ..*self }
    }

    /// The same for calls on what the receiver holds. An unknown object may be a chain of wrappers.
    pub(super) fn pass_to_held(
        &self,
        method: &MethodRef,
        held: Option<ObjectId>,
        each: Option<&Formula>,
    ) -> Calls {
        let each = match each {
            Some(each) if each.sizes.is_empty() && (held.is_some() || each.text == "1") => {
                &each.text
            }
            _ => Formula::MANY,
        };
        self.pass_on(method, held, Some(each))
    }

    pub(in crate::explore) fn are_like(&self, other: &Calls) -> bool {
        self.method == other.method && self.receiver == other.receiver
    }
}

/// Some calls, and the code that they can run.
struct Reached<'a> {
    calls: Calls,
    targets: Vec<Code<'a>>,
    /// The position of the calls that make these.
    parent: Option<usize>,
    /// Whether their receiver may be a wrapper whose calls are too many to follow.
    is_opaque: bool,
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

impl<'e, 'a> Explorer<'e, 'a> {
    /// Accounts for the calls that the absent code of `call` makes. Returns what they may write.
    pub(in crate::explore) fn call_back(
        &mut self,
        trace: &mut Trace,
        call: Call,
        calls: impl IntoIterator<Item = Calls>,
    ) -> Writes {
        let mut reached = self.reach(trace, calls);
        let mut on_escaped = Vec::new();
        for Reached { calls, targets, .. } in &reached {
            let is_unknown =
                |code: &Code| matches!(code, Code::Open | Code::Absent(_) | Code::Overridden(_));
            let is_exact =
                calls.receiver.is_some_and(|id| matches!(trace.state[id].types, Types::OneOf(_)));
            if !is_exact && targets.iter().any(is_unknown) && self.is_function_call(&calls.method) {
                on_escaped.extend(self.calls_on_escaped(trace, calls));
            }
        }
        reached.extend(self.reach(trace, on_escaped));
        if reached.len() > MOST_REACHED {
            self.rely_on(trace, call, Callee::Assumed(call.method.clone(), Trust::Harmless));
        }
        let runs: Vec<Run> = reached.iter().flat_map(|one| self.runs(trace, call, one)).collect();
        let mut writes = Writes::default();
        for run in &runs {
            // A summary's writes reach only what is exposed, and its receiver is among their targets.
            run.args.iter().for_each(|arg| trace.state.expose(*arg));
            writes.add(&run.writes);
            if is_of_stream(call) {
                self.pipelines.note(&run.writes, run.calls.is_lazy);
            }
        }
        if !runs.is_empty() {
            self.run_unseen(trace, &writes);
            self.overwrite_all(trace, &writes);
        }
        runs.into_iter().for_each(|run| self.charge_run(trace, call, run));
        writes
    }

    /// These calls, and all that contracts say they lead to, until there are too many.
    fn reach(&self, trace: &Trace, calls: impl IntoIterator<Item = Calls>) -> Vec<Reached<'a>> {
        let any = Object::unknown(Types::Below(OBJECT.into()));
        let dispatched = |calls: Calls, parent| {
            let receiver = calls.receiver.map_or(&any, |id| &trace.state[id]);
            let targets =
                resolve::targets(self.world, receiver.as_receiver(), &calls.method, false);
            Reached {
                targets: targets.into_iter().map(|(code, _)| code).collect(),
                calls,
                parent,
                is_opaque: false,
            }
        };
        let mut all: Vec<_> = calls.into_iter().map(|calls| dispatched(calls, None)).collect();
        let (listed, mut next) = (all.len(), 0);
        while let Some(outer) = all.get(next).filter(|_| all.len() <= MOST_REACHED) {
            let receiver = outer.calls.receiver.map_or(&any, |id| &trace.state[id]);
            let (mut inner, mut is_opaque) =
                (self.passed_on(outer, receiver, &all[..listed]), false);
            for code in &outer.targets {
                if let Code::Absent(class) = code {
                    let on_held = self.calls_on_held(trace, &outer.calls, class);
                    is_opaque |= on_held.is_none();
                    inner.extend(on_held.into_iter().flatten());
                }
                if let (Code::Overridden(_), Some(object)) = (code, outer.calls.receiver) {
                    inner.extend(self.calls_on_own(trace, &outer.calls, object));
                }
            }
            // Calls that lead back to themselves are counted once more, by their unknown cost.
            let chain = || std::iter::successors(Some(outer), |one| all.get(one.parent?));
            let is_settled = |calls: &Calls| {
                chain().any(|one| one.calls.are_like(calls) && one.parent.is_some())
            };
            inner.retain(|calls| !is_settled(calls));
            all.extend(inner.into_iter().map(|calls| dispatched(calls, Some(next))));
            all[next].is_opaque = is_opaque;
            next += 1;
        }
        all
    }

    /// The calls that absent targets make: on elements, as a list does `hashCode`, or on the
    /// receiver. Those that the outermost contract has `listed` are in its own count.
    fn passed_on(&self, outer: &Reached, receiver: &Object, listed: &[Reached]) -> Vec<Calls> {
        let Reached { calls, targets, .. } = outer;
        let (method, mut passed) = (&calls.method, Vec::<Calls>::new());
        let mut pass_on = |inner: Calls| {
            if !passed.iter().any(|known| known.are_like(&inner) && known.times == inner.times) {
                passed.push(inner);
            }
        };
        let contract = |class: &str| self.world.contracts.find(class, method, self.world.classes);
        let follow = |inner: &Callback| {
            if let Some(Subject::Held(index)) = inner.receiver {
                let held = receiver.slot(Slot::held(index));
                let pass = || {
                    calls.pass_to_held(
                        &inner.method,
                        held.and_then(Value::object),
                        Some(&inner.times),
                    )
                };
                return (held != Some(Value::Null)).then(pass);
            }
            let on = calls.receiver.filter(|_| inner.receiver == Some(Subject::This));
            let is_on_argument = matches!(inner.receiver, Some(Subject::Param(_)));
            let covers = |Reached { calls: own, .. }: &Reached| {
                own.method == inner.method
                    && (is_on_argument || own.receiver.is_none() || own.receiver == on)
            };
            let is_covered = inner.method != *method && listed.iter().any(covers)
                || is_on_argument && inner.method.class.starts_with(FUNCTIONS);
            let each = inner.times.sizes.is_empty().then_some(&inner.times.text[..]);
            (!is_covered).then(|| calls.pass_on(&inner.method, on, each))
        };
        let is_on_result = |inner: &&Callback| inner.receiver == Some(Subject::Result);
        for code in targets {
            let Code::Absent(class) = code else { continue };
            let own = contract(class);
            let inner = own.iter().flat_map(|contract| &contract.calls);
            inner.filter(|one| !is_on_result(one)).filter_map(follow).for_each(&mut pass_on);
            if own.is_none() && &*method.class == OBJECT
                || self.calls_on_contents(receiver, method).is_some()
            {
                pass_on(calls.pass_on(method, None, None));
            }
        }
        // Whoever supplies the method, its caller goes on to use the result.
        if let Some(declared) = contract(&method.class).filter(|_| !receiver.trusted) {
            declared.calls.iter().filter(is_on_result).filter_map(follow).for_each(pass_on);
        }
        passed
    }

    /// An object of which nothing is known may be a container, which hands `equals`, `hashCode` and
    /// `toString` on to its elements. None if no override is analysed, so that nothing is counted.
    pub(super) fn calls_on_contents(&self, receiver: &Object, method: &MethodRef) -> Option<Calls> {
        let is_unknown = matches!(&receiver.types, Types::Below(class) if &**class == OBJECT);
        let targets = || resolve::targets(self.world, receiver.as_receiver(), method, false);
        (is_unknown
            && self.world.object_method(&method.name) == method
            && targets().iter().any(|(code, _)| matches!(code, Code::Method(_))))
        .then(|| Calls::new(method, None).pass_on(method, None, None))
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
            self.assume_own_source_ends(trace, call, calls, code);
            for code in codes {
                if self.counts_call(method, &code) {
                    self.charge_each(trace, call, calls, 1, None, Vec::new());
                }
                let (mut summary, mut writes) = (None, Writes::default());
                let is_paid = |contract: &Contract| !is_in_lambda || contract.is_trivial();
                let contract = |class| self.world.contracts.find(class, method, self.world.classes);
                match &code {
                    Code::Absent(class) if contract(class).is_some_and(is_paid) => continue,
                    Code::Method(callee) | Code::Beside(callee) => {
                        if let Some(found) = self.request.summaries.finished(caller, *callee) {
                            if found.is_provisional {
                                self.probe_cycle(trace, call, *callee, &args, true);
                            }
                            (summary, writes) =
                                (Some((*callee, found)), found.behaviour.all_writes());
                        } else {
                            self.memory.admit_anything();
                            let straight = resolve::writes_if_straight(self.world, *callee);
                            self.record.gaps.extend(
                                straight.is_none().then_some((call.site, Gap::Unfollowed(*callee))),
                            );
                            writes = straight.unwrap_or(Writes::All);
                        }
                    }
                    Code::Countless(targets) => {
                        self.record.gaps.push((call.site, Gap::Countless(*targets)));
                        writes = Writes::All;
                    }
                    _ if is_in_lambda => {
                        writes = Writes::from_iter([Region::Contents, Region::Text])
                    }
                    _ => {}
                }
                runs.push(Run { calls, method, args: args.clone(), summary, writes });
            }
        }
        runs
    }

    /// That each call of an iterator or a reader in view ends does not make it finite.
    fn assume_own_source_ends(
        &mut self,
        trace: &mut Trace,
        call: Call,
        calls: &Calls,
        code: &Code,
    ) {
        let method = &calls.method;
        let contract = || self.world.contracts.find(&method.class, method, self.world.classes);
        if matches!(code, Code::Method(_) | Code::Lambda(_))
            && calls.receiver.is_some()
            && contract().is_some_and(|contract| contract.finite.contains(&Subject::This))
        {
            trace.calls.push((Callee::Assumed(method.clone(), Trust::Finite), call.site));
            // What it hands out may be an iterator that its caller holds too.
            self.overwrite_all(trace, &Region::Consumed.into());
        }
    }

    fn charge_run(&mut self, trace: &mut Trace, call: Call, run: Run) {
        let Run { calls, method, args, summary, writes } = run;
        let assumed = Callee::Assumed(method.clone(), Trust::Harmless);
        // What a lazy call writes cannot always be placed in time.
        if summary.is_none() || calls.is_lazy && !writes.is_empty() && !self.is_run_at_once(call) {
            trace.calls.push((assumed.clone(), call.site));
        }
        let Some(target @ (callee, summary)) = summary else {
            return self.charge_each(trace, call, calls, 1, Some(assumed), Vec::new());
        };
        let mut measure = |trace: &mut Trace, sizes: &[Size]| -> Vec<Term> {
            sizes.iter().map(|size| self.size_for_run(trace, call, calls, &args, size)).collect()
        };
        let sizes = match &summary.cost {
            Cost::Over(sizes) => measure(trace, sizes),
            Cost::Constant(_) => Vec::new(),
        };
        let required = measure(trace, &summary.precondition.sizes);
        self.require(trace, call.site, target, &required);
        trace.calls.push((Callee::Summarised(callee), call.site));
        self.charge_each(trace, call, calls, 1, Some(Callee::Summarised(callee)), sizes);
    }

    /// The value that a size of the callee has in each of the calls, whose first arguments are `args`.
    fn size_for_run(
        &mut self,
        trace: &mut Trace,
        call: Call,
        calls: &Calls,
        args: &[Value],
        size: &Size,
    ) -> Term {
        let start =
            size.param.map_or(Some(Value::Object(ObjectId::STATICS)), |at| args.get(at).copied());
        let is_constant = |start: Value| match (&size.slots[..], start.object()) {
            ([Slot::Length], Some(object)) => trace.state[object].types.have_fixed_length(),
            (slots, _) => slots.is_empty(),
        };
        match start.filter(|start| *start != Value::Ignored) {
            Some(start)
                if !calls.is_lazy
                    || is_constant(start)
                    || self.is_run_at_once(call) && self.pipelines.spare(size) =>
            {
                self.size_for_callee(trace, start, &size.slots)
            }
            _ => trace.unknown_term(Range::LONG),
        }
    }

    /// Charges `factor` times a callee's cost on `sizes`, if there is a callee, for each call.
    fn charge_each(
        &mut self,
        trace: &mut Trace,
        call: Call,
        calls: &Calls,
        factor: u64,
        callee: Option<Callee>,
        sizes: Vec<Term>,
    ) {
        // A stream that is not run at once reads its source later, and at another depth of the stack.
        let is_stack = self.world.metric == Metric::Stack;
        let is_late = calls.is_lazy
            && (is_stack || !calls.sizes.is_empty())
            && is_of_stream(call)
            && !self.is_run_at_once(call);
        let (times, counted) = match calls.times.as_deref() {
            _ if is_stack && !is_late => ("1", Vec::new()),
            Some(times) if !is_late => (times, calls.sizes.clone()),
            _ => ("times", vec![("times".to_owned(), trace.unknown_term(Range::SIZE))]),
        };
        let (names, terms): (Vec<String>, Vec<Term>) = counted.into_iter().unzip();
        let priced = Priced::Formula {
            text: format!("{factor}*({times})"),
            sizes: names,
            times: callee,
            of: Some(call.method.clone()),
        };
        self.spend(trace, call.step.place, priced, [terms, sizes].concat());
    }
}
