//! What is known of memory on all paths: the inputs, what the request assumes, and the types that a whole
//! program stores.

use std::collections::BTreeSet;

use bytebound_frontend::MethodId;
use bytebound_frontend::class::Type;
use rustc_hash::{FxHashMap, FxHashSet};

use super::links::Measures;
use super::stowed::Stowed;
use super::{Object, Trace, Value};
use crate::flow::Input;
use crate::heap::{Heap, Tally};
use crate::members::FieldId;
use crate::size::Size;
use crate::slot::Region;
use crate::trees::Trees;
use crate::types::Types;
use crate::world::World;
use crate::writes::Writes;

pub(crate) struct Memory<'a> {
    pub world: &'a World<'a>,
    pub(super) method: MethodId,
    pub inputs: Vec<Input>,
    pub measures: Measures<'a>,
    /// The structures that are taken to be acyclic, if not all are.
    pub acyclic: Option<&'a [Size]>,
    /// Whether the structures that are passed as parameters are taken not to overlap.
    pub disjoint: bool,
    /// Whether code that is not explored is taken to give only acyclic structures.
    pub all_acyclic: bool,
    /// Whether a change to one collection is taken to spare the others, and whether one was.
    pub is_optimistic: bool,
    pub has_spared: bool,
    pub(super) stowed: Stowed,
    pub tally: Option<Tally>,
    pub follows_cells: bool,
    pub counts_visits: bool,
    pub(super) trees: Option<&'a Trees>,
    pub(super) is_closed: bool,
    /// Whether something was met that an optimistic exploration takes otherwise.
    pub gains_by_optimism: bool,
    /// Whether a cycle was closed that can be cut at the target of the new link.
    pub can_cut_targets: bool,
    /// The regions of the slots that were read, here or by a summarised callee.
    pub reads: Writes,
    /// The fields from which it has read a reference itself.
    pub followed: BTreeSet<FieldId>,
    /// In a whole program, the types of all that is ever stored in a region.
    stored: FxHashMap<Region, Types>,
    consulted: FxHashSet<Region>,
    /// Whether code that is not explored has made objects, whose fields may hold anything.
    has_unseen_stores: bool,
    /// Whether `stored` or `stowed` has grown since it was relied on, so that exploration must start again.
    pub stale: bool,
}

impl<'a> Memory<'a> {
    pub(crate) fn new(world: &'a World<'a>, method: MethodId, heap: &'a Heap) -> Memory<'a> {
        Memory {
            world,
            method,
            inputs: Vec::new(),
            measures: Measures::new(&heap.measures),
            acyclic: heap.acyclic.as_deref(),
            disjoint: heap.disjoint,
            all_acyclic: heap.all_acyclic,
            is_optimistic: heap.is_optimistic,
            has_spared: false,
            stowed: Stowed::default(),
            tally: heap.tally,
            follows_cells: heap.cells.is_some(),
            counts_visits: heap.visits.is_some(),
            trees: heap.trees.as_ref(),
            is_closed: heap.is_closed,
            gains_by_optimism: false,
            can_cut_targets: false,
            reads: Writes::default(),
            followed: BTreeSet::new(),
            stored: FxHashMap::default(),
            consulted: FxHashSet::default(),
            has_unseen_stores: false,
            stale: false,
        }
    }

    pub(crate) fn restart(&mut self) {
        self.consulted.clear();
        self.stale = false;
    }

    pub(crate) fn name_of(&self, size: &Size) -> String {
        size.name(self.world.classes.method(self.method), self.world)
    }

    pub(super) fn stored_value(&mut self, trace: &mut Trace, region: Region, ty: &Type) -> Value {
        match ty {
            Type::Reference(class) if self.world.is_whole_program() && !self.has_unseen_stores => {
                self.consulted.insert(region);
                let stored = self.stored.get(&region);
                let types = stored.map(|types| types.filter(class, true, self.world.classes));
                trace.add(Object::unknown(types.unwrap_or_else(Types::none)))
            }
            _ => trace.unknown(ty, self.world),
        }
    }

    /// Notes that objects of these types may be stored in a region.
    pub(crate) fn admit(&mut self, region: Region, types: &Types) {
        if !self.world.is_whole_program() {
            return;
        }
        let stored = self.stored.entry(region).or_insert_with(Types::none);
        let joined = stored.join(types, self.world.classes);
        if joined != *stored {
            *stored = joined;
            self.stale |= self.consulted.contains(&region);
        }
    }

    /// Notes that code which is not explored may have stored anything.
    pub(crate) fn admit_anything(&mut self) {
        self.stale |=
            !std::mem::replace(&mut self.has_unseen_stores, true) && !self.consulted.is_empty();
    }
}
