//! The flow graph: a method with its callees inlined and its objects replaced by their sizes.
//!
//! It still says which operation defines each variable, so that it can be sliced and then lowered
//! to constraints several times, under different models of overflow.

use std::collections::BTreeSet;

use bytebound_clauses::Role;
use bytebound_frontend::MethodId;
use bytebound_frontend::class::MethodRef;
use bytebound_frontend::rules::BinaryOp;
use bytebound_polyhedra::{Constraint, LinExpr, Var};
use serde::{Deserialize, Serialize};

use crate::behaviour::Behaviour;
use crate::explore::Descent;
use crate::heap::{CellUse, Heap, Walk};
use crate::measure::{Measure, Walked, chains, measures_for};
use crate::members::{FieldId, Site};
use crate::places::Places;
use crate::range::Range;
use crate::size::Size;
use crate::world::World;
use crate::writes::Writes;

/// The result of exploring one method.
#[derive(Clone)]
pub struct Flow {
    /// The method that was explored.
    pub method: MethodId,
    /// The first block is the entry, and has no parameters.
    pub(crate) blocks: Vec<Block>,
    /// The ranges of each routine's outputs. Routine 0 is the method itself, and each other is a
    /// recursive method that it reaches.
    pub(crate) outputs: Vec<Vec<Range>>,
    /// The methods that were found to be recursive.
    pub recursive: Vec<MethodId>,
    /// The sizes at entry that were read. Each is a variable that every block may use.
    pub inputs: Vec<Input>,
    /// The callees whose cost depends on sizes, indexed by `SummaryId`.
    pub costs: Vec<Priced>,
    /// The calls that were not inlined, each with one place that makes it.
    pub calls: Vec<(Callee, Site)>,
    /// The calls of methods that have only a provisional summary. Each has the probe of its index.
    pub cycle_calls: Vec<CycleCall>,
    /// The calls whose callee has a precondition.
    pub obligations: Vec<Obligation>,
    /// The calls that rule out a proof, whatever becomes of the loops.
    pub gaps: Vec<(Site, Gap)>,
    /// Whether it knows how the result of some callee stands to its inputs.
    pub uses_exits: bool,
    pub behaviour: Behaviour,
    /// How many of the steps that were allowed its exploration took.
    pub steps: usize,
    /// The exceptions that got no path here, but get one where a caller catches them.
    pub(crate) escapes: usize,
    /// Whether some write may close a cycle of links, which could be cut at the link's target.
    pub can_cut_targets: bool,
    /// Whether a loop may turn on whether references are null or equal.
    pub tests_references: bool,
    /// Whether it takes the collections that it changes to be apart from those that it reads.
    pub assumes_apart: bool,
    /// Whether it takes absent code to throw `InterruptedException` only finitely often.
    pub counts_interrupts: bool,
    /// Whether an optimistic exploration may give another graph.
    pub gains_by_optimism: bool,
    /// Whether it makes a lambda, which a callee that is inlined may turn out to call.
    pub has_lambdas: bool,
    /// Whether it makes one of the collections of `java.util`.
    pub makes_collection: bool,
    /// Whether it stores what has a length in a collection or array of its own.
    pub fills_own: bool,
    /// The kept sizes, by index, whose objects it may leave shared or cyclic.
    pub lost_sizes: BTreeSet<usize>,
    /// The exceptions that an operation is taken not to end in.
    pub spared_throws: BTreeSet<Site>,
    /// What it writes in older objects, other than in the calls that are prepaid.
    pub(crate) unpaid_writes: Writes,
    /// The fields from which it reads references.
    pub(crate) followed: BTreeSet<FieldId>,
    pub cells: CellUse,
    /// The inputs that are taken to allow a walk, by their names.
    pub tables: BTreeSet<(String, Walk)>,
    /// Whether it has made a stream over an array or a string.
    pub has_own_stream: bool,
    pub(crate) walked: Walked,
}

impl Flow {
    /// A measure of the work that inlining this method takes.
    pub fn weight(&self) -> usize {
        self.path_count() + self.escapes
    }

    pub fn path_count(&self) -> usize {
        self.blocks.iter().map(|block| block.paths.len()).sum()
    }

    /// Whether it may write a link of these measures in an object that is older than the call.
    pub fn relinks(&self, heap: &Heap) -> bool {
        let writes = self.behaviour.all_writes();
        heap.measures.iter().flat_map(Measure::regions).any(|region| writes.contains(region))
    }

    /// The measures under which the loop or recursion at `site` may make progress, likeliest first.
    pub fn measures_for(&self, world: &World, site: Site) -> Vec<Measure> {
        measures_for(world, &self.walked, site)
    }

    /// A measure for each sort of list that its loops walk, unless they are many.
    pub fn chains(&self, world: &World) -> Vec<Measure> {
        chains(world, &self.walked)
    }

    /// The callees whose summaries it uses.
    pub fn summarised(&self) -> impl Iterator<Item = MethodId> {
        self.calls.iter().filter_map(|(callee, _)| match callee {
            Callee::Summarised(callee) => Some(*callee),
            Callee::Assumed(..) => None,
        })
    }

    /// The method's parameters that are integers.
    pub fn number_params(&self) -> Vec<usize> {
        self.inputs.iter().filter_map(|input| input.size.as_param()).collect()
    }

    /// Whether no run makes more than one of [`Flow::cycle_calls`].
    pub fn makes_one_cycle_call_at_most(&self) -> bool {
        let calls = |path: &Path| {
            path.items
                .iter()
                .filter(|item| matches!(item, Item::Probe(Probe::CycleCall(_), _)))
                .count()
        };
        let paths = self.blocks.iter().flat_map(|block| &block.paths);
        let mut after: Vec<usize> =
            paths.clone().filter(|path| calls(path) > 0).flat_map(Path::successors).collect();
        let mut seen = vec![false; self.blocks.len()];
        while let Some(block) = after.pop() {
            if !std::mem::replace(&mut seen[block], true) {
                after.extend(self.blocks[block].paths.iter().flat_map(Path::successors));
            }
        }
        let mut later =
            self.blocks.iter().zip(seen).filter(|(_, seen)| *seen).flat_map(|(b, _)| &b.paths);
        !self.is_recursive()
            && !self.cycle_calls.iter().any(|call| call.is_callback)
            && paths.map(calls).all(|count| count <= 1)
            && later.all(|path| calls(path) == 0)
    }

    /// Whether the result of the operation at `site` is only ever returned, as an `int`.
    pub fn only_returns(&self, site: Site) -> bool {
        let is_fit = |block: &Block, path: &Path, at: usize| match (&path.items[at], &path.end) {
            (Item::Arithmetic(own), end) if own.site == site => {
                (block.routine, own.range, at + 1) == (0, Range::INT, path.items.len())
                    && matches!(own.operation, Operation::Binary(BinaryOp::Add | BinaryOp::Sub))
                    && matches!(end, End::Return(values) if values[..] == [Term::Var(own.result)])
            }
            _ => true,
        };
        let mut paths = self.blocks.iter().flat_map(|b| b.paths.iter().map(move |path| (b, path)));
        self.outputs[0] == [Range::INT]
            && paths.all(|(block, path)| (0..path.items.len()).all(|at| is_fit(block, path, at)))
    }

    pub fn is_recursive(&self) -> bool {
        self.outputs.len() > 1
    }

    /// Whether it has a loop or a recursive call.
    pub fn repeats(&self) -> bool {
        self.is_recursive() || self.blocks.iter().any(|block| block.role == Role::Loop)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Input {
    pub size: Size,
    pub name: String,
    pub range: Range,
}

impl Input {
    /// Fields of two classes can have one name. The later gets an underscore, inside any `len(..)`.
    pub(crate) fn unused_name(mut name: String, known: &[Input]) -> String {
        let end = name.trim_end_matches([')', '"', ']', '*', '[']).len();
        while known.iter().any(|input| input.name == name) {
            name.insert(end, '_');
        }
        name
    }
}

/// A call that was not inlined.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Callee {
    Summarised(MethodId),
    /// Its code is absent, or a client can supply it.
    Assumed(MethodRef, Trust),
}

/// Why a call is neither proved to end nor fit to be a condition.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Gap {
    /// This callee is handed a function that writes, and its summary takes that to write nothing.
    Disturbed(MethodId),
    /// Absent code calls this method back, and those calls are not known to end.
    Unfollowed(MethodId),
    /// It has more than so many targets.
    Countless(usize),
    /// It reads a stream that the method has made, and that may have no end.
    Endless,
    /// A function that it calls back adds to the very collection that it works on.
    Refilled,
    /// This callee takes a structure to have no cycle, and an initialiser in view ties one.
    Knot(MethodId),
}

/// The precondition of a callee, at one call.
#[derive(Clone, Debug, PartialEq)]
pub struct Obligation {
    pub callee: MethodId,
    pub site: Site,
    /// The same over the indices of [`Flow::inputs`], if the call hands those on unchanged.
    pub restated: Option<Vec<Constraint>>,
}

/// A call within a cycle that is not yet proved to end.
#[derive(Clone, Debug, PartialEq)]
pub struct CycleCall {
    pub callee: MethodId,
    pub site: Site,
    /// Where the caller found each argument on entry, if it is an object and that is known.
    pub origins: Vec<Option<Size>>,
    /// The callee's parameters that are integers. The probe has their values first, and then
    /// those of [`Flow::number_params`].
    pub numbers: Vec<usize>,
    /// Whether absent code makes the call, any number of times.
    pub is_callback: bool,
    /// Whether an argument is an element of one of the caller's inputs.
    pub passes_element: bool,
    /// For each argument, if the request keeps the caller's own.
    pub descents: Vec<Option<Descent>>,
}

/// What is assumed of code that is not analysed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Trust {
    /// It ends, and leaves alone what the proof reads.
    Harmless,
    /// Its overrides keep its contract.
    Faithful,
    /// Its overrides behave like the code in view.
    Alike,
    /// What it reads comes to an end, and the call makes progress.
    Finite,
}

/// Where the cost of a call comes from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Priced {
    Call(Callee),
    /// The dearest of these methods, each with the places of its sizes among all that are given.
    Max(Vec<(MethodId, Vec<usize>)>),
    /// So many times each of these earlier entries of [`Flow::costs`], which depend on no size.
    Sum(Vec<(usize, u64)>),
    /// A formula over the named sizes, `times` the cost of a callee on the sizes after those.
    Formula {
        text: String,
        sizes: Vec<String>,
        times: Option<Callee>,
        /// The absent method whose cost stands in if a size has no bound.
        of: Option<MethodRef>,
    },
}

/// An integer: a constant, a variable of the path, or an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Const(i64),
    Var(Var),
}

/// Inputs are the variables from this number up, far above those of any path.
const FIRST_INPUT: u32 = 1 << 30;

pub(crate) fn input_var(index: usize) -> Var {
    Var(FIRST_INPUT + Var::at(index).0)
}

pub(crate) fn input_index(var: Var) -> Option<usize> {
    var.0.checked_sub(FIRST_INPUT).map(|index| index as usize)
}

impl Term {
    pub(crate) fn var(self) -> Option<Var> {
        match self {
            Term::Const(_) => None,
            Term::Var(var) => Some(var),
        }
    }

    /// Whether it means the same on every path.
    pub(crate) fn is_fixed(self) -> bool {
        self.var().is_none_or(|var| input_index(var).is_some())
    }
}

impl From<Term> for LinExpr {
    fn from(term: Term) -> LinExpr {
        match term {
            Term::Const(value) => value.into(),
            Term::Var(var) => var.into(),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Block {
    pub name: String,
    pub role: Role,
    pub site: Site,
    pub routine: usize,
    pub params: Vec<(String, Range)>,
    pub paths: Vec<Path>,
}

/// A way through a block. Its variables are the block's parameters, and then its own.
#[derive(Clone)]
pub(crate) struct Path {
    pub vars: u32,
    pub items: Vec<Item>,
    /// What is known of some of its unknown values, beyond what the items say.
    pub ceilings: Vec<(Var, Ceiling)>,
    pub units: u64,
    pub end: End,
}

/// A limit on a value, which is no linear constraint on the inputs.
#[derive(Clone, Debug)]
pub(crate) enum Ceiling {
    /// It is at most the greatest value at these places, or 0.
    Among(Places),
    /// It is not above the square root of this.
    Root(Term),
    /// It is not above the product of these.
    Product([Term; 2]),
    /// It is the greater of these.
    Greater([Term; 2]),
}

#[derive(Clone)]
pub(crate) enum End {
    Jump {
        block: usize,
        args: Vec<Term>,
    },
    /// The first outputs; any others have no meaning on this path.
    Return(Vec<Term>),
    Stuck,
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    /// A value of which only the range is known.
    Unknown(Var, Range),
    /// The path is taken only where one of these holds. An implicit guard is one of the JVM's own
    /// checks, which the source does not show.
    Guard {
        any_of: Vec<Constraint>,
        implicit: bool,
    },
    /// One of these conjunctions holds. It is worth keeping only if one of `about` matters.
    Fact {
        about: Vec<Var>,
        cases: Vec<Vec<Constraint>>,
    },
    Arithmetic(Arithmetic),
    /// A call of a recursive method. `frames` are those below it, if the stack is the metric.
    Call {
        block: usize,
        args: Vec<Term>,
        results: Vec<Var>,
        frames: u64,
    },
    /// The cost of [`Flow::costs`] at this index.
    Spend {
        cost: usize,
        sizes: Vec<Term>,
        frames: u64,
    },
    /// Asks whether the precondition of the method that is called here holds. It restricts no run.
    Require(Site, Vec<Constraint>),
    /// Records sizes, so that the invariants tell what holds of them here.
    Probe(Probe, Vec<Term>),
}

/// What some sizes are recorded for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Probe {
    /// A call of the watched method.
    Watched,
    /// The call with this index in [`Flow::cycle_calls`].
    CycleCall(usize),
    /// The operation that gives the input with this index.
    Operands(usize),
    /// The start and an end of an operation, with the sizes that its object keeps.
    Entry,
    Exit,
}

impl Probe {
    /// The name of the procedure that is called with the sizes.
    pub fn name(self) -> String {
        match self {
            Probe::Watched => "watched".to_owned(),
            Probe::CycleCall(index) => format!("cycle_call_{index}"),
            Probe::Operands(index) => format!("operands_{index}"),
            Probe::Entry => "on entry".to_owned(),
            Probe::Exit => "on exit".to_owned(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Arithmetic {
    pub site: Site,
    pub operation: Operation,
    /// Of the result's type.
    pub range: Range,
    pub operands: [Term; 2],
    pub result: Var,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operation {
    Binary(BinaryOp),
    /// A sum that is never wrapped.
    TrueSum,
    /// A cast of the first operand to a narrower type.
    Narrow,
}

impl Path {
    /// The blocks that it calls or jumps to.
    pub(crate) fn successors(&self) -> impl Iterator<Item = usize> {
        let calls = self.items.iter().filter_map(|item| match item {
            Item::Call { block, .. } => Some(*block),
            _ => None,
        });
        calls.chain(self.jump())
    }

    pub(crate) fn jump(&self) -> Option<usize> {
        match self.end {
            End::Jump { block, .. } => Some(block),
            End::Return(_) | End::Stuck => None,
        }
    }
}
