//! All that some callbacks can reach, through the contracts and wrappers that pass a call on.

use bytebound_frontend::class::MethodRef;

use super::{Calls, is_on_log_stream};
use crate::contracts::{Callback, Subject};
use crate::explore::Explorer;
use crate::resolve;
use crate::slot::Slot;
use crate::state::{Object, Trace, Value};
use crate::target::Code;
use crate::types::{OBJECT, Types};

/// The interfaces of function objects. One that a contract passes on is the JDK's own.
const FUNCTIONS: &str = "java/util/function/";

/// Contracts that call one another can lead to very many calls. The shipped ones stay far below.
pub(super) const MOST_REACHED: usize = 400;

/// Some calls, and the code that they can run.
pub(super) struct Reached<'a> {
    pub calls: Calls,
    pub targets: Vec<Code<'a>>,
    /// The position of the calls that make these.
    parent: Option<usize>,
    /// Whether their receiver may be a wrapper whose calls are too many to follow.
    pub is_opaque: bool,
}

/// Adds the calls of one more target. Only one target runs, so what the others have listed covers as many
/// like calls of this one. Its own all count, as it may hold one object twice.
fn add_alternative(all: &mut Vec<Calls>, own: impl IntoIterator<Item = Calls>) {
    let mut spare = Vec::from_iter(0..all.len());
    for calls in own {
        let covers = |at: &usize| {
            let known = &all[*at];
            known.are_like(&calls) && known.times == calls.times && known.below == calls.below
        };
        match spare.iter().position(covers) {
            Some(at) => _ = spare.remove(at),
            None => all.push(calls),
        }
    }
}

impl<'a> Explorer<'_, 'a> {
    /// These calls, and all that contracts say they lead to, until there are too many.
    pub(super) fn reach(
        &self,
        trace: &Trace,
        calls: impl IntoIterator<Item = Calls>,
    ) -> Vec<Reached<'a>> {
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
            inner.extend(self.calls_through_view(trace, &outer.calls));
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
        let contract = |class: &str| self.world.contracts.find(class, method, self.world.classes);
        let follow = |inner: &Callback| {
            if let Some(Subject::Held(index)) = inner.receiver {
                let held = receiver.slot(Slot::held(index));
                let pass = || {
                    calls.pass_to_held(
                        &inner.method,
                        Some(receiver),
                        held.and_then(Value::object),
                        Some(&inner.times),
                    )
                };
                return (held != Some(Value::Null)).then(pass);
            }
            let on = calls.receiver.filter(|_| inner.receiver == Some(Subject::This));
            let is_on_argument = matches!(inner.receiver, Some(Subject::Param(_)));
            // The JDK prints a stack trace to a writer of its own, or to `System.err`.
            let is_traced = is_on_argument && &*method.name == "printStackTrace";
            if (is_traced || is_on_log_stream(method, inner)) && !self.world.made().redirects_logs {
                return None;
            }
            let covers = |Reached { calls: own, .. }: &Reached| {
                own.method == inner.method
                    && (is_on_argument || own.receiver.is_none() || own.receiver == on)
            };
            let is_covered = inner.method != *method && listed.iter().any(covers)
                || is_on_argument && inner.method.class.starts_with(FUNCTIONS);
            let each = inner.times.sizes.is_empty().then_some(&inner.times.text[..]);
            let below = calls.below.clone().filter(|_| inner.receiver == Some(Subject::This));
            (!is_covered).then(|| Calls { below, ..calls.pass_on(&inner.method, on, each) })
        };
        let is_on_result = |inner: &&Callback| inner.receiver == Some(Subject::Result);
        for code in targets {
            let Code::Absent(class) = code else { continue };
            let own = contract(class);
            let inner = own.iter().flat_map(|contract| &contract.calls);
            add_alternative(&mut passed, inner.filter(|one| !is_on_result(one)).filter_map(follow));
            if own.is_none() && &*method.class == OBJECT
                || self.calls_on_contents(receiver, method).is_some()
            {
                add_alternative(&mut passed, [calls.pass_on(method, None, None)]);
            }
        }
        // Whoever supplies the method, its caller goes on to use the result.
        if let Some(declared) = contract(&method.class).filter(|_| !receiver.trusted) {
            add_alternative(
                &mut passed,
                declared.calls.iter().filter(is_on_result).filter_map(follow),
            );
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
}
