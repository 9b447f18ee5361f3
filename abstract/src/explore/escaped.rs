//! Functions and streams that the method makes, and whose way to a call is not followed.
//!
//! A lambda that goes through an array, a join or a long chain of helpers arrives as an object of
//! unknown class. So such a call is also charged for every function of that interface which has escaped
//! in this run. That keeps code in view from hiding behind the condition on the interface.

use std::collections::BTreeSet;
use std::rc::Rc;

use bytebound_frontend::Lookup;
use bytebound_frontend::class::{MethodRef, Name};
use rustc_hash::FxHashMap;

use super::Explorer;
use super::call::near;
use super::contracted::Calls;
use super::lost::Lost;
use crate::behaviour::Behaviour;
use crate::contracts::{Formula, STREAMS};
use crate::lambda::{Lambda, is_function, is_function_type};
use crate::resolve::callbacks_of;
use crate::slot::Region;
use crate::state::{Object, ObjectId, Trace, Value};
use crate::types::Types;
use crate::world::World;

/// A class, and a method of its objects.
type Callable = (Name, MethodRef);

/// It is kept from round to round.
#[derive(Default)]
pub(super) struct Escaped {
    classes: BTreeSet<Name>,
    /// Those that a contract has called, and that are not known to go anywhere else.
    consumed: BTreeSet<Name>,
    kept: BTreeSet<Name>,
    /// The functions that a comparator or the like holds, after the class of that holder.
    held: BTreeSet<(Name, Name)>,
    /// The questions of this round, with their answers.
    asked: FxHashMap<MethodRef, Rc<[Callable]>>,
    pub lost: Lost,
}

impl Escaped {
    pub(super) fn all(&self) -> impl Iterator<Item = &Name> {
        self.classes
            .iter()
            .filter(|class| !self.consumed.contains(*class) || self.kept.contains(*class))
    }

    pub(super) fn has_functions(&self) -> bool {
        !self.classes.is_empty()
    }

    fn implementing(&self, world: &World, method: &MethodRef) -> Vec<Callable> {
        let classes = world.classes;
        let fits = |class: &&Name| match Lambda::named(classes, class) {
            Some(lambda) => {
                let own = lambda.implemented().filter(|_| lambda.implements(method));
                own.is_some_and(|own| classes.is_subtype(&own.class, &method.class) != Some(false))
            }
            None => {
                classes.is_subtype(class, &method.class) == Some(true)
                    && matches!(classes.select(class, method), Lookup::Found(_))
            }
        };
        let mut found =
            Vec::from_iter(self.all().filter(fits).map(|own| (own.clone(), method.clone())));
        // A default method of a lambda's interface may call the lambda.
        for own in self.all() {
            let Some(called) = Lambda::named(classes, own).and_then(|lambda| lambda.implemented())
            else {
                continue;
            };
            let is_by_default = classes.is_subtype(&called.class, &method.class) == Some(true)
                && matches!(classes.select(&called.class, method), Lookup::Found(id) if classes.method(id).has_code());
            found.extend(is_by_default.then(|| (own.clone(), called)));
        }
        for (holder, own) in &self.held {
            let implemented = Lambda::named(classes, own).and_then(|lambda| lambda.implemented());
            let is_reached = world.contracts.extends(holder, &method.class);
            found.extend(implemented.filter(|_| is_reached).map(|called| (own.clone(), called)));
        }
        // Any stream may be a chain of wrappers around one of the method's own.
        for own in self.all().filter(|own| is_stream(world, &method.class) && is_stream(world, own))
        {
            let overrides = callbacks_of(world, own).to_vec().into_iter();
            found.extend(overrides.map(|id| (own.clone(), classes.method(id).reference.clone())));
        }
        found
    }

    /// The functions that implemented `method` when it was first asked in this round.
    /// [`Escaped::is_stale`] checks the answer.
    pub(super) fn ask(&mut self, world: &World, method: &MethodRef) -> Rc<[Callable]> {
        if !self.asked.contains_key(method) {
            self.asked.insert(method.clone(), self.implementing(world, method).into());
        }
        self.asked[method].clone()
    }

    /// Ends a round, and says whether a call was charged for too few functions.
    pub(super) fn is_stale(&mut self, world: &World) -> bool {
        let is_short = |(method, given): (&MethodRef, &Rc<[Callable]>)| {
            self.implementing(world, method).iter().any(|class| !given.contains(class))
        };
        let is_stale = self.asked.iter().any(is_short);
        self.asked.clear();
        self.lost.is_stale(world) || is_stale
    }
}

impl Explorer<'_, '_> {
    /// Whether a function or a stream that has escaped may have this method.
    pub(super) fn is_function_call(&self, method: &MethodRef) -> bool {
        let classes = self.world.classes;
        is_function_type(&method.class)
            || is_stream(self.world, &method.class)
            || self.world.made().has_lambda_for(&method.class, &method.name, classes)
            || classes.find(&method.class).is_some_and(|id| classes.class(id).access.is_interface())
    }

    pub(super) fn note_made(&mut self, class: &Name) {
        let is_own_stream =
            self.world.classes.find(class).is_some() && is_stream(self.world, class);
        if is_own_stream || is_function(self.world.classes, class) {
            self.escaped.classes.insert(class.clone());
        }
    }

    /// A contract calls this object, and does not keep it.
    pub(super) fn note_consumed(&mut self, trace: &Trace, object: ObjectId) {
        let known = trace.state[object]
            .types
            .names()
            .iter()
            .filter(|class| self.escaped.classes.contains(*class));
        self.escaped.consumed.extend(Vec::from_iter(known.cloned()));
    }

    pub(super) fn note_held(&mut self, trace: &Trace, holder: ObjectId, held: Value) {
        self.note_kept(trace, held);
        self.note_lost(trace, held);
        self.note_if_endless(trace, held);
        self.note_stored(trace, held, &Region::Contents.into());
        let names = |id: ObjectId| trace.state[id].types.names();
        let own = held
            .object()
            .into_iter()
            .flat_map(names)
            .filter(|own| self.escaped.classes.contains(*own));
        let pairs =
            own.flat_map(|own| names(holder).iter().map(|holder| (holder.clone(), own.clone())));
        self.escaped.held.extend(Vec::from_iter(pairs));
    }

    pub(super) fn note_kept(&mut self, trace: &Trace, value: Value) {
        let types = value.object().map(|id| trace.state[id].types.names());
        let known =
            types.into_iter().flatten().filter(|class| self.escaped.classes.contains(*class));
        self.escaped.kept.extend(Vec::from_iter(known.cloned()));
    }

    /// What `calls`, whose target is not known, amount to if they reach an object of the method's own.
    pub(super) fn calls_on_escaped(&mut self, trace: &mut Trace, calls: &Calls) -> Vec<Calls> {
        let origin = calls.receiver.and_then(|id| trace.state[id].origin.clone());
        let param = origin.as_ref().and_then(|origin| origin.as_param());
        let is_function = self.is_function_call(&calls.method);
        if is_function || param.is_some() {
            self.record.behaviour.open_calls.insert((param, calls.method.clone()));
        }
        if !is_function {
            return self.calls_on_lost(trace, calls);
        }
        // An input is older than all that the method makes.
        if origin.is_some() {
            return Vec::new();
        }
        let classes = self.escaped.ask(self.world, &calls.method);
        let on = |(class, method): Callable| {
            let receiver = trace.add(Object::non_null(Types::exactly(class))).object();
            match method == calls.method {
                true => Calls { receiver, ..calls.clone() },
                false => calls.pass_on(&method, receiver, Some(Formula::MANY)),
            }
        };
        classes.iter().cloned().map(on).collect()
    }

    /// The calls that a summarised callee, whose first arguments are `args`, may make of the method's
    /// own objects.
    pub(super) fn escaped_calls_of(
        &mut self,
        trace: &mut Trace,
        args: &[Value],
        callee: &Behaviour,
    ) -> Vec<Calls> {
        let may_lose = |at| callee.stowed_params.contains(at) && callee.all_writes().may_insert();
        for (_, arg) in args.iter().enumerate().filter(|(at, _)| may_lose(*at)) {
            self.note_lost(trace, *arg);
        }
        for id in args.iter().flat_map(|arg| near(trace, *arg)).collect::<Vec<_>>() {
            self.note_kept(trace, Value::Object(id));
        }
        self.adopt_loose(trace, args, callee);
        let (classes, mut calls) = (self.world.classes, Vec::new());
        for (param, method) in callee.open_calls.iter() {
            let given = param.and_then(|at| args.get(at)).copied();
            let receiver = given.and_then(Value::object);
            let is_known =
                receiver.is_some_and(|id| matches!(trace.state[id].types, Types::OneOf(_)));
            match receiver {
                Some(receiver) if is_known => {
                    let is_in_view =
                        |class: &Name| is_function(classes, class) || classes.find(class).is_some();
                    let runs_code = trace.state[receiver].types.names().iter().any(is_in_view);
                    calls.extend(runs_code.then(|| Calls::many(method, receiver)));
                }
                _ if given == Some(Value::Null) => {}
                _ => {
                    let open = Calls { times: None, ..Calls::new(method, receiver) };
                    calls.extend(self.calls_on_escaped(trace, &open));
                }
            }
        }
        let indirect = self.reached_behind(trace, args, callee.indirect_calls.iter(), true);
        calls.extend(indirect.into_iter().map(|id| Calls::of_own(classes, id, false)));
        // The callee has accounted for its own.
        calls.retain(|one| {
            let class = &one.method.class;
            one.own.is_none() || !callee.lost.contains(class) && !callee.escaped.contains(class)
        });
        calls.retain(|one| {
            let is_own = |id: ObjectId| {
                trace.state[id].types.names().iter().all(|class| callee.escaped.contains(class))
            };
            !one.receiver.is_some_and(is_own)
                || args.contains(&one.receiver.map_or(Value::Null, Value::Object))
        });
        self.adopt_escaped(callee);
        calls
    }

    pub(super) fn adopt_escaped(&mut self, callee: &Behaviour) {
        self.escaped.classes.extend(callee.escaped.iter().cloned());
        self.escaped.kept.extend(callee.escaped.iter().cloned());
        self.record.behaviour.loses_endless |= callee.loses_endless;
        callee.lost.iter().for_each(|class| self.escaped.lost.add(class));
    }
}

fn is_stream(world: &World, class: &str) -> bool {
    let absent = world.absent_superclass(class).map_or(class, |parent| parent);
    absent.starts_with("java/io/") && STREAMS.iter().any(|top| world.contracts.extends(absent, top))
}
