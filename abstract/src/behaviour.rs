//! What a method writes and returns: the part of its summary that needs no solver.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_frontend::Classes;
use bytebound_frontend::class::{MethodRef, Name};
use serde::{Deserialize, Serialize};

use crate::members::FieldId;
use crate::places::Places;
use crate::range::Range;
use crate::size::Size;
use crate::slot::Region;
use crate::types::Types;
use crate::writes::Writes;

/// Some of a method's first parameters. The receiver counts as the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Params(u16);

impl Params {
    /// The static fields count as one more parameter.
    pub(crate) const STATICS: usize = 15;

    fn bit(param: usize) -> u16 {
        u32::try_from(param).ok().and_then(|param| 1u16.checked_shl(param)).unwrap_or(0)
    }

    pub(crate) fn insert(&mut self, param: usize) {
        self.0 |= Params::bit(param);
    }

    pub(crate) fn contains(self, param: usize) -> bool {
        self.0 & Params::bit(param) != 0
    }

    /// Whether it has a real parameter.
    pub fn has_argument(self) -> bool {
        self.0 & !Params::bit(Params::STATICS) != 0
    }

    pub fn overlaps(self, other: Params) -> bool {
        self.0 & other.0 != 0
    }
}

/// What a method writes and returns, on any input.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Behaviour {
    /// In any object that existed before the call.
    pub(crate) writes: Writes,
    /// The regions whose contents its exploration relied on.
    pub(crate) reads: Writes,
    /// Those of them that the sizes of its structures rest on.
    pub(crate) links: Writes,
    /// Whether it leaves `toString`, `hashCode` and `equals` to a condition, however far below.
    pub(crate) asks: [bool; 3],
    /// The regions in which it stores a reference that may close a cycle.
    pub(crate) ties: Writes,
    /// Those of them where it is seen to close a cycle.
    pub(crate) closes: Writes,
    /// In the object that is passed as this parameter.
    pub(crate) param_writes: BTreeSet<(usize, Region)>,
    /// Those that are handed to code which is taken on condition. Their classes may spare that.
    pub open_params: Params,
    /// The collections whose calls cost a `cost(..)` term, for want of their class.
    pub priced_params: Params,
    /// Those that it may store in the heap.
    pub(crate) stowed_params: Params,
    /// Whether it stores a function in view, or returns one that holds objects, which its caller may go on to call.
    pub stores_function: bool,
    /// The functions that it calls without knowing them, each with the parameter that is the receiver.
    pub(crate) open_calls: BTreeSet<(Option<usize>, MethodRef)>,
    /// The same for the calls that the JDK, or its callbacks, make on its behalf.
    pub(crate) indirect_calls: BTreeSet<(Option<usize>, MethodRef)>,
    /// Those of both whose receiver comes from a place that can be written, with that field if it is known.
    pub(crate) loose_calls: BTreeSet<(Option<FieldId>, MethodRef)>,
    /// The classes of the functions that it puts in such a place, with the regions.
    pub(crate) stored: BTreeMap<Name, Writes>,
    /// The classes of the functions that it makes, and that may outlive it.
    pub(crate) escaped: BTreeSet<Name>,
    /// The classes of the other objects that it hands to containers, and whose overrides matter.
    pub(crate) lost: BTreeSet<Name>,
    /// Some of the collections among its inputs that it may make longer.
    pub(crate) filled: BTreeSet<Size>,
    /// And of the maps in which it looks up a key.
    pub(crate) looked_up: BTreeSet<Size>,
    /// Whether its result may be a stream without an end.
    pub(crate) returns_endless: bool,
    /// Whether it stores such a stream, hands it on, or has a function that gives one.
    pub(crate) loses_endless: bool,
    pub(crate) returns: bool,
    pub(crate) throws: bool,
    /// What is known of a result that is a reference.
    pub(crate) result: Option<Reference>,
    /// Of a result that is an integer.
    pub(crate) range: Option<Range>,
    /// Where the method finds its result on entry, as a getter does.
    pub(crate) same_as: Option<Size>,
    /// The places that a result which is a reference may come from.
    pub(crate) among: Option<Places>,
    /// Whether it takes each read or skip of a stream to make progress.
    pub(crate) assumes_progress: bool,
    /// Whether it reads an iterator or a stream by a contract.
    pub(crate) reads_source: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reference {
    pub types: Types,
    pub nullable: bool,
    /// Whether it is a collection that the method has made, and neither filled nor stored.
    pub is_new_and_empty: bool,
    /// Whether it is known to come to an end, if it is an iterator or a stream.
    pub finite: bool,
}

impl Behaviour {
    pub(crate) fn all_writes(&self) -> Writes {
        let mut writes: Writes = self.param_writes.iter().map(|(_, region)| *region).collect();
        writes.add(&self.writes);
        writes
    }

    pub(crate) fn join_ties(&mut self, other: &Behaviour) {
        self.ties.add(&other.ties);
        self.closes.add(&other.closes);
    }

    /// The calls that its proof leaves to a condition.
    pub(crate) fn calls_left(&self) -> impl Iterator<Item = &(Option<usize>, MethodRef)> {
        self.open_calls.iter().chain(&self.indirect_calls)
    }

    /// Grows to cover `other` too.
    pub(crate) fn join(&mut self, other: &Behaviour, classes: &Classes) {
        self.join_effects(other);
        self.throws |= other.throws;
        self.stowed_params.0 |= other.stowed_params.0;
        self.returns_endless |= other.returns_endless;
        self.loses_endless |= other.loses_endless;
        self.reads.add(&other.reads);
        self.links.add(&other.links);
        self.asks = std::array::from_fn(|at| self.asks[at] || other.asks[at]);
        self.join_ties(other);
        self.open_calls.extend(other.open_calls.iter().cloned());
        self.escaped.extend(other.escaped.iter().cloned());
        self.indirect_calls.extend(other.indirect_calls.iter().cloned());
        self.join_loose(other);
        self.lost.extend(other.lost.iter().cloned());
        self.filled.extend(other.filled.iter().cloned());
        self.looked_up.extend(other.looked_up.iter().cloned());
        self.assumes_progress |= other.assumes_progress;
        self.reads_source |= other.reads_source;
        if other.returns {
            self.join_places(other.among.clone());
            self.join_result(other.result.as_ref(), other.range, other.same_as.as_ref(), classes);
        }
    }

    pub(crate) fn join_loose(&mut self, other: &Behaviour) {
        self.loose_calls.extend(other.loose_calls.iter().cloned());
        for (class, writes) in &other.stored {
            self.stored.entry(class.clone()).or_default().add(writes);
        }
    }

    /// Comes before [`Behaviour::join_result`].
    pub(crate) fn join_places(&mut self, places: Option<Places>) {
        let union = || self.among.as_ref()?.union(places.as_ref()?);
        self.among = if self.returns { union() } else { places };
    }

    /// Grows to cover one more way to return.
    pub(crate) fn join_result(
        &mut self,
        result: Option<&Reference>,
        range: Option<Range>,
        same_as: Option<&Size>,
        classes: &Classes,
    ) {
        if !std::mem::replace(&mut self.returns, true) {
            (self.result, self.range, self.same_as) = (result.cloned(), range, same_as.cloned());
            return;
        }
        self.result = self.result.take().zip(result).map(|(own, other)| Reference {
            types: own.types.join(&other.types, classes),
            nullable: own.nullable || other.nullable,
            is_new_and_empty: own.is_new_and_empty && other.is_new_and_empty,
            finite: own.finite && other.finite,
        });
        self.range = self.range.zip(range).map(|(own, other)| own.hull(other));
        self.same_as = self.same_as.take().filter(|own| Some(own) == same_as);
    }

    /// Takes on the writes and the open parameters of `other`, and says whether any was new.
    pub fn join_effects(&mut self, other: &Behaviour) -> bool {
        let before = (self.param_writes.len(), self.open_params);
        self.param_writes.extend(&other.param_writes);
        self.open_params.0 |= other.open_params.0;
        self.join_writes(other) || before != (self.param_writes.len(), self.open_params)
    }

    /// Takes on what `other` writes in objects that it was not given, and says whether any was new.
    pub fn join_writes(&mut self, other: &Behaviour) -> bool {
        let is_new = !self.writes.includes(&other.writes);
        self.writes.add(&other.writes);
        is_new
    }

    pub fn writes_anything(&self) -> bool {
        !self.writes.is_empty() || !self.param_writes.is_empty()
    }

    pub fn covers_writes_of(&self, other: &Behaviour) -> bool {
        let is_covered =
            |write: &(usize, Region)| self.param_writes.contains(write) || self.writes.has(write.1);
        self.writes.includes(&other.writes) && other.param_writes.iter().all(is_covered)
    }

    /// Of a method that may return anything or throw, and writes nothing.
    pub fn pure() -> Behaviour {
        Behaviour {
            returns: true,
            throws: true,
            reads: Writes::All,
            links: Writes::All,
            ..Behaviour::default()
        }
    }

    /// Of a method that could not be explored.
    pub fn arbitrary() -> Behaviour {
        Behaviour { writes: Writes::All, ..Behaviour::pure() }
    }
}
