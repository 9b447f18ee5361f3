//! Recursive methods, which cannot be inlined and become routines: procedures with outputs.
//!
//! A routine has one shape on entry and one for each way of ending. The references that it was
//! given stay at the bottom of its stack, so that a caller can tell what became of them. The caller
//! forgets whatever the routine may write, and then learns what the shape at the exit says.

use bytebound_frontend::MethodId;
use bytebound_frontend::class::Kind;
use bytebound_polyhedra::{Constraint, Var};

use super::Explorer;
use super::context::Place;
use super::graph::{Point, Target};
use crate::flow::{Item, Term};
use crate::slot::{Region, Slot};
use crate::state::{Memory, ObjectId, Passage, Shape, Trace, Value, arguments};
use crate::writes::Writes;

impl Explorer<'_, '_> {
    pub(super) fn note_writes(&mut self, writes: &Writes) {
        match self.graph.current_routine() {
            0 => self.record.behaviour.writes.add(writes),
            _ => self.graph.note_writes(writes),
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
        let is_shared = self.peels_recursion();
        let routine =
            self.graph.routine_for(from, callee, given.len(), is_shared, &mut self.contexts);
        self.forget_cells(&mut trace, args);
        args.iter().for_each(|arg| _ = self.weigh_argument(&mut trace, *arg));
        self.record.cells.passes_element |= args.iter().any(|arg| Self::is_element(&trace, *arg));

        let waiting = std::mem::replace(&mut trace.state.stack, [&given, args].concat());
        let mut inside = trace.clone();
        for object in trace.state.ids().filter(|id| trace.state[*id].fresh) {
            inside.state[object].fresh = false;
        }
        let block = self.graph.enter_routine(routine, &mut inside, self.memory, &self.contexts);
        let args = arguments(&self.graph.nodes[block].shape, &mut trace, self.memory);
        trace.state.stack = waiting;

        given.iter().for_each(|value| trace.state.expose(*value));
        let writes = self.graph.routines[routine].writes.clone();
        let footprint = self.graph.routines[routine].footprint.clone();
        let before = trace.state.clone();
        let passage =
            Passage { before: &before, given: &given, writes: &writes, footprint: &footprint };
        self.repeat_writes(&mut trace, &writes);
        if self.memory.follows_cells {
            trace
                .state
                .forget_everywhere(|slot| matches!(slot, Slot::Walked(..) | Slot::Distance(_)));
        }
        if self.request.heap.follows_walks() || self.request.heap.is_closed {
            // The shape at the exit tells what has become of these.
            self.lend_trees(&mut trace, &writes);
            trace.state.forget_everywhere(Slot::is_of_visits);
        }
        self.graph.note_footprint(&footprint);
        self.note_walk_of(from, routine);
        self.memory.pass(&mut trace.state, &passage);
        let [normal, thrown] =
            [false, true].map(|throws| self.graph.exit_shape(routine, throws).cloned());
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
                // That it has returned shows that a child was not null.
                if self.request.heap.trees.is_some() {
                    trace.guard(vec![Constraint::eq(results[0], 0)], false);
                }
                let terms: Vec<Term> = results[1..].iter().copied().map(Term::Var).collect();
                let result = trace.adopt(&shape, &terms, &passage, self.memory);
                ends.push((trace, result.into_iter().chain([Value::Null]).collect()));
            }
            None => self.graph.get_stuck(trace),
        }
        ends
    }

    /// Ends a routine, whose outputs are its result, if any, and the exception or null.
    pub(super) fn exit(&mut self, mut trace: Trace, routine: usize, outputs: &[Value]) {
        let Some((thrown, result)) = outputs.split_last() else { return };
        let throws = *thrown != Value::Null;
        let returns = thrown.object().is_none_or(|thrown| trace.state[thrown].nullable);
        if routine == 0 {
            self.record.behaviour.throws |= throws;
            let result = result.first().copied().filter(|_| returns);
            if returns {
                self.record.note_result(&trace, result, self.memory);
            }
            let output = result.and_then(|result| match self.request.measures_result {
                true => Some(self.size_for_callee(&mut trace, result, &[Slot::Length])),
                false => result.term(),
            });
            if let Some(kept) = self.request.kept {
                self.end_operation(&mut trace, kept, returns, outputs);
            }
            self.graph.end_path(trace, Target::End(output));
            return;
        }
        self.forget_cells(&mut trace, &[]);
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
            if let Some(Term::Var(var)) = value.number() {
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
                let known = self.state[mine].slot(*slot);
                // A field that the routine leaves alone leads both to the same array.
                if let (Some(theirs), Some(known), true) =
                    (value.object(), known, memory.follows_cells || memory.counts_visits)
                {
                    own[theirs.index()].get_or_insert(known);
                }
                // All that the caller knows of a source which was read is that it has not grown.
                let is_read = *slot == Slot::Length
                    && passage.writes.contains(Region::Consumed)
                    && Region::Consumed.can_resize(&self.state[mine].types);
                if known.is_none() || is_read {
                    let value = translate(self, &mut own, *value);
                    if let Some((left, known)) =
                        value.term().and_then(Term::var).zip(known.and_then(Value::term))
                    {
                        self.fact(left, vec![Constraint::eq(left, known)]);
                    }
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
