//! Turns the explored nodes into the flow graph, once their shapes are final.

use std::collections::BTreeMap;

use bytebound_clauses::Role;
use bytebound_frontend::rules::{End as RuleEnd, Origin};

use super::context::{Place, Resume};
use super::pooling::pool;
use super::{Explorer, Point, Target};
use crate::flow::{Block, End, Flow, Item, Path, Range, Site, Term};
use crate::metric::Metric;
use crate::size::identifier;
use crate::state::{Trace, arguments};

impl<'a> Explorer<'_, 'a> {
    pub(super) fn finish(mut self) -> Flow {
        let order = self.reachable();
        let mut block_of = vec![0; self.nodes.len()];
        order.iter().enumerate().for_each(|(block, node)| block_of[*node] = block);
        let outputs = (0..self.routines.len()).map(|routine| self.outputs(routine)).collect();
        let escapes = order.iter().map(|node| self.nodes[*node].escapes).sum();
        let mut calls = BTreeMap::new();
        let mut blocks = Vec::new();
        let places = order.iter().filter_map(|node| self.nodes[*node].point.place());
        let regions: Vec<_> = places.map(|place| self.contexts.region(place.context)).collect();
        for node in order {
            let mut paths = Vec::new();
            for (mut trace, target) in std::mem::take(&mut self.nodes[node].paths) {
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
                paths.push(Path { vars: trace.vars, items, units: trace.units, end });
            }
            blocks.extend(self.block(node, blocks.len(), paths));
        }
        if self.world.metric != Metric::Stack {
            pool(&mut blocks, &regions, &mut self.costs);
        }
        Flow {
            steps: 0,
            escapes,
            method: self.request.method,
            blocks,
            outputs,
            recursive: self.recursive.iter().copied().collect(),
            inputs: self.memory.inputs.clone(),
            costs: self.costs,
            cycle_calls: self.needs.cycle_calls,
            obligations: self.needs.obligations,
            disturbed: self.needs.disturbed,
            uses_exits: self.needs.uses_exits,
            calls: calls.into_iter().collect(),
            behaviour: self.behaviour,
            can_cut_targets: self.memory.can_cut_targets,
            tests_references: self.tests_references,
            assumes_apart: self.memory.has_spared,
            may_be_lenient: self.memory.may_be_lenient,
            has_lambdas: self.has_lambdas,
            counts_interrupts: self.counts_interrupts,
            walked: self.walked,
        }
    }

    /// The nodes that the final paths still reach, in the order in which they were found.
    fn reachable(&self) -> Vec<usize> {
        let mut reached = vec![false; self.nodes.len()];
        let mut pending = vec![0];
        while let Some(node) = pending.pop() {
            let is_exit = matches!(self.nodes[node].point, Point::Exit { .. });
            if is_exit || std::mem::replace(&mut reached[node], true) {
                continue;
            }
            for (trace, target) in &self.nodes[node].paths {
                pending.extend(trace.items.iter().filter_map(|item| match item {
                    Item::Call { block, .. } => Some(*block),
                    _ => None,
                }));
                if let Target::Node(next) = target {
                    pending.push(*next);
                }
            }
        }
        (0..self.nodes.len()).filter(|node| reached[*node]).collect()
    }

    fn outputs(&self, routine: usize) -> Vec<Range> {
        if routine == 0 {
            let result = &self.world.classes.method(self.request.method).reference.signature.result;
            return result.iter().filter_map(|ty| Range::of(ty, self.world.wrapping)).collect();
        }
        let normal = self.exit_shape(routine, false).map_or(&[][..], |shape| &shape.ranges);
        [&[Range::BOOLEAN], normal].concat()
    }

    fn end_of(&mut self, trace: &mut Trace, target: Target, block_of: &[usize]) -> End {
        let node = match target {
            Target::Node(node) => node,
            Target::Stuck => return End::Stuck,
            Target::End(result) => return End::Return(result.into_iter().collect()),
        };
        if let Point::Exit { throws: true, .. } = self.nodes[node].point {
            return End::Return(vec![Term::Const(1)]);
        }
        let args = arguments(&self.nodes[node].shape, trace, self.memory);
        match self.nodes[node].point {
            Point::Exit { .. } => End::Return([vec![Term::Const(0)], args].concat()),
            _ => End::Jump { block: block_of[node], args },
        }
    }

    fn block(&self, node: usize, index: usize, paths: Vec<Path>) -> Option<Block> {
        let point = self.nodes[node].point;
        let routine = self.routine_of(point);
        let place = point.place()?;
        let procedure = self.procedure(place).ok();
        let method = self.world.classes.method(place.method);
        let origin = procedure.map_or(Origin { offset: 0, line: method.line }, |p| p.origin);
        let is_entry =
            node == 0 || routine > 0 && point == Point::Procedure(self.routines[routine].entry());
        let is_loop = point == Point::Procedure(place) && procedure.is_some_and(|p| p.is_loop);
        let method_name = identifier(method.reference.name.trim_matches(['<', '>']));
        let (role, name) = match (is_entry, is_loop) {
            _ if node == 0 => (Role::Method, method_name),
            (true, _) => (Role::Method, format!("{method_name}_{index}")),
            (_, true) => (Role::Loop, format!("{method_name}_loop_{index}")),
            _ => (Role::Block, format!("{method_name}_at_{index}")),
        };
        let shape = &self.nodes[node].shape;
        let names = shape.names(&self.stack_names(place, shape.state.stack.len()), self.memory);
        let name_of =
            |(at, name): (usize, Option<String>)| name.unwrap_or_else(|| format!("v{at}"));
        let params = names.into_iter().enumerate().map(name_of).zip(shape.ranges.clone()).collect();
        Some(Block {
            name,
            role,
            site: Site { method: place.method, origin },
            routine,
            params,
            paths,
        })
    }

    /// The source names of the places on the stack, where there are any.
    fn stack_names(&self, place: Place, height: usize) -> Vec<Option<&'a str>> {
        let mut names = vec![None; height];
        let mut offer = |at: usize, name: Option<&'a str>| {
            if let (Some(held), Some(name)) = (names.get_mut(at), name) {
                *held = Some(name);
            }
        };
        let inputs = |place: Place| self.procedure(place).map_or(&[][..], |p| &p.inputs);
        for (at, input) in inputs(place).iter().enumerate() {
            offer(self.base(place) + at, input.name.as_deref());
        }
        for context in self.contexts.chain(place.context) {
            let (Resume::Call(step) | Resume::Loop(step)) = context.resume else { continue };
            let Ok(RuleEnd::Jump(next) | RuleEnd::Loop { then: next, .. }) =
                self.rule(step).map(|rule| &rule.end)
            else {
                continue;
            };
            // A waiting variable has the name that it takes when its rule goes on.
            for (arg, input) in
                next.args.iter().zip(inputs(Place { procedure: next.target, ..step.place }))
            {
                let at = arg.var().map(|var| self.base(step.place) + var.index());
                if let Some(at) = at.filter(|at| *at < context.base) {
                    offer(at, input.name.as_deref());
                }
            }
        }
        names
    }
}
