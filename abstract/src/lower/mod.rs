//! Lowers a flow graph to an abstract program: linear constraints, and calls of `op_*` procedures.
//!
//! Under wrapping integers an operation is by default taken not to overflow, and a check asks for a
//! proof of that. If all checks hold, then by induction on a run's first overflow among the kept
//! operations there is none, and the program covers every run on a JVM.

mod operations;
mod rule;
mod slice;
mod stack;

use std::collections::{BTreeMap, BTreeSet};

use bytebound_clauses::{CheckId, Param, PlaceId, ProcId, Procedure, Program, Role, Rule, Step};
use bytebound_polyhedra::Constraint;
use rustc_hash::FxHashMap;

use crate::flow::{End, Flow, Item, Path, Probe, Term, input_index};
use crate::members::Site;
use crate::metric::Metric;
use crate::range::Range;
use crate::world::World;
use operations::Cases;
use rule::RuleBuilder;
use slice::vars_of;
pub(crate) use slice::{Slice, select};
use stack::Above;
pub use stack::deepest_chain;

/// How to lower a flow graph.
#[derive(Clone, Copy)]
pub struct Lowering<'l> {
    pub breadth: Breadth,
    /// Whether the method's result is an output, although nothing depends on it.
    pub keeps_result: bool,
    /// Whether every rule has the ranges of its variables as hints, or only those with a check.
    pub ranges: bool,
    /// Whether charges are laid out for [`deepest_chain`], if the metric is the stack.
    pub counts_frames: bool,
    /// The operations that are not taken to stay in range.
    pub overflows: &'l BTreeMap<Site, Overflow>,
    /// What holds on entry, where each variable is an index into [`Flow::inputs`].
    pub assumptions: &'l [Constraint],
}

/// Which guards bring their variables into the slice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Breadth {
    /// Those that the source shows, in loops and recursions.
    Narrow,
    /// All.
    Wide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overflow {
    /// The result is the true one, and a check asks whether it is in range.
    Checked,
    Wraps,
    /// The result is any value of its type.
    Unknown,
}

impl Lowering<'_> {
    fn overflow_at(&self, site: Site) -> Overflow {
        self.overflows.get(&site).copied().unwrap_or(Overflow::Checked)
    }
}

pub struct Lowered {
    /// The inputs of its entry are those of the flow graph.
    pub program: Program,
    /// Which of those inputs are in the slice, and not fixed.
    pub reads: Vec<bool>,
    sites: Vec<Site>,
}

impl Lowered {
    pub fn place(&self, id: PlaceId) -> Site {
        self.sites[id.0 as usize]
    }

    /// The operations and calls that its checks are about.
    pub fn checked(&self) -> BTreeSet<Site> {
        let rules = self.program.procedures.iter().flat_map(|procedure| &procedure.rules);
        rules
            .flat_map(|rule| &rule.body)
            .filter_map(Step::check_id)
            .map(|id| self.check(id))
            .collect()
    }

    /// The operation or call that a check is about.
    pub fn check(&self, id: CheckId) -> Site {
        self.sites[id.0 as usize]
    }
}

struct Lowerer<'l> {
    flow: &'l Flow,
    lowering: &'l Lowering<'l>,
    wrapping: bool,
    slice: Slice,
    /// The inputs that each block takes after its own parameters. Fixed ones are constants instead.
    inputs: Vec<BTreeSet<usize>>,
    /// The procedures that follow those of the blocks.
    extra: Vec<Procedure>,
    operations: FxHashMap<(usize, Option<Site>, Cases), ProcId>,
    /// Whether the metric is the depth of the stack.
    is_stack: bool,
    frames: FxHashMap<(u64, Above), ProcId>,
    probes: FxHashMap<Probe, ProcId>,
    stop: Option<ProcId>,
    sites: Vec<Site>,
}

pub fn lower(world: &World, flow: &Flow, lowering: &Lowering) -> Lowered {
    let (slice, kept) = Slice::of(flow, lowering);
    let mut lowerer = Lowerer {
        flow,
        lowering,
        wrapping: world.wrapping,
        slice,
        inputs: Vec::new(),
        extra: Vec::new(),
        operations: FxHashMap::default(),
        is_stack: lowering.counts_frames && world.metric == Metric::Stack,
        frames: FxHashMap::default(),
        probes: FxHashMap::default(),
        stop: None,
        sites: Vec::new(),
    };
    lowerer.find_inputs(&kept);
    let mut procedures: Vec<Procedure> =
        kept.iter().enumerate().map(|(block, kept)| lowerer.procedure(block, kept)).collect();
    procedures.append(&mut lowerer.extra);
    let program = Program { procedures, entry: ProcId(0) };
    let mut reads = lowerer.slice.inputs;
    lowerer.slice.settings.keys().for_each(|fixed| reads[*fixed] = false);
    Lowered { program, reads, sites: lowerer.sites }
}

impl Lowerer<'_> {
    fn find_inputs(&mut self, kept: &[Vec<Vec<bool>>]) {
        let blocks = &self.flow.blocks;
        for (index, (block, kept)) in blocks.iter().zip(kept).enumerate() {
            let paths = block.paths.iter().zip(kept);
            let read = paths.flat_map(|(path, kept)| self.inputs_read(index, path, kept)).collect();
            self.inputs.push(read);
        }
        self.inputs[0] = (0..self.flow.inputs.len()).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, block) in blocks.iter().enumerate().rev() {
                for next in block.paths.iter().flat_map(Path::successors) {
                    if !self.inputs[next].is_subset(&self.inputs[index]) {
                        self.inputs[index] = &self.inputs[index] | &self.inputs[next];
                        changed = true;
                    }
                }
            }
        }
    }

    fn inputs_read(&self, block: usize, path: &Path, kept: &[bool]) -> Vec<usize> {
        let (mut terms, mut vars) = (Vec::<&Term>::new(), Vec::new());
        for item in select(&path.items, kept) {
            match item {
                Item::Unknown(..) => {}
                Item::Guard { any_of: all, .. } | Item::Require(_, all) => {
                    vars.extend(vars_of(all))
                }
                Item::Fact { cases, .. } => vars.extend(cases.iter().flat_map(|c| vars_of(c))),
                Item::Arithmetic(arithmetic) => {
                    if self.lowering.overflow_at(arithmetic.site) != Overflow::Unknown {
                        terms.extend(&arithmetic.operands);
                    }
                }
                Item::Call { block, args, .. } => {
                    terms.extend(select(args, &self.slice.params[*block]))
                }
                Item::Spend { sizes, .. } | Item::Probe(_, sizes) => terms.extend(sizes),
            }
        }
        match &path.end {
            End::Jump { block, args } => terms.extend(select(args, &self.slice.params[*block])),
            End::Return(values) => terms.extend(select(values, self.outputs_of(block))),
            End::Stuck => {}
        }
        vars.extend(terms.into_iter().filter_map(|term| term.var()));
        let inputs = vars.into_iter().filter_map(input_index);
        inputs.filter(|input| !self.slice.settings.contains_key(input)).collect()
    }

    fn outputs_of(&self, block: usize) -> &[bool] {
        &self.slice.outputs[self.flow.blocks[block].routine]
    }

    /// The names and ranges of the inputs of a block's procedure.
    fn params(&self, block: usize) -> impl Iterator<Item = (&str, Range)> {
        let own = select(&self.flow.blocks[block].params, &self.slice.params[block]);
        let inputs = self.inputs[block].iter().map(|input| &self.flow.inputs[*input]);
        own.map(|(name, range)| (&name[..], *range)).chain(inputs.map(|i| (&i.name[..], i.range)))
    }

    fn procedure(&mut self, index: usize, kept: &[Vec<bool>]) -> Procedure {
        let block = &self.flow.blocks[index];
        let mut rules: Vec<Rule> = Vec::new();
        for (path, kept) in block.paths.iter().zip(kept) {
            for rule in RuleBuilder::build(self, index, path, kept) {
                if !rules.contains(&rule) {
                    rules.push(rule);
                }
            }
        }
        let mut inputs: Vec<Param> = Vec::new();
        for (name, range) in self.params(index) {
            // A variable that has changed comes first, and its value on entry takes the suffix.
            let mut name = name.to_owned();
            while inputs.iter().any(|input| input.name == name) {
                name.insert(name.trim_end_matches(')').len(), '0');
            }
            inputs.push(Param { name, natural: range.least >= 0 });
        }
        let outputs = self.outputs_of(index).iter().filter(|kept| **kept).count();
        let place = Some(PlaceId(self.site_id(block.site)));
        Procedure { name: block.name.clone(), role: block.role, place, inputs, outputs, rules }
    }

    fn site_id(&mut self, site: Site) -> u32 {
        let index = self.sites.iter().rposition(|known| *known == site).unwrap_or_else(|| {
            self.sites.push(site);
            self.sites.len() - 1
        });
        index as u32
    }

    fn add_procedure(
        &mut self,
        name: &str,
        role: Role,
        inputs: usize,
        outputs: usize,
        rules: Vec<Rule>,
    ) -> ProcId {
        let id = self.flow.blocks.len() + self.extra.len();
        let param = |at: usize| {
            let name =
                ["x", "y"].get(at).map_or_else(|| format!("x{at}"), |name| (*name).to_owned());
            Param { name, natural: false }
        };
        let name = if role == Role::Operation { format!("{name}_{id}") } else { name.to_owned() };
        let inputs = (0..inputs).map(param).collect();
        self.extra.push(Procedure { name, role, place: None, inputs, outputs, rules });
        ProcId(id as u32)
    }
}
