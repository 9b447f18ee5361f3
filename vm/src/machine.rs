//! The interpreter's state, and how runs start and are undone.

use std::rc::Rc;

use bytebound_frontend::class::{FieldRef, MethodRef, Name};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::heap::{Heap, Mark};
use crate::link::{Code, Program};
use crate::proof::Recording;
use crate::{ClassId, Library, MethodId, Mishap, Origin, Probe, Step, Stop, Trace, Value};

/// A JVM with its default stack holds a few more frames than this.
const MAX_FRAMES: usize = 10_000;

pub struct Vm<'a> {
    pub(crate) program: Program<'a>,
    pub(crate) memory: Memory,
    /// The memory once the JDK had started.
    booted: Option<Memory>,
    /// The local variables and operands of all frames.
    pub(crate) stack: Vec<Value>,
    /// The first free slot of `stack`.
    pub(crate) top: usize,
    pub(crate) frames: Vec<Frame>,
    /// The objects whose `synchronized` blocks the run is in.
    pub(crate) monitors: Vec<i64>,
    /// The steps that are left.
    pub(crate) fuel: i64,
    /// All the steps that were ever granted, less those that were taken back.
    granted: i64,
    /// A call with this many frames below it raises `StackOverflowError`.
    pub max_frames: usize,
    pub trace: Trace,
    pub probe: Probe,
    /// Whether a class initialiser is running, so that others may run inside it.
    pub(crate) is_initialising: bool,
    /// How many calls of [`Vm::call`] are active, each of which takes some of the thread's stack.
    pub(crate) nesting: usize,
    /// The heap when the outermost call began. Its caller may share all that was there.
    pub(crate) at_call: Mark,
    /// Whether the run has got an answer that a JVM need not give.
    pub(crate) has_stand_in: bool,
    pub(crate) watch: Watch,
    pub(crate) recording: Option<Box<Recording>>,
}

/// All that a run can change.
#[derive(Clone)]
pub(crate) struct Memory {
    pub heap: Heap,
    pub roots: Roots,
    /// The classes whose initialisers could not be run, and why.
    pub failures: FxHashMap<ClassId, Stop>,
    /// The classes whose initialisers got an answer that a JVM need not give.
    pub with_stand_ins: Vec<ClassId>,
}

/// What is known by a name, and not by a path through the heap.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Root {
    /// The object that holds a class's static fields, once its initialisation has begun.
    Statics(ClassId),
    Literal(u32),
    /// The `Class` object of a class.
    Mirror(ClassId),
    /// The class of the `Class` object at this position.
    Mirrored(usize),
    /// The class whose static fields the object at this position holds.
    Owner(usize),
    /// The identity hash of the object at this position.
    Hash(usize),
    /// The one object of a lambda that captures nothing.
    Lambda(ClassId),
    /// The logger whose name is this literal.
    Logger(u32),
    Thread,
    Loader,
}

#[derive(Clone, Default)]
pub(crate) struct Roots {
    values: FxHashMap<Root, Value>,
    /// Those that the run has added.
    added: Vec<Root>,
}

impl Roots {
    #[inline]
    pub fn get(&self, root: Root) -> Option<Value> {
        self.values.get(&root).copied()
    }

    pub fn add(&mut self, root: Root, value: Value) {
        self.values.insert(root, value);
        self.added.push(root);
    }

    pub fn count(&self) -> usize {
        self.values.len()
    }
}

pub(crate) struct Frame {
    pub code: Rc<Code>,
    /// The instruction that runs. In a caller it is the call.
    pub at: usize,
    /// Where its local variables start on the stack.
    pub base: usize,
}

/// Where a run stops with [`Stop::Paused`].
#[derive(Clone, Copy, Default)]
pub(crate) struct Watch {
    /// After a backward jump, if there are at most this many frames.
    pub loops_within: usize,
    /// On entering this method.
    pub calls_of: Option<MethodId>,
}

/// An instruction of the inputs or the classpath.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Place {
    pub method: bytebound_frontend::MethodId,
    pub offset: u32,
}

impl<'a> Vm<'a> {
    /// Starts the JDK. The error says why that cannot be done.
    pub fn new(library: &'a Library<'a>) -> Result<Vm<'a>, String> {
        let failures = FxHashMap::default();
        let mut vm = Vm {
            program: Program::new(library),
            memory: Memory {
                heap: Heap::new(),
                roots: Roots::default(),
                failures,
                with_stand_ins: Vec::new(),
            },
            booted: None,
            stack: Vec::new(),
            top: 0,
            frames: Vec::new(),
            monitors: Vec::new(),
            fuel: 0,
            granted: 0,
            max_frames: MAX_FRAMES,
            trace: Trace::default(),
            probe: Probe::new(),
            is_initialising: false,
            nesting: 0,
            at_call: Mark::default(),
            has_stand_in: false,
            watch: Watch::default(),
            recording: None,
        };
        vm.permanently(Vm::boot).map_err(|stop| vm.describe(&stop))?;
        vm.booted = Some(vm.memory.clone());
        Ok(vm)
    }

    /// Forgets the classes that were initialised since the start.
    pub fn reset(&mut self) {
        if let Some(booted) = &self.booted {
            self.memory = booted.clone();
        }
    }

    /// Undoes the last run, and does `run` with `steps` to spend. Whenever it needs a class, that
    /// is initialised for good and `run` starts again, so initialisers count towards no run.
    pub fn attempt<T>(&mut self, steps: u64, mut run: impl FnMut(&mut Self) -> Step<T>) -> Step<T> {
        let before = self.steps();
        loop {
            self.roll_back();
            self.grant(steps);
            match run(self) {
                Err(Stop::Needs(class)) => {
                    self.initialise_for_good(class);
                    self.granted -= (self.steps() - before) as i64;
                }
                outcome => return outcome,
            }
        }
    }

    pub(crate) fn roll_back(&mut self) {
        let Memory { heap, roots, .. } = &mut self.memory;
        heap.roll_back();
        for root in roots.added.drain(..) {
            roots.values.remove(&root);
        }
        self.frames.clear();
        self.monitors.clear();
        self.has_stand_in = false;
        self.trace.restart(0);
        self.probe.clear();
        (self.top, self.max_frames) = (0, MAX_FRAMES);
        (self.watch, self.recording) = (Watch::default(), None);
    }

    pub(crate) fn commit(&mut self) {
        self.memory.heap.commit();
        self.memory.roots.added.clear();
    }

    /// Lets the run take this many more steps, and no others.
    pub fn grant(&mut self, steps: u64) {
        self.granted += steps as i64 - self.fuel;
        self.fuel = steps as i64;
    }

    /// All the steps that this interpreter has taken.
    pub fn steps(&self) -> u64 {
        (self.granted - self.fuel) as u64
    }

    /// The steps that the run may still take.
    pub fn steps_left(&self) -> u64 {
        self.fuel.max(0) as u64
    }

    /// Counts work that is done outside any run.
    pub fn charge(&mut self, steps: u64) {
        self.granted += steps as i64;
    }

    pub fn resolve(&mut self, method: &MethodRef) -> Step<MethodId> {
        self.program.resolve(method)
    }

    pub fn loaded_method(&self, method: MethodId) -> Option<bytebound_frontend::MethodId> {
        self.program.loaded_method(method)
    }

    /// The value of a static field.
    pub fn constant(&mut self, field: &FieldRef) -> Step<Value> {
        let (class, slot) = self.program.static_field(field)?;
        let statics = self.statics(class)?;
        self.load(statics, slot)
    }

    /// The class of an object, in internal form.
    pub fn class_name(&self, object: Value) -> Name {
        let class = self.memory.heap.object(object).unwrap_or_default().class;
        self.program.class(class).name.clone()
    }

    /// How many frames there are.
    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    /// The innermost of the lowest `depth` frames that runs code of the inputs.
    pub fn place_within(&self, depth: usize) -> Option<Place> {
        self.frames.iter().take(depth).rev().find_map(|frame| self.place(frame))
    }

    pub(crate) fn place(&self, frame: &Frame) -> Option<Place> {
        self.place_in(&frame.code, frame.at)
    }

    fn place_in(&self, code: &Code, at: usize) -> Option<Place> {
        (code.origin == Origin::Input).then_some(())?;
        let method = self.program.loaded_method(code.method)?;
        Some(Place { method, offset: code.source.offsets[at] })
    }

    pub(crate) fn note_mishap(&mut self, mishap: Mishap, code: &Code, at: usize) {
        if let Some(place) = self.probe.mishaps.as_ref().and_then(|_| self.place_in(code, at)) {
            self.probe.mishaps.get_or_insert_default().insert((mishap, place));
        }
    }

    /// About how many fields and elements the run is holding on to.
    pub fn live_cells(&self) -> usize {
        self.memory.heap.live_cells(&self.stack[..self.top])
    }

    /// Why the run stopped, as a clause.
    pub fn describe(&self, stop: &Stop) -> String {
        match stop {
            Stop::Threw(thrown) => {
                format!("it throws {}", self.class_name(*thrown).replace('/', "."))
            }
            Stop::Exhausted | Stop::Paused => "it takes too many steps".to_owned(),
            Stop::HeapFull => "it takes too much memory".to_owned(),
            Stop::Needs(class) => format!("it needs {}", self.program.class(*class).name),
            Stop::Unsupported(reason) => reason.to_string(),
        }
    }
}
