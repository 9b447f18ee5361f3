//! Symbolic execution of guarded rules to a fixpoint, which gives the flow graph.
//!
//! Callees are inlined unless the caller offers a summary, and a loop's exits lead straight to the
//! code after it, so that the solvers see one flat graph. Only recursive methods stay procedures.
//! Paths are cut where control joins. The states that reach a cut are generalised to one shape, and
//! the paths from there are explored again until no shape changes. Every run is then covered by a
//! sequence of paths, which is what makes the graph sound.

mod agenda;
mod arithmetic;
mod bits;
mod call;
mod calls;
mod cells;
mod charges;
mod circles;
mod closed;
mod context;
mod contracted;
mod control;
mod descent;
mod dynamic;
mod endless;
mod escaped;
mod escapes;
mod finish;
mod fixed;
mod graph;
mod guards;
mod initialise;
mod interrupts;
mod lost;
mod objects;
mod operation;
mod outside;
mod own_doing;
mod pieces;
mod pipeline;
mod pooling;
mod prepaid;
mod reals;
mod record;
mod recursion;
mod reentry;
mod remainders;
mod request;
mod rows;
mod scaled;
mod shifts;
mod single_callback;
mod statements;
mod states;
mod summarised;
mod tables;
mod trees;
mod unknown;
mod visits;

use bytebound_frontend::MethodId;
use bytebound_frontend::class::Type;
use bytebound_frontend::rules::ProcId;
use rustc_hash::FxHashSet;

use crate::flow::{Flow, Term};
use crate::heap::Cells;
use crate::size::Size;
use crate::slot::{Region, Slot};
use crate::state::{Memory, ObjectId, Shape, State, Trace, Value};
use crate::trees::CAUSES;
use crate::types::{STRING, Types};
use crate::world::World;
use agenda::{Agenda, Task};
use context::{Contexts, Place};
pub use descent::Descent;
use escaped::Escaped;
use graph::{Graph, Point};
use pipeline::Pipelines;
use record::Record;
use request::Stop;
pub use request::{ExploreError, Prepaid, Prepayment, Request};

/// Explores a method on all inputs, or as a whole program if the classes were loaded as one.
pub fn explore(world: &World, request: Request) -> Result<Flow, ExploreError> {
    let mut memory = Memory::new(world, request.method, request.heap);
    let mut recursive = request.recursive.iter().copied().collect();
    let (mut steps, mut pipelines) = (request.steps, Pipelines::default());
    let mut escaped = Escaped::default();
    // Each round starts again because it found a recursive method, a class that a field holds, a write
    // by a stream's function, or a function that escapes.
    loop {
        memory.restart();
        let mut explorer = Explorer {
            world: memory.world,
            request,
            contexts: Contexts::new(world.classes, request.heap.cells == Some(Cells::Counters)),
            agenda: Agenda::new(&mut steps),
            graph: Graph::default(),
            record: Record::default(),
            memory: &mut memory,
            recursive: &mut recursive,
            pipelines: &mut pipelines,
            escaped: &mut escaped,
        };
        match explorer.run() {
            Ok(()) => {
                let is_void = explorer.record.is_void;
                let flow = explorer.finish();
                let follows_causes =
                    request.heap.trees.as_ref().is_some_and(|own| own.follows_causes);
                if is_void || follows_causes && flow.behaviour.ties.contains(CAUSES) {
                    return Err(ExploreError::Void);
                }
                if !(pipelines.is_stale() | escaped.is_stale(world) | memory.stale) {
                    return Ok(Flow { steps: request.steps - steps, ..flow });
                }
            }
            Err(Stop::FoundRecursion) => {}
            Err(Stop::Failed(error)) => return Err(error),
        }
    }
}

/// One round of exploration. Each part owns its state; the methods of this type are the transfer
/// functions, which the other files of this module give for each sort of statement.
struct Explorer<'e, 'a> {
    world: &'a World<'a>,
    request: Request<'e>,
    contexts: Contexts<'a>,
    agenda: Agenda<'e>,
    graph: Graph,
    record: Record,
    /// These are kept from round to round.
    memory: &'e mut Memory<'a>,
    recursive: &'e mut FxHashSet<MethodId>,
    pipelines: &'e mut Pipelines,
    escaped: &'e mut Escaped,
}

impl Explorer<'_, '_> {
    fn run(&mut self) -> Result<(), Stop> {
        let (method, heap) = (self.request.method, self.request.heap);
        let declared = self.world.classes.method(method);
        let arguments =
            declared.reference.signature.params.len() + usize::from(!declared.access.is_static());
        let base =
            if self.request.keeps_arguments { arguments } else { self.request.kept.iter().len() };
        let context = self.contexts.routine(0, base, None);
        let place = Place { context, method, procedure: ProcId::ENTRY };
        let state =
            State::new(heap.measures.len(), !self.world.is_whole_program() && !heap.all_acyclic);
        self.graph.start(place, Shape::of(&Trace::new(state, 0), self.memory), &self.contexts);
        while let Some((node, point)) = self.graph.next_node() {
            let task = match point {
                Point::Procedure(place) if node == 0 => Task::Start(place),
                Point::Procedure(place) => Task::Choose { place, merged: false },
                Point::Rule(step) => Task::Apply(step),
                Point::Exit { .. } => continue,
            };
            self.agenda.push(self.graph.nodes[node].shape.start(), task);
            self.drain()?;
        }
        Ok(())
    }

    /// Puts the arguments on the stack.
    fn with_inputs(&mut self, mut trace: Trace) -> Trace {
        let method = self.world.classes.method(self.request.method);
        let receiver = Type::Reference(method.reference.class.clone());
        if self.request.heap.is_closed {
            trace.state[ObjectId::STATICS].set_slot(Slot::Made, Value::Int(Term::Const(0)));
        }
        let receiver = Some(&receiver).filter(|_| !method.access.is_static());
        for (param, ty) in
            receiver.into_iter().chain(&method.reference.signature.params).enumerate()
        {
            if closed::may_lead_on(ty) {
                self.meet_stranger();
            }
            let size = Size::of_param(Some(param));
            let value = self.memory.input(&mut trace, size, ty);
            trace.state.stack.push(value);
            let Some(object) = value.object() else { continue };
            let object = &mut trace.state[object];
            object.nullable = param > 0 || receiver.is_none();
            if self.world.is_whole_program()
                && *ty == Type::Reference(format!("[L{STRING};").into())
            {
                (object.types, object.nullable) = (Types::exactly(format!("[L{STRING};")), false);
                let strings = Region::Elements(bytebound_frontend::class::Kind::Reference);
                self.memory.admit(strings, &Types::exactly(STRING));
            }
        }
        trace
    }

    fn drain(&mut self) -> Result<(), Stop> {
        while let Some((trace, task)) = self.agenda.pop()? {
            match task {
                Task::Start(place) => {
                    let mut trace = self.with_inputs(trace);
                    self.pay_opening(&mut trace, place);
                    if self.request.keeps_arguments {
                        trace.state.stack.extend_from_within(..);
                    }
                    let traces = match self.request.kept {
                        Some(kept) => self.start_operation(trace, kept),
                        None => vec![trace],
                    };
                    traces.into_iter().try_for_each(|trace| self.start(trace, place))?;
                }
                Task::Enter { place, merged } => self.enter(trace, place, merged)?,
                Task::Choose { place, merged } => self.choose(trace, place, merged)?,
                Task::Apply(step) => self.apply(trace, step)?,
                Task::Continue { step, merged } => self.end(trace, step, merged)?,
                Task::Leave { context, outputs } => self.leave(trace, context, outputs)?,
            }
        }
        Ok(())
    }
}
