//! What a caller needs to know of a method that it does not inline.

use std::collections::BTreeSet;

use bytebound_frontend::MethodId;

use crate::explore::Binding;
use crate::size::{Region, Size};
use crate::state::Types;

/// Chooses, for each callee, between its summary and its code.
pub trait Summaries {
    /// None asks for the callee to be inlined. The classes of the `known` arguments are known.
    fn summary(&self, caller: MethodId, callee: MethodId, known: Params) -> Option<&Summary>;

    /// For a callee that cannot be inlined. None makes the call a condition.
    fn finished(&self, caller: MethodId, callee: MethodId) -> Option<&Summary>;

    /// Whether a virtual call that may run `callee` is left to a condition instead.
    fn avoids(&self, caller: MethodId, callee: MethodId, binding: Binding) -> bool;
}

#[derive(Clone, Debug)]
pub struct Summary {
    pub behaviour: Behaviour,
    pub cost: Cost,
}

#[derive(Clone, Debug)]
pub enum Cost {
    Constant(u64),
    /// Some function of these sizes, which only the cost solver needs to know.
    Over(Vec<Size>),
}

/// Some of a method's first parameters. The receiver counts as the first.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Params(u16);

impl Params {
    fn bit(param: usize) -> u16 {
        u32::try_from(param).ok().and_then(|param| 1u16.checked_shl(param)).unwrap_or(0)
    }

    pub(crate) fn insert(&mut self, param: usize) {
        self.0 |= Params::bit(param);
    }

    pub(crate) fn contains(self, param: usize) -> bool {
        self.0 & Params::bit(param) != 0
    }

    pub fn overlaps(self, other: Params) -> bool {
        self.0 & other.0 != 0
    }
}

/// What a method writes and returns, on any input.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Behaviour {
    /// In any object that existed before the call.
    pub(crate) writes: Writes,
    /// In the object that is passed as this parameter.
    pub(crate) param_writes: BTreeSet<(usize, Region)>,
    /// Those that are handed to code which is taken on condition. Their classes may spare that.
    pub open_params: Params,
    pub(crate) returns: bool,
    pub(crate) throws: bool,
    /// What is known of a result that is a reference.
    pub(crate) result: Option<Reference>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Reference {
    pub types: Types,
    pub nullable: bool,
}

impl Behaviour {
    pub(crate) fn all_writes(&self) -> Writes {
        let mut writes = self.writes.clone();
        self.param_writes.iter().for_each(|(_, region)| writes.add(&(*region).into()));
        writes
    }

    /// Of a method that could not be explored.
    pub fn arbitrary() -> Behaviour {
        Behaviour { writes: Writes::All, returns: true, throws: true, ..Behaviour::default() }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Writes {
    Only(BTreeSet<Region>),
    All,
}

impl Default for Writes {
    fn default() -> Writes {
        Writes::Only(BTreeSet::new())
    }
}

impl Writes {
    pub(crate) fn contains(&self, region: Region) -> bool {
        match self {
            Writes::Only(regions) => regions.contains(&region),
            Writes::All => true,
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        matches!(self, Writes::Only(regions) if regions.is_empty())
    }

    pub(crate) fn includes(&self, other: &Writes) -> bool {
        match (self, other) {
            (Writes::All, _) => true,
            (Writes::Only(_), Writes::All) => false,
            (Writes::Only(mine), Writes::Only(theirs)) => theirs.is_subset(mine),
        }
    }

    pub(crate) fn add(&mut self, other: &Writes) {
        match (&mut *self, other) {
            (Writes::Only(mine), Writes::Only(theirs)) => mine.extend(theirs),
            _ => *self = Writes::All,
        }
    }
}

impl From<Region> for Writes {
    fn from(region: Region) -> Writes {
        Writes::Only(BTreeSet::from([region]))
    }
}
