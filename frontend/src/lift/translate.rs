//! Builds the graph by running each segment on symbolic values, until the states at the segments'
//! starts are stable.
//!
//! A state says which slots hold a constant, which hold the same value, and what is evident about
//! each. It starts as that of the first edge to arrive and only ever weakens, so in the end it
//! covers every edge. Being optimistic matters: the handler of a `synchronized` block covers its own
//! `monitorexit`, and the cycle is never built because the lock is not null on any way in.
//!
//! A segment reads nothing but its parameters, one for each live slot. It is copied for each set of
//! return addresses that it is reached with, which inlines subroutines.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::Facts;
use super::frame::{Frame, Slot};
use super::graph::{BlockId, Definition, Edge, Graph, Target, Value};
use super::segments::Segments;
use super::{Budget, Fault};
use crate::class::{Kind, Name};
use crate::classfile::{Class, Code, Method};
use crate::rules::{Effect, Operand, Origin, Statement, Test, Var};

/// After this many runs of a segment its state keeps only the kinds, as slots that weaken one by one
/// would take a run each.
const PATIENCE: u32 = 12;

#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub class: &'a Class,
    pub method: &'a Method,
    pub code: &'a Code,
    pub segments: &'a Segments<'a>,
    pub whole_program: bool,
    pub budget: &'a Budget,
}

/// One copy of a segment.
struct Instance {
    block: BlockId,
    /// The live locals and then the stack. A slot that is not constant holds the parameter of the
    /// first slot with the same value.
    state: Vec<(Slot, Facts)>,
    runs: u32,
    /// The further blocks of the last run.
    parts: Vec<BlockId>,
}

/// A segment, and the positions and values of the return addresses in its state.
type InstanceKey = (usize, Vec<(usize, Slot)>);

pub(super) struct Translator<'a> {
    pub source: Source<'a>,
    pub graph: Graph,
    /// Leaves the method with the exception that is its parameter.
    pub unwind: BlockId,
    /// The block that is being filled, and the state at its end.
    pub block: BlockId,
    pub frame: Frame,
    pub origin: Origin,
    /// The arrays and indices that have passed a bounds check in this run of a segment.
    pub in_bounds: FxHashSet<(Operand, Operand)>,
    /// The blocks that this run has added to its instance's first.
    parts: Vec<BlockId>,
    /// By value; up to date for the values of the segment that is running.
    facts: Vec<Facts>,
    instances: Vec<Instance>,
    by_key: FxHashMap<InstanceKey, usize>,
    /// Segments and their instances, the earliest first.
    pending: BTreeSet<(usize, usize)>,
}

pub(super) fn translate(source: Source<'_>) -> Result<Graph, Fault> {
    let origin = Origin { offset: 0, line: source.code.line_at(0) };
    let mut graph = Graph::default();
    let block = graph.add_block(origin, Vec::new());
    let unwind = graph.add_block(origin, Vec::new());
    let mut translator = Translator {
        source,
        graph,
        unwind,
        block,
        frame: Frame { locals: Vec::new(), stack: Vec::new() },
        origin,
        in_bounds: FxHashSet::default(),
        parts: Vec::new(),
        facts: Vec::new(),
        instances: Vec::new(),
        by_key: FxHashMap::default(),
        pending: BTreeSet::new(),
    };
    translator.enter()?;
    while let Some((segment, instance)) = translator.pending.pop_first() {
        translator.run(segment, instance).map_err(|fault| fault.at(translator.origin.offset))?;
    }
    Ok(translator.graph)
}

impl Translator<'_> {
    /// Fills the two blocks that stand for no instruction: the entry and `unwind`.
    fn enter(&mut self) -> Result<(), Fault> {
        let Source { method, code, segments, .. } = self.source;
        let signature = &method.reference.signature;
        let receiver = (!method.access.is_static())
            .then(|| (Kind::Reference, Some("this".into()), Facts::not_null()));
        let params = signature.params.iter().zip(&method.param_names);
        let params = params.map(|(ty, name)| (ty.kind(), name.clone(), Facts::of_type(ty)));
        for (kind, name, facts) in receiver.into_iter().chain(params) {
            let var = self.value(Value { kind, name, place: None }, facts);
            self.graph[BlockId::ENTRY].params.push(var);
            self.frame.push(kind, Operand::Var(var));
        }
        self.frame.locals = std::mem::take(&mut self.frame.stack);
        if self.frame.locals.len() > code.max_locals.into() {
            return Err("its parameters do not fit in its local variables".into());
        }
        self.frame.locals.resize(segments.locals, Slot::Unusable);

        let thrown =
            self.value(Value { kind: Kind::Reference, name: None, place: None }, Facts::default());
        let result = signature.result.as_ref().map(|ty| Operand::default_of(ty.kind()));
        let outputs = result.into_iter().chain([Operand::Var(thrown)]).collect();
        self.graph[self.unwind].params.push(thrown);
        self.graph[self.unwind].exits.push(Edge::new(Vec::new(), Target::Return, outputs));
        self.jump(Vec::new(), 0)
    }

    fn run(&mut self, segment: usize, instance: usize) -> Result<(), Fault> {
        let segments = self.source.segments;
        let Instance { block, state, runs, parts } = &mut self.instances[instance];
        *runs += 1;
        for stale in parts.drain(..).chain([*block]) {
            let stale = &mut self.graph[stale];
            (stale.instructions, stale.body, stale.exits) = (0, Vec::new(), Vec::new());
        }
        // The other locals keep what an earlier run left there, which nothing reads.
        let live = &segments.live[segment];
        live.iter()
            .zip(&*state)
            .for_each(|(&local, (slot, _))| self.frame.locals[usize::from(local)] = *slot);
        self.frame.stack.clear();
        self.frame.stack.extend(state[live.len()..].iter().map(|(slot, _)| slot));
        for (param, (_, facts)) in self.graph[*block].params.iter().zip(&*state) {
            self.facts[param.index()] = facts.clone();
        }
        self.block = *block;
        self.in_bounds.clear();

        self.source.budget.spend(Budget::KEPT * segments.runs[segment].len())?;
        self.execute(segment)?;
        self.instances[instance].parts = std::mem::take(&mut self.parts);
        Ok(())
    }

    /// Goes on in a new block, which the current one reaches under each of `guards`.
    pub fn continue_under(&mut self, guards: impl IntoIterator<Item = Vec<Test>>) {
        let next = self.graph.add_block(self.origin, Vec::new());
        self.parts.push(next);
        for guard in guards {
            self.exit(Edge::new(guard, Target::Block(next), Vec::new()));
        }
        self.block = next;
    }

    pub fn exit(&mut self, edge: Edge) {
        let block = &mut self.graph[self.block];
        block.branch = self.origin;
        block.exits.push(edge);
    }

    /// Adds an exit to the start of `segment`, with the frame as it is.
    pub fn jump(&mut self, guard: Vec<Test>, segment: usize) -> Result<(), Fault> {
        let stack = self.frame.stack.clone();
        let edge = self.edge(guard, segment, &stack)?;
        self.exit(edge);
        Ok(())
    }

    /// An edge to the start of `segment`, whose state is weakened to cover the locals and `stack`.
    pub fn edge(
        &mut self,
        guard: Vec<Test>,
        segment: usize,
        stack: &[Slot],
    ) -> Result<Edge, Fault> {
        let live = self
            .source
            .segments
            .live
            .get(segment)
            .ok_or("execution runs past the end of the code")?;
        let locals = live.iter().map(|&local| self.frame.locals[usize::from(local)]);
        let slots: Vec<Slot> = locals.chain(stack.iter().copied()).collect();
        self.source.budget.spend(Budget::KEPT * (4 + guard.len() + slots.len()))?;
        let addresses =
            slots.iter().copied().enumerate().filter(|(_, slot)| matches!(slot, Slot::Address(_)));
        let fresh = self.instances.len();
        let instance = *self.by_key.entry((segment, addresses.collect())).or_insert(fresh);
        if instance == fresh {
            self.instantiate(segment, &slots);
        }
        if self.weaken(instance, &slots, live.len())? || instance == fresh {
            self.pending.insert((segment, instance));
        }
        let args = slots.iter().map(|slot| slot.operand().unwrap_or(Operand::Null)).collect();
        Ok(Edge::new(guard, Target::Block(self.instances[instance].block), args))
    }

    fn instantiate(&mut self, segment: usize, slots: &[Slot]) {
        let Source { segments, code, .. } = self.source;
        let (offset, live) = (segments.runs[segment][0].offset, &segments.live[segment]);
        let mut params = Vec::with_capacity(slots.len());
        for (position, slot) in slots.iter().enumerate() {
            let kind = if let Slot::Value(kind, _) = slot { *kind } else { Kind::Reference };
            let (place, name) = match live.get(position).map(|&local| usize::from(local)) {
                Some(local) => (local, self.variable_name(local, offset)),
                None => (segments.locals + position - live.len(), None),
            };
            params.push(
                self.value(Value { kind, name, place: Some(place as u32) }, Facts::default()),
            );
        }
        let block = self.graph.add_block(Origin { offset, line: code.line_at(offset) }, params);
        let state = slots.iter().map(|&slot| (slot, self.about_slot(slot))).collect();
        self.instances.push(Instance { block, state, runs: 0, parts: Vec::new() });
    }

    /// Makes the state of `instance` cover `slots`, and says whether that changed it.
    fn weaken(&mut self, instance: usize, slots: &[Slot], locals: usize) -> Result<bool, Fault> {
        let mismatch = || Fault::from("two paths meet with different operand stacks");
        let mut state = std::mem::take(&mut self.instances[instance].state);
        if state.len() != slots.len() {
            return Err(mismatch());
        }
        let Instance { block, runs, .. } = self.instances[instance];
        let mut shared = FxHashMap::default();
        let mut changed = false;
        for (position, (known, &slot)) in state.iter_mut().zip(slots).enumerate() {
            let param = Operand::Var(self.graph[block].params[position]);
            let weaker = match (known.0, slot) {
                (Slot::Value(kind, old), Slot::Value(other, new)) if kind == other => {
                    let facts = known.1.meet(&self.about(new));
                    if runs >= PATIENCE {
                        (Slot::Value(kind, param), Facts::default())
                    } else if old == new && new.var().is_none() {
                        (slot, facts)
                    } else {
                        (Slot::Value(kind, *shared.entry((old, new)).or_insert(param)), facts)
                    }
                }
                (old, new) if old == new => continue,
                _ if position < locals => (Slot::Unusable, Facts::default()),
                _ => return Err(mismatch()),
            };
            changed |= weaker != *known;
            *known = weaker;
        }
        self.instances[instance].state = state;
        Ok(changed)
    }

    fn value(&mut self, value: Value, facts: Facts) -> Var {
        self.facts.push(facts);
        self.graph.add_value(value)
    }

    fn variable_name(&self, local: usize, offset: u32) -> Option<Name> {
        self.source.code.variable_name(&self.source.class.pool, local, offset)
    }

    /// Stores into a local variable, whose name at `scope` an unnamed value takes.
    pub fn assign(&mut self, kind: Kind, local: usize, value: Operand, scope: u32) {
        self.frame.store(kind, local, value);
        if let Some(var) = value.var().filter(|var| self.graph.values[var.index()].name.is_none()) {
            self.graph.values[var.index()].name = self.variable_name(local, scope);
        }
    }

    /// Makes the values for the results of `effect`.
    pub fn define(&mut self, effect: Effect) -> Definition {
        let first = Var(self.facts.len() as u32);
        let mut facts = Facts::of_result(&effect, |operand| self.about(operand));
        for kind in effect.result_kinds() {
            self.value(Value { kind, name: None, place: None }, std::mem::take(&mut facts));
        }
        Definition { statement: Statement { effect, origin: self.origin }, first }
    }

    /// Appends `effect` to the current block, and returns its first result.
    pub fn perform(&mut self, effect: Effect) -> Var {
        let definition = self.define(effect);
        let first = definition.first;
        self.graph[self.block].body.push(definition);
        first
    }

    pub fn about(&self, operand: Operand) -> Facts {
        match operand {
            Operand::Var(var) => self.facts[var.index()].clone(),
            constant => Facts::of_constant(constant),
        }
    }

    fn about_slot(&self, slot: Slot) -> Facts {
        slot.operand().map(|operand| self.about(operand)).unwrap_or_default()
    }

    /// Changes what is known about `operand` from here on.
    pub fn learn(&mut self, operand: Operand, change: impl FnOnce(&mut Facts)) {
        if let Operand::Var(var) = operand {
            change(&mut self.facts[var.index()]);
        }
    }
}
