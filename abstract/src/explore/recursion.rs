//! Recursive methods, which cannot be inlined and become routines: procedures with outputs.
//!
//! A routine has one shape on entry and one for each way of ending. The references that it was
//! given stay at the bottom of its stack, so that a caller can tell what became of them. The caller
//! forgets whatever the routine may write, and then learns what the shape at the exit says.

use std::collections::BTreeSet;

use bytebound_frontend::MethodId;
use bytebound_frontend::class::Kind;
use bytebound_frontend::rules::ProcId;
use bytebound_polyhedra::{Constraint, Var};

use super::context::{ContextId, Place};
use super::{Explorer, Point, Target};
use crate::flow::{Item, Range, Term, input_index};
use crate::links::{Footprint, Passage};
use crate::state::{Memory, ObjectId, Shape, Trace, Types, Value, arguments};
use crate::summary::Reference;
use crate::writes::Writes;

pub(super) struct Routine {
    pub method: MethodId,
    context: ContextId,
    /// The call, outside any recursion, that this copy of the method serves.
    family: Option<(ContextId, ProcId)>,
    writes: Writes,
    pub footprint: Footprint,
    callers: BTreeSet<usize>,
}

impl Routine {
    pub(super) fn new(
        method: MethodId,
        context: ContextId,
        family: Option<(ContextId, ProcId)>,
    ) -> Routine {
        Routine {
            method,
            context,
            family,
            writes: Writes::default(),
            footprint: Footprint::default(),
            callers: BTreeSet::new(),
        }
    }

    pub(super) fn entry(&self) -> Place {
        Place { context: self.context, method: self.method, procedure: ProcId::ENTRY }
    }
}

impl Explorer<'_, '_> {
    pub(super) fn routine_of(&self, point: Point) -> usize {
        match point {
            Point::Procedure(place) => self.contexts.get(place.context).routine,
            Point::Rule(step) => self.contexts.get(step.place.context).routine,
            Point::Exit { routine, .. } => routine,
        }
    }

    pub(super) fn current_routine(&self) -> usize {
        self.routine_of(self.nodes[self.current].point)
    }

    pub(super) fn note_writes(&mut self, writes: &Writes) {
        let routine = self.current_routine();
        let known = if routine == 0 {
            &mut self.behaviour.writes
        } else {
            &mut self.routines[routine].writes
        };
        if !known.includes(writes) {
            known.add(writes);
            self.schedule_callers(routine);
        }
    }

    pub(super) fn note_footprint(&mut self, footprint: &Footprint) {
        let routine = self.current_routine();
        let known = &mut self.routines[routine].footprint;
        let joined =
            Footprint { roams: known.roams | footprint.roams, cuts: known.cuts || footprint.cuts };
        if std::mem::replace(known, joined.clone()) != joined {
            self.schedule_callers(routine);
        }
    }

    pub(super) fn schedule_callers(&mut self, routine: usize) {
        for caller in self.routines[routine].callers.clone() {
            self.schedule(caller);
        }
    }

    /// The ways in which a call from `from` ends, each with the callee's outputs.
    pub(super) fn call_routine(
        &mut self,
        mut trace: Trace,
        from: Place,
        callee: MethodId,
        args: &[Value],
        frames: u64,
    ) -> Vec<(Trace, Vec<Value>)> {
        let method = self.world.classes.method(callee);
        let signature = &method.reference.signature;
        let receiver = (!method.access.is_static()).then_some(Kind::Reference);
        let kinds = receiver.into_iter().chain(signature.params.iter().map(|ty| ty.kind()));
        let references = kinds.zip(args).filter(|(kind, _)| *kind == Kind::Reference);
        let given: Vec<Value> = references.map(|(_, value)| *value).collect();
        let routine = self.routine_for(from, callee, given.len());

        let waiting = std::mem::replace(&mut trace.state.stack, [&given, args].concat());
        let mut inside = trace.clone();
        for object in trace.state.ids().filter(|id| trace.state[*id].fresh) {
            inside.state[object].fresh = false;
        }
        let point = Point::Procedure(self.routines[routine].entry());
        let before = self.node_at(point).map(|node| node.changes);
        let block = self.cover(&mut inside, point, 0);
        if before != Some(self.nodes[block].changes) {
            self.schedule_callers(routine);
        }
        self.routines[routine].callers.insert(self.current);
        let args = arguments(&self.nodes[block].shape, &mut trace, self.memory);
        trace.state.stack = waiting;

        given.iter().for_each(|value| trace.state.expose(*value));
        let writes = self.routines[routine].writes.clone();
        let footprint = self.routines[routine].footprint.clone();
        let before = trace.state.clone();
        let passage =
            Passage { before: &before, given: &given, writes: &writes, footprint: &footprint };
        self.overwrite_all(&mut trace, &writes);
        self.note_footprint(&footprint);
        self.note_walk_of(from, routine);
        self.memory.pass(&mut trace.state, &passage);
        let [normal, thrown] =
            [false, true].map(|throws| self.exit_shape(routine, throws).cloned());
        // The first output tells whether it threw.
        let outputs = 1 + normal.as_ref().map_or(0, |shape| shape.ranges.len());
        let results: Vec<Var> = (0..outputs).map(|_| trace.new_var()).collect();
        trace.items.push(Item::Call { block, args, results: results.clone(), frames });
        let mut ends = Vec::new();
        if let Some(shape) = thrown {
            let mut trace = trace.clone();
            let terms: Vec<Term> = shape.ranges.iter().map(|r| trace.unknown_term(*r)).collect();
            let thrown = trace.adopt(&shape, &terms, &passage, self.memory).unwrap_or(Value::Null);
            ends.push((trace, signature.result.iter().map(Value::zero).chain([thrown]).collect()));
        }
        match normal {
            Some(shape) => {
                let cases = vec![vec![Constraint::eq(results[0], 0)]];
                trace.items.push(Item::Fact { about: results[1..].to_vec(), cases });
                let terms: Vec<Term> = results[1..].iter().copied().map(Term::Var).collect();
                let result = trace.adopt(&shape, &terms, &passage, self.memory);
                ends.push((trace, result.into_iter().chain([Value::Null]).collect()));
            }
            None => self.get_stuck(trace),
        }
        ends
    }

    pub(super) fn exit_shape(&self, routine: usize, throws: bool) -> Option<&Shape> {
        self.node_at(Point::Exit { routine, throws }).map(|node| &node.shape)
    }

    fn routine_for(&mut self, from: Place, callee: MethodId, given: usize) -> usize {
        let Place { context, procedure, .. } = from;
        let family = self.routines[self.current_routine()].family.or(Some((context, procedure)));
        let known = self.routines.iter().position(|r| r.method == callee && r.family == family);
        known.unwrap_or_else(|| {
            let context = self.contexts.routine(self.routines.len(), given, Some(from));
            self.routines.push(Routine::new(callee, context, family));
            self.routines.len() - 1
        })
    }

    /// Ends a routine, whose outputs are its result, if any, and the exception or null.
    pub(super) fn exit(&mut self, trace: Trace, routine: usize, outputs: &[Value]) {
        let Some((thrown, result)) = outputs.split_last() else { return };
        let throws = *thrown != Value::Null;
        let returns = thrown.object().is_none_or(|thrown| trace.state[thrown].nullable);
        if routine == 0 {
            self.behaviour.throws |= throws;
            let result = result.first().copied().filter(|_| returns);
            if returns {
                self.note_result(&trace, result);
            }
            self.nodes[self.current].paths.push((trace, Target::End(result.and_then(Value::term))));
            return;
        }
        let ends = [
            throws.then_some((true, &outputs[result.len()..])),
            returns.then_some((false, result)),
        ];
        let traces = std::iter::repeat_n(trace, ends.iter().flatten().count());
        for ((throws, values), mut trace) in ends.into_iter().flatten().zip(traces) {
            trace.state.stack.extend(values);
            self.arrive(trace, Point::Exit { routine, throws });
        }
    }

    fn note_result(&mut self, trace: &Trace, result: Option<Value>) {
        let (mut reference, mut range, mut same_as) = (None, None, None);
        match (result, result.and_then(Value::term)) {
            (Some(Value::Object(id)), _) => {
                let object = &trace.state[id];
                reference =
                    Some(Reference { types: object.types.clone(), nullable: object.nullable });
                same_as = object.origin.as_deref();
            }
            (Some(Value::Null), _) => {
                reference = Some(Reference { types: Types::none(), nullable: true })
            }
            (_, Some(Term::Const(value))) => range = Some(Range { least: value, greatest: value }),
            (_, Some(Term::Var(var))) => {
                same_as = input_index(var).map(|input| &self.memory.inputs[input].size);
                range = trace.items.iter().find_map(|item| match item {
                    Item::Unknown(own, range) if *own == var => Some(*range),
                    _ => None,
                });
            }
            _ => {}
        }
        self.behaviour.join_result(reference.as_ref(), range, same_as, self.world.classes);
    }
}

impl Trace {
    /// Learns what the shape at a routine's exit says, where `terms` are its variables. Gives the
    /// result or the exception, if any.
    fn adopt(
        &mut self,
        exit: &Shape,
        terms: &[Term],
        passage: &Passage,
        memory: &mut Memory,
    ) -> Option<Value> {
        let given = passage.given;
        let mut own: Vec<Option<Value>> = vec![None; exit.state.ids().len()];
        own[ObjectId::STATICS.index()] = Some(Value::Object(ObjectId::STATICS));
        for (theirs, mine) in exit.state.stack.iter().zip(given) {
            // A reference that was null on entry tells nothing about the shape's object.
            if let (Some(theirs), Some(_)) = (theirs.object(), mine.object()) {
                own[theirs.index()] = Some(*mine);
            }
        }
        let mut created = Vec::new();
        let mut translate = |trace: &mut Trace, own: &mut [Option<Value>], value: Value| {
            if let Some(Term::Var(var)) = value.term() {
                return terms.get(var.index()).map_or(value, |term| value.with_term(*term));
            }
            let Some(theirs) = value.object() else { return value };
            *own[theirs.index()].get_or_insert_with(|| {
                let mut object = exit.state[theirs].without_slots();
                object.exposed |= !object.fresh;
                let mine = trace.state.add(object);
                created.push((theirs, mine));
                Value::Object(mine)
            })
        };
        let result = exit.state.stack.get(given.len()).map(|top| translate(self, &mut own, *top));
        // Objects are numbered in the order in which they are reached, so each is met before its turn.
        for theirs in exit.state.ids() {
            let Some(mine) = own[theirs.index()].and_then(Value::object) else { continue };
            for (slot, value) in &exit.state[theirs].slots {
                if self.state[mine].slot(*slot).is_none() {
                    let value = translate(self, &mut own, *value);
                    self.state[mine].set_slot(*slot, value);
                }
            }
        }
        for (theirs, mine) in created {
            for other in exit.state.ids().filter(|other| *other != theirs) {
                if let Some(known) = own[other.index()].and_then(Value::object) {
                    self.state.set_alias(mine, known, exit.state.may_alias(theirs, other));
                }
            }
        }
        let own: Vec<Option<ObjectId>> = own.into_iter().map(|value| value?.object()).collect();
        memory.adopt_links(&mut self.state, passage, exit, &own);
        result
    }
}
