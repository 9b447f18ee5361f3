//! The method's own code behind a condition.
//!
//! What comes out of a container has no known class, and a callback's summary does not know what the
//! callback holds. Calls on such objects are left to a condition, but no caller can answer for an
//! object that the method has made. So the method answers for each override and function of its own that
//! could break the condition: its writes are applied, and its proof is needed. The `cost(..)` term of
//! the condition pays for it.

use std::collections::BTreeSet;
use std::rc::Rc;

use bytebound_frontend::class::{MethodRef, Name};
use bytebound_frontend::{Lookup, MethodId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Explorer;
use super::call::Call;
use super::contracted::Calls;
use crate::flow::{Callee, Gap};
use crate::lambda::{Lambda, class_of};
use crate::resolve::{bodies, callbacks_of, concrete_subclasses};
use crate::state::{Object, Trace, Value};
use crate::summary::Summary;
use crate::target::Code;
use crate::types::{OBJECT, Types};
use crate::world::World;
use crate::writes::Writes;

/// A call of a method on an object of unknown class below a type.
type Question = (Name, MethodRef);

/// The objects that went where their class is not followed. It is kept from round to round.
#[derive(Default)]
pub(super) struct Lost {
    pub classes: BTreeSet<Name>,
    /// The questions of this round, with the own methods that each was said to reach.
    asked: FxHashMap<Question, Rc<[MethodId]>>,
    has_grown: bool,
    /// What the open calls of each own method were said to reach in this round.
    behind: FxHashMap<MethodId, Vec<MethodId>>,
    /// The bodies of the escaped functions that a call of each method was said to reach in this round.
    functions: FxHashMap<MethodRef, Rc<[MethodId]>>,
}

impl Lost {
    pub(super) fn add(&mut self, class: &Name) {
        if !self.classes.contains(class) {
            self.classes.insert(class.clone());
            self.has_grown = true;
        }
    }

    pub(super) fn behind(&self, method: MethodId) -> &[MethodId] {
        self.behind.get(&method).map_or(&[], |all| all)
    }

    fn answer(&self, world: &World, (top, method): &Question) -> Rc<[MethodId]> {
        let is_below = |class: &&Name| {
            world.classes.is_subtype(class, top).unwrap_or_else(|| {
                concrete_subclasses(world, top, method).any(|below| below == *class)
            })
        };
        let reached =
            self.classes.iter().filter(is_below).flat_map(|own| run_by(world, own, method));
        BTreeSet::from_iter(reached).into_iter().collect()
    }

    /// Ends a round, and says whether a call was taken to reach too few methods.
    pub(super) fn is_stale(&mut self, world: &World) -> bool {
        self.behind.clear();
        self.functions.clear();
        let asked = std::mem::take(&mut self.asked);
        std::mem::take(&mut self.has_grown)
            && asked.iter().any(|(question, given)| self.answer(world, question) != *given)
    }
}

/// The code in view that a call may run on an object of this class, itself or by what it inherits.
pub(super) fn run_by(world: &World, class: &Name, method: &MethodRef) -> Vec<MethodId> {
    match (Lambda::named(world.classes, class), world.classes.select(class, method)) {
        (Some(lambda), _) => bodies(world, &lambda).iter().filter_map(Code::method).collect(),
        (_, Lookup::Found(id)) => vec![id],
        (_, Lookup::Outside(_)) => {
            let is_called = |id: &MethodId| {
                let own = &world.classes.method(*id).reference;
                extends_skeleton(world, class)
                    || &*method.class != OBJECT
                    || (&*method.name, &*own.name) == ("toString", "hashCode")
            };
            callbacks_of(world, class).iter().copied().filter(is_called).collect()
        }
        (_, Lookup::Missing) => Vec::new(),
    }
}

/// The iterators and views that such a class inherits call it long after they are made.
fn extends_skeleton(world: &World, class: &Name) -> bool {
    world.absent_superclass(class).is_some_and(|parent| parent.starts_with("java/util/Abstract"))
}

/// Whether a method that does not know the receiver of this call tells its callers of it.
fn is_asked_of_elements(method: &MethodRef) -> bool {
    [OBJECT, "java/lang/Comparable"].contains(&&*method.class) || &*method.name == "iterator"
}

/// An input is older than all that the method makes.
fn is_input(object: &Object) -> bool {
    object.places().is_some_and(|at| !at.has_result())
}

fn may_break_condition(summary: &Summary) -> bool {
    let always_ends = summary.is_proved && summary.precondition.constraints.is_empty();
    !summary.is_provisional && (!always_ends || summary.behaviour.writes_anything())
}

impl<'e> Explorer<'e, '_> {
    pub(super) fn summary_of_own(&self, method: MethodId) -> Option<&'e Summary> {
        self.request.summaries.finished(self.request.method, method)
    }

    /// Notes that `value` goes where its class is not followed.
    pub(super) fn note_lost(&mut self, trace: &Trace, value: Value) {
        let Some(Object { types: Types::OneOf(classes), origin: None, .. }) =
            value.object().map(|id| &trace.state[id])
        else {
            return;
        };
        for class in classes.iter().filter(|class| !class.starts_with("java/")) {
            let is_harmful =
                |id: &MethodId| self.summary_of_own(*id).is_some_and(may_break_condition);
            if callbacks_of(self.world, class).iter().any(is_harmful)
                || extends_skeleton(self.world, class)
            {
                self.escaped.lost.add(class);
            }
        }
    }

    /// Tells callers of a call that is left to a condition.
    fn note_indirect(&mut self, trace: &Trace, calls: &Calls) {
        let origin = calls.receiver.and_then(|id| trace.state[id].origin.as_ref());
        let param = origin.and_then(|origin| origin.as_param());
        self.record.behaviour.indirect_calls.insert((param, calls.method.clone()));
    }

    /// What `calls` amount to if their receiver is one of the lost objects.
    pub(super) fn calls_on_lost(&mut self, trace: &Trace, calls: &Calls) -> Vec<Calls> {
        let (world, method) = (self.world, &calls.method);
        if is_asked_of_elements(method) {
            self.note_indirect(trace, calls);
        }
        let top = match calls.receiver.map(|id| &trace.state[id]) {
            Some(own) if own.trusted || is_input(own) => return Vec::new(),
            Some(Object { types: Types::OneOf(_), .. }) => return Vec::new(),
            Some(Object { types: Types::Below(class), .. }) if &**class != OBJECT => class.clone(),
            _ => method.class.clone(),
        };
        let (question, lost) = ((top, method.clone()), &mut self.escaped.lost);
        let answer = lost.asked.get(&question).cloned().unwrap_or_else(|| {
            let answer = lost.answer(world, &question);
            lost.asked.insert(question, answer.clone());
            answer
        });
        // The term for the call does not pay for the later work of a view that is inherited.
        let gives_view = (method.signature.result.as_ref().and_then(class_of))
            .is_some_and(|class| class.starts_with("java/util/"));
        let of_own = |id: &MethodId| {
            let own = &world.classes.method(*id).reference;
            Calls::of_own(world.classes, *id, gives_view && own.name != method.name)
        };
        answer.iter().map(of_own).collect()
    }

    fn functions_run_by(&mut self, method: &MethodRef) -> Rc<[MethodId]> {
        if let Some(known) = self.escaped.lost.functions.get(method) {
            return known.clone();
        }
        let (world, functions) = (self.world, self.escaped.ask(self.world, method));
        let run: Rc<[_]> =
            functions.iter().flat_map(|(class, own)| run_by(world, class, own)).collect();
        self.escaped.lost.functions.insert(method.clone(), run.clone());
        run
    }

    /// The own code that a summarised method, whose first arguments are `args`, may reach by these
    /// calls. With `tells_callers`, those that may reach a caller's code are passed on.
    pub(super) fn reached_behind<'c>(
        &mut self,
        trace: &Trace,
        args: &[Value],
        calls: impl Iterator<Item = &'c (Option<usize>, MethodRef)>,
        tells_callers: bool,
    ) -> Vec<MethodId> {
        let (world, mut found) = (self.world, Vec::new());
        for (param, method) in calls {
            let given = param.and_then(|at| args.get(at)).copied();
            let open = Calls::new(method, given.and_then(Value::object));
            let receiver = open.receiver.map(|id| &trace.state[id]);
            match receiver.map(|own| &own.types) {
                _ if given == Some(Value::Null) => {}
                Some(Types::OneOf(classes)) => {
                    found.extend(classes.iter().flat_map(|class| run_by(world, class, method)))
                }
                _ if self.escaped.lost.functions.contains_key(method)
                    || self.is_function_call(method) =>
                {
                    if tells_callers {
                        self.note_indirect(trace, &open);
                    }
                    if !receiver.is_some_and(is_input) {
                        found.extend(self.functions_run_by(method).iter());
                    }
                }
                _ => {
                    found.extend(self.calls_on_lost(trace, &open).iter().filter_map(|one| one.own))
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Makes the proof rest on those of this own code, and of what that may call in turn. Returns its writes.
    pub(super) fn answer_for_own(
        &mut self,
        trace: &mut Trace,
        call: Call,
        mut pending: Vec<MethodId>,
    ) -> Writes {
        let (mut writes, mut seen) = (Writes::default(), FxHashSet::default());
        while let Some(id) = pending.pop() {
            let Some(summary) = self.summary_of_own(id).filter(|_| seen.insert(id)) else {
                continue;
            };
            self.record.answered.entry(id).or_insert(call.site);
            if may_break_condition(summary) {
                writes.add(&summary.behaviour.all_writes());
                trace.calls.push((Callee::Summarised(id), call.site));
                let is_restricted = !summary.precondition.constraints.is_empty();
                self.record.gaps.extend(is_restricted.then_some((call.site, Gap::Unfollowed(id))));
            }
            if !self.escaped.lost.behind.contains_key(&id) {
                let reached =
                    self.reached_behind(trace, &[], summary.behaviour.calls_left(), false);
                self.escaped.lost.behind.insert(id, reached);
            }
            pending
                .extend(self.escaped.lost.behind[&id].iter().filter(|next| !seen.contains(next)));
        }
        writes
    }
}
