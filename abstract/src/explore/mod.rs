//! Symbolic execution of guarded rules to a fixpoint, which gives the flow graph.
//!
//! Callees are inlined unless the caller offers a summary, and a loop's exits lead straight to the
//! code after it, so that the solvers see one flat graph. Only recursive methods stay procedures.
//! Paths are cut where control joins. The states that reach a cut are generalised to one shape, and
//! the paths from there are explored again until no shape changes. Every run is then covered by a
//! sequence of paths, which is what makes the graph sound.

mod arithmetic;
mod callees;
mod calls;
mod charges;
mod context;
mod contracted;
mod control;
mod dispatch;
mod dynamic;
mod escapes;
mod finish;
mod guards;
mod initialise;
mod interrupts;
mod lambda;
mod nodes;
mod objects;
mod outside;
mod overrides;
mod pipeline;
mod pooling;
mod recursion;
mod request;
mod single_callback;
mod statements;
mod summarised;

use std::collections::BTreeSet;

use bytebound_frontend::MethodId;
use bytebound_frontend::class::Type;
use bytebound_frontend::rules::{MethodRules, Operand, ProcId, Procedure, Rule};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::flow::{Flow, Priced};
use crate::links::Walked;
use crate::size::{Region, Size};
use crate::state::{Memory, STRING, Shape, State, Trace, Types, Value};
use crate::summary::Behaviour;
use crate::world::World;
pub use callees::callees;
use context::{ContextId, Contexts, Place, Step};
pub(crate) use dispatch::KnownTargets;
pub(crate) use lambda::class_made_by;
use nodes::{Node, Point, Target};
use pipeline::Pipelines;
use recursion::Routine;
pub use request::{ExploreError, Heap, Request};
use summarised::Needs;

/// A rule takes longer in a larger state.
const OBJECTS_PER_STEP: usize = 12;

/// Explores a method on all inputs, or as a whole program if the classes were loaded as one.
pub fn explore(world: &World, request: Request) -> Result<Flow, ExploreError> {
    let mut memory = Memory::new(world, request.method, request.heap);
    let mut recursive = request.recursive.iter().copied().collect();
    let (mut steps, mut pipelines) = (request.steps, Pipelines::default());
    // Each round starts again because it found a recursive method, a class that a field holds, or a
    // write by a stream's function.
    loop {
        memory.restart();
        let mut explorer =
            Explorer::new(request, &mut memory, &mut recursive, &mut steps, &mut pipelines);
        match explorer.run() {
            Ok(()) => {
                let flow = explorer.finish();
                if !pipelines.is_stale() && !memory.stale {
                    return Ok(Flow { steps: request.steps - steps, ..flow });
                }
            }
            Err(Stop::FoundRecursion) => {}
            Err(Stop::Failed(error)) => return Err(error),
        }
    }
}

enum Stop {
    FoundRecursion,
    Failed(ExploreError),
}

/// What a trace does next.
enum Task {
    Start(Place),
    /// `merged` says that other paths, which forked in a call or loop, may come this way too.
    Enter {
        place: Place,
        merged: bool,
    },
    Choose {
        place: Place,
        merged: bool,
    },
    Apply(Step),
    /// Takes the end of a rule, whose call has put its outputs on the stack.
    Continue {
        step: Step,
        merged: bool,
    },
    Leave {
        context: ContextId,
        outputs: Vec<Value>,
    },
}

struct Explorer<'e, 'a> {
    world: &'a World<'a>,
    request: Request<'e>,
    memory: &'e mut Memory<'a>,
    recursive: &'e mut FxHashSet<MethodId>,
    steps: &'e mut usize,
    contexts: Contexts,
    nodes: Vec<Node>,
    /// The nodes of each point, with the patterns of references that they are for.
    nodes_at: FxHashMap<Point, Vec<(u64, usize)>>,
    queue: BTreeSet<(Vec<u32>, usize)>,
    /// The node whose paths are being explored, and those that are not yet at their end.
    current: usize,
    tasks: Vec<(Trace, Task)>,
    routines: Vec<Routine>,
    /// Which procedures of a method are the target of several jumps.
    joins: FxHashMap<MethodId, Vec<bool>>,
    costs: Vec<Priced>,
    needs: Needs,
    pipelines: &'e mut Pipelines,
    behaviour: Behaviour,
    walked: Walked,
    tests_references: bool,
    has_lambdas: bool,
    counts_interrupts: bool,
}

impl<'e, 'a> Explorer<'e, 'a> {
    fn new(
        request: Request<'e>,
        memory: &'e mut Memory<'a>,
        recursive: &'e mut FxHashSet<MethodId>,
        steps: &'e mut usize,
        pipelines: &'e mut Pipelines,
    ) -> Self {
        Explorer {
            world: memory.world,
            request,
            memory,
            recursive,
            steps,
            contexts: Contexts::default(),
            nodes: Vec::new(),
            nodes_at: FxHashMap::default(),
            queue: BTreeSet::new(),
            current: 0,
            tasks: Vec::new(),
            routines: Vec::new(),
            joins: FxHashMap::default(),
            costs: Vec::new(),
            needs: Needs::default(),
            pipelines,
            behaviour: Behaviour::default(),
            walked: Walked::default(),
            tests_references: false,
            has_lambdas: false,
            counts_interrupts: false,
        }
    }

    fn run(&mut self) -> Result<(), Stop> {
        let method = self.request.method;
        let context = self.contexts.routine(0, 0, None);
        self.routines.push(Routine::new(method, context, None));
        let place = Place { context, method, procedure: ProcId::ENTRY };
        let heap = self.request.heap;
        let state =
            State::new(heap.measures.len(), !self.world.is_whole_program() && !heap.all_acyclic);
        let shape = Shape::of(&Trace::new(state, 0), self.memory);
        self.nodes.push(Node::new(Point::Procedure(place), shape));
        self.schedule(0);
        while let Some((_, node)) = self.queue.pop_first() {
            self.current = node;
            self.nodes[node].paths.clear();
            self.nodes[node].escapes = 0;
            let task = match self.nodes[node].point {
                Point::Procedure(place) if node == 0 => Task::Start(place),
                Point::Procedure(place) => Task::Choose { place, merged: false },
                Point::Rule(step) => Task::Apply(step),
                Point::Exit { .. } => continue,
            };
            self.tasks.push((self.nodes[node].shape.start(), task));
            self.drain()?;
        }
        Ok(())
    }

    /// Puts the arguments on the stack.
    fn with_inputs(&mut self, mut trace: Trace) -> Trace {
        let method = self.world.classes.method(self.request.method);
        let receiver = Type::Reference(method.reference.class.clone());
        let receiver = Some(&receiver).filter(|_| !method.access.is_static());
        for (param, ty) in
            receiver.into_iter().chain(&method.reference.signature.params).enumerate()
        {
            let size = Size { param: Some(param), slots: Vec::new() };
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
        while let Some((trace, task)) = self.tasks.pop() {
            let steps = 1 + trace.state.ids().len() / OBJECTS_PER_STEP;
            *self.steps =
                self.steps.checked_sub(steps).ok_or(Stop::Failed(ExploreError::TooLarge))?;
            match task {
                Task::Start(place) => {
                    let trace = self.with_inputs(trace);
                    self.start(trace, place)?;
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

    fn rules(&self, method: MethodId) -> Result<&'a MethodRules, Stop> {
        let failed = |error: &_| Stop::Failed(ExploreError::Unliftable(format!("{error}")));
        self.world.classes.rules(method).map_err(failed)
    }

    fn procedure(&self, place: Place) -> Result<&'a Procedure, Stop> {
        Ok(self.rules(place.method)?.procedure(place.procedure))
    }

    fn rule(&self, step: Step) -> Result<&'a Rule, Stop> {
        Ok(&self.procedure(step.place)?.rules[step.rule])
    }

    fn base(&self, place: Place) -> usize {
        self.contexts.get(place.context).base
    }

    fn operand(&self, trace: &Trace, place: Place, operand: Operand) -> Value {
        match operand {
            Operand::Var(var) => trace.state.stack[self.base(place) + var.index()],
            constant => Value::of_constant(constant),
        }
    }

    fn operands(&self, trace: &Trace, place: Place, operands: &[Operand]) -> Vec<Value> {
        operands.iter().map(|operand| self.operand(trace, place, *operand)).collect()
    }
}
