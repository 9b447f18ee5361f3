//! Finds the variables and guards that can matter to a loop, a recursion or a cost.
//!
//! Leaving a guard or a definition out only lets more runs through, so any slice is sound. A value
//! that is kept has all its operands kept, up to the operations that are taken as unknown.

use std::collections::BTreeMap;

use bytebound_polyhedra::{Constraint, Int, Var};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::{Breadth, Lowering, Overflow};
use crate::flow::{End, Flow, Item, Path, Term, input_index};
use crate::range::Range;

/// Which items are in the slice, by block and then by path.
pub(crate) type Kept = Vec<Vec<Vec<bool>>>;

pub(crate) struct Slice {
    /// By block, and then by parameter.
    pub params: Vec<Vec<bool>>,
    /// By routine, and then by output.
    pub outputs: Vec<Vec<bool>>,
    pub inputs: Vec<bool>,
    /// Whether a loop, a recursion or a cost that depends on sizes can follow each block.
    matters: Vec<bool>,
    repeats: Vec<bool>,
    /// The boolean inputs that are fixed. With any, even a path of constant cost may be ruled out.
    pub settings: BTreeMap<usize, i64>,
    changed: bool,
}

/// The variables of one path that are needed.
struct Needs<'s> {
    slice: &'s mut Slice,
    block: usize,
    own: Vec<bool>,
}

fn mark(flag: &mut bool, changed: &mut bool) {
    *changed |= !std::mem::replace(flag, true);
}

impl Needs<'_> {
    fn has(&self, var: Var) -> bool {
        match input_index(var) {
            Some(input) => self.slice.inputs[input],
            None => {
                *self.slice.params[self.block].get(var.index()).unwrap_or(&self.own[var.index()])
            }
        }
    }

    fn add(&mut self, vars: impl IntoIterator<Item = Var>) {
        let Slice { params, inputs, changed, .. } = self.slice;
        for var in vars {
            match (input_index(var), params[self.block].get_mut(var.index())) {
                (Some(input), _) => mark(&mut inputs[input], changed),
                (None, Some(param)) => mark(param, changed),
                (None, None) => self.own[var.index()] = true,
            }
        }
    }

    fn add_selected(&mut self, terms: &[Term], selected: &[bool]) {
        self.add(select(terms, selected).filter_map(|term| term.var()));
    }
}

pub(crate) fn select<'t, T>(all: &'t [T], selected: &'t [bool]) -> impl Iterator<Item = &'t T> {
    all.iter().zip(selected).filter(|(_, selected)| **selected).map(|(item, _)| item)
}

pub(super) fn vars_of(constraints: &[Constraint]) -> impl Iterator<Item = Var> {
    constraints.iter().flat_map(|constraint| constraint.expr.vars())
}

fn is_sized(item: &Item) -> bool {
    match item {
        Item::Spend { sizes, .. } => !sizes.is_empty(),
        _ => matches!(item, Item::Call { .. } | Item::Probe(..) | Item::Require(..)),
    }
}

impl Slice {
    pub(crate) fn of(flow: &Flow, lowering: &Lowering) -> (Slice, Kept) {
        let setting = |input: usize| {
            let is_assumed = |value: &i64| {
                lowering.assumptions.contains(&Constraint::eq(Var::at(input), *value))
            };
            let value = [0, 1].into_iter().find(is_assumed);
            Some((input, value.filter(|_| flow.inputs[input].range == Range::BOOLEAN)?))
        };
        let mut slice = Slice {
            params: flow.blocks.iter().map(|block| vec![false; block.params.len()]).collect(),
            outputs: flow.outputs.iter().map(|outputs| vec![false; outputs.len()]).collect(),
            inputs: vec![false; flow.inputs.len()],
            matters: vec![false; flow.blocks.len()],
            repeats: vec![false; flow.blocks.len()],
            settings: (0..flow.inputs.len()).filter_map(setting).collect(),
            changed: true,
        };
        slice.outputs[0].fill(lowering.keeps_result);
        vars_of(lowering.assumptions).for_each(|input| slice.inputs[input.index()] = true);
        slice.find_cycles(flow, lowering);
        let mut kept: Kept = vec![Vec::new(); flow.blocks.len()];
        let mut seen = vec![usize::MAX; flow.blocks.len()];
        // The last pass marks nothing, so what each block kept is in step with the final slice.
        while std::mem::take(&mut slice.changed) {
            for (index, block) in flow.blocks.iter().enumerate().rev() {
                let marks = slice.marks_around(flow, index);
                if std::mem::replace(&mut seen[index], marks) != marks {
                    let paths = block.paths.iter();
                    kept[index] =
                        paths.map(|path| slice.kept_items(flow, lowering, index, path)).collect();
                }
            }
        }
        (slice, kept)
    }

    /// A count of the marks that a block's items depend on. Marks are only ever added.
    fn marks_around(&self, flow: &Flow, block: usize) -> usize {
        let successors = flow.blocks[block].paths.iter().flat_map(Path::successors);
        let blocks = successors.chain([block]).map(|block| &self.params[block]);
        let all = blocks.chain([&self.inputs, &self.outputs[flow.blocks[block].routine]]);
        all.map(|marks| marks.iter().filter(|mark| **mark).count()).sum()
    }

    fn find_cycles(&mut self, flow: &Flow, lowering: &Lowering) {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<_> = flow.blocks.iter().map(|_| graph.add_node(())).collect();
        for (block, node) in flow.blocks.iter().zip(&nodes) {
            for next in block.paths.iter().flat_map(Path::successors) {
                graph.update_edge(*node, nodes[next], ());
            }
        }
        // Components come after those that they lead to.
        for component in kosaraju_scc(&graph) {
            let repeats = component.len() > 1 || graph.contains_edge(component[0], component[0]);
            for index in component.iter().map(|node| node.index()) {
                let mut paths = flow.blocks[index].paths.iter();
                self.matters[index] =
                    repeats || paths.any(|path| self.path_matters(flow, lowering, index, path));
                self.repeats[index] = repeats;
            }
        }
    }

    fn path_matters(&self, flow: &Flow, lowering: &Lowering, block: usize, path: &Path) -> bool {
        lowering.keeps_result
            || !self.settings.is_empty()
            || flow.blocks[block].routine > 0
            || path.jump().is_some_and(|next| self.matters[next])
            || path.items.iter().any(is_sized)
    }

    /// Which items of a path are kept. It marks what they need.
    fn kept_items(
        &mut self,
        flow: &Flow,
        lowering: &Lowering,
        block: usize,
        path: &Path,
    ) -> Vec<bool> {
        if !self.path_matters(flow, lowering, block, path) {
            return path.items.iter().map(|item| matches!(item, Item::Spend { .. })).collect();
        }
        let decides = |implicit: bool, repeats: bool| match lowering.breadth {
            Breadth::Narrow => repeats && !implicit,
            Breadth::Wide => true,
        };
        let (repeats, havocked) = (self.repeats[block], havocked_vars(path, lowering));
        // A local that is compared with zero may hold what was computed from the options.
        let locals = if self.settings.is_empty() { 0 } else { self.params[block].len() };
        let tests_flag = |test: &Constraint| {
            matches!(test.expr.terms(), [(var, _)] if var.index() < locals)
                && test.expr.constant().abs() <= Int::ONE
        };
        let mut needs = Needs { slice: self, block, own: vec![false; path.vars as usize] };
        match &path.end {
            End::Jump { block, args } => {
                needs.add_selected(args, &needs.slice.params[*block].clone())
            }
            End::Return(values) => {
                needs
                    .add_selected(values, &needs.slice.outputs[flow.blocks[block].routine].clone());
            }
            End::Stuck => {}
        }
        let mut kept = vec![false; path.items.len()];
        // A fact can be about a variable that only an earlier item needs, so it takes a second pass.
        let backwards = (0..path.items.len()).rev();
        for at in backwards.clone().chain(backwards) {
            let (item, kept) = (&path.items[at], &mut kept[at]);
            match item {
                Item::Guard { any_of, implicit } => {
                    let sees = vars_of(any_of).all(|var| havocked.get(var.index()) != Some(&true));
                    if sees
                        && (decides(*implicit, repeats)
                            || !implicit && any_of.iter().all(tests_flag))
                    {
                        needs.add(vars_of(any_of));
                    }
                }
                Item::Unknown(var, _) => *kept = needs.has(*var),
                Item::Fact { about, cases } => {
                    *kept = about.iter().any(|var| needs.has(*var));
                    if *kept {
                        needs.add(cases.iter().flat_map(|case| vars_of(case)));
                    }
                }
                Item::Arithmetic(arithmetic) => {
                    *kept = needs.has(arithmetic.result);
                    if *kept && lowering.overflow_at(arithmetic.site) != Overflow::Unknown {
                        needs.add(arithmetic.operands.iter().filter_map(|term| term.var()));
                    }
                }
                Item::Call { block, args, results, .. } => {
                    *kept = true;
                    needs.add_selected(args, &needs.slice.params[*block].clone());
                    let routine = flow.blocks[*block].routine;
                    for (output, result) in results.iter().enumerate() {
                        if needs.has(*result) {
                            mark(
                                &mut needs.slice.outputs[routine][output],
                                &mut needs.slice.changed,
                            );
                        }
                    }
                }
                Item::Require(_, claims) => {
                    *kept = true;
                    needs.add(vars_of(claims));
                }
                Item::Spend { sizes, .. } | Item::Probe(_, sizes) => {
                    *kept = true;
                    needs.add(sizes.iter().filter_map(|term| term.var()));
                }
            }
        }
        // A guard on values that are kept anyway costs no variable.
        for (item, kept) in path.items.iter().zip(&mut kept) {
            if let Item::Guard { any_of, .. } = item {
                *kept = vars_of(any_of).all(|var| needs.has(var));
            }
        }
        kept
    }
}

/// The variables of a path that come from a value of which nothing is known, such as an array's
/// element. A guard on one can go either way, whatever the other variables are.
fn havocked_vars(path: &Path, lowering: &Lowering) -> Vec<bool> {
    let mut havocked = vec![false; path.vars as usize];
    for item in &path.items {
        match item {
            Item::Unknown(var, _) => havocked[var.index()] = true,
            Item::Fact { about, .. } => {
                for var in about.iter().filter(|var| input_index(**var).is_none()) {
                    havocked[var.index()] = false;
                }
            }
            Item::Arithmetic(arithmetic) => {
                let mut operands = arithmetic.operands.iter().filter_map(|term| term.var());
                havocked[arithmetic.result.index()] = lowering.overflow_at(arithmetic.site)
                    == Overflow::Unknown
                    || lowering.breadth == Breadth::Narrow
                        && operands.any(|var| havocked.get(var.index()) == Some(&true));
            }
            _ => {}
        }
    }
    havocked
}
