//! Turns the explored nodes into the flow graph, once their shapes are final.

use std::collections::BTreeMap;

use bytebound_clauses::Role;
use bytebound_frontend::rules::Origin;
use bytebound_polyhedra::Var;

use super::Explorer;
use super::graph::{Point, Target};
use super::pooling::pool;
use crate::flow::{Block, Callee, End, Flow, Item, Path, Term, input_index};
use crate::measure::Measure;
use crate::members::Site;
use crate::metric::Metric;
use crate::range::Range;
use crate::slot::identifier;
use crate::state::{Trace, arguments};
use crate::trees::CAUSES;

impl Explorer<'_, '_> {
    pub(super) fn finish(mut self) -> Flow {
        self.rule_out_reentry();
        let unpaid_writes = self.record.behaviour.all_writes();
        self.record.behaviour.join_effects(&self.record.prepaid);
        self.record.behaviour.escaped.extend(self.escaped.all().cloned());
        self.record.behaviour.lost.clone_from(&self.escaped.lost.classes);
        self.record.behaviour.stowed_params = self.memory.stowed_params();
        // The sizes of structures rest on their links, whether or not those were read.
        let links = self.request.heap.measures.iter().flat_map(Measure::regions);
        let links =
            links.chain(self.request.heap.trees.iter().flat_map(|own| own.links().0)).collect();
        self.record.behaviour.links.add(&links);
        self.record.behaviour.reads = links;
        self.record.behaviour.reads.add(&self.memory.reads);
        let order = self.graph.reachable();
        let mut block_of = vec![0; self.graph.nodes.len()];
        order.iter().enumerate().for_each(|(block, node)| block_of[*node] = block);
        let outputs = (0..self.graph.routines.len()).map(|routine| self.outputs(routine)).collect();
        let escapes = order.iter().map(|node| self.graph.nodes[*node].escapes).sum();
        let mut calls = BTreeMap::new();
        let mut blocks = Vec::new();
        let places = order.iter().filter_map(|node| self.graph.nodes[*node].point.place());
        let regions: Vec<_> = places.map(|place| self.contexts.region(place.context)).collect();
        for node in order {
            let mut paths = Vec::new();
            for (mut trace, target) in std::mem::take(&mut self.graph.nodes[node].paths) {
                for (callee, site) in std::mem::take(&mut trace.calls).into_vec() {
                    calls.entry(callee).or_insert(site);
                }
                let end = self.end_of(&mut trace, target, &block_of);
                let mut items = trace.items.into_vec();
                for item in &mut items {
                    if let Item::Call { block, .. } = item {
                        *block = block_of[*block];
                    }
                }
                let ceilings = trace.ceilings.into_vec();
                paths.push(Path { vars: trace.vars, items, ceilings, units: trace.units, end });
            }
            blocks.extend(self.block(node, blocks.len(), paths));
        }
        if calls
            .keys()
            .any(|own| matches!(own, Callee::Assumed(own, _) if &*own.name == "initCause"))
        {
            self.record.behaviour.ties.add(&CAUSES.into());
        }
        self.rule_out_circles(&calls);
        self.rule_out_lost_streams(&calls);
        if self.world.metric != Metric::Stack {
            pool(&mut blocks, &regions, &mut self.record.costs);
        }
        Flow {
            steps: 0,
            escapes,
            method: self.request.method,
            blocks,
            outputs,
            recursive: self.recursive.iter().copied().collect(),
            inputs: self.memory.inputs.clone(),
            costs: self.record.costs,
            cycle_calls: self.record.cycle_calls,
            obligations: self.record.obligations,
            gaps: self.record.gaps,
            uses_exits: self.record.uses_exits,
            calls: calls.into_iter().collect(),
            behaviour: self.record.behaviour,
            can_cut_targets: self.memory.can_cut_targets,
            tests_references: self.record.tests_references,
            assumes_apart: self.memory.has_spared,
            gains_by_optimism: self.memory.gains_by_optimism,
            has_lambdas: self.record.has_lambdas,
            makes_collection: self.record.makes_collection,
            fills_own: self.record.fills_own,
            counts_interrupts: self.record.counts_interrupts,
            lost_sizes: self.record.lost_sizes,
            spared_throws: self.record.spared_throws,
            unpaid_writes,
            followed: self.memory.followed.clone(),
            cells: self.record.cells,
            tables: self.record.tables,
            has_own_stream: self.record.has_own_stream,
            walked: self.record.walked,
        }
    }

    fn outputs(&self, routine: usize) -> Vec<Range> {
        if routine == 0 && self.request.measures_result {
            return vec![Range::SIZE];
        }
        if routine == 0 {
            let result = &self.world.classes.method(self.request.method).reference.signature.result;
            return result.iter().filter_map(|ty| Range::of(ty, self.world.wrapping)).collect();
        }
        let normal = self.graph.exit_shape(routine, false).map_or(&[][..], |shape| &shape.ranges);
        [&[Range::BOOLEAN], normal].concat()
    }

    fn end_of(&mut self, trace: &mut Trace, target: Target, block_of: &[usize]) -> End {
        let node = match target {
            Target::Node(node) => node,
            Target::Stuck => return End::Stuck,
            Target::End(result) => return End::Return(result.into_iter().collect()),
        };
        if let Point::Exit { throws: true, .. } = self.graph.nodes[node].point {
            return End::Return(vec![Term::Const(1)]);
        }
        let args = arguments(&self.graph.nodes[node].shape, trace, self.memory);
        match self.graph.nodes[node].point {
            Point::Exit { .. } => End::Return([vec![Term::Const(0)], args].concat()),
            _ => End::Jump { block: block_of[node], args },
        }
    }

    fn block(&self, node: usize, index: usize, paths: Vec<Path>) -> Option<Block> {
        let point = self.graph.nodes[node].point;
        let routine = self.graph.nodes[node].routine;
        let place = point.place()?;
        let procedure = self.contexts.procedure(place).ok();
        let method = self.world.classes.method(place.method);
        let origin = procedure.map_or(Origin { offset: 0, line: method.line }, |p| p.origin);
        let is_entry = node == 0
            || routine > 0 && point == Point::Procedure(self.graph.routines[routine].entry);
        let is_loop = point == Point::Procedure(place) && procedure.is_some_and(|p| p.is_loop);
        let method_name = identifier(method.reference.name.trim_matches(['<', '>']));
        let (role, name) = match (is_entry, is_loop) {
            _ if node == 0 => (Role::Method, method_name),
            (true, _) => (Role::Method, format!("{method_name}_{index}")),
            (_, true) => (Role::Loop, format!("{method_name}_loop_{index}")),
            _ => (Role::Block, format!("{method_name}_at_{index}")),
        };
        let shape = &self.graph.nodes[node].shape;
        let names =
            shape.names(&self.contexts.stack_names(place, shape.state.stack.len()), self.memory);
        let params =
            with_roles(names, index, &paths).into_iter().zip(shape.ranges.clone()).collect();
        Some(Block {
            name,
            role,
            site: Site { method: place.method, origin },
            routine,
            params,
            paths,
        })
    }
}

/// Names the variables of a block that the source does not. A limit is one that a turn leaves as it is. Where
/// the turn goes through other blocks, it is the earlier of two that are compared, as javac lays them out.
fn with_roles(names: Vec<Option<String>>, block: usize, paths: &[Path]) -> Vec<String> {
    let is_limit = |at: usize| {
        let is_own = |term: &Term| term.var() == Some(Var::at(at));
        let bounds_another = |item: &Item| {
            match item {
            Item::Guard { any_of, implicit: false } => any_of.iter().any(|test| {
                matches!(test.expr.terms(), [(low, _), (high, _)] if *low == Var::at(at) && input_index(*high).is_none())
            }),
            _ => false,
        }
        };
        let repeats = paths.iter().filter_map(|path| match &path.end {
            End::Jump { block: next, args } if *next == block => Some(args),
            _ => None,
        });
        match Vec::from_iter(repeats)[..] {
            [] => paths.iter().flat_map(|path| &path.items).any(bounds_another),
            ref all => all.iter().all(|args| args.get(at).is_some_and(is_own)),
        }
    };
    let role = |at: usize| if is_limit(at) { "limit" } else { "index" }.to_owned();
    names.into_iter().enumerate().map(|(at, name)| name.unwrap_or_else(|| role(at))).collect()
}
