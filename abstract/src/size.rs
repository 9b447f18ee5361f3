//! The sizes of a method's input, which are named after the slots that lead to them.

use bytebound_frontend::class::Name;
use bytebound_frontend::{Field, Method};
use serde::{Deserialize, Serialize};

use crate::slot::{Slot, identifier};
use crate::world::World;

/// What a method finds, on entry, by following slots from a parameter or the static fields.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Size {
    /// The receiver counts as the first parameter. None stands for the static fields.
    pub(crate) param: Option<usize>,
    /// With this, it starts at any result of that method instead, as it was when it was returned.
    pub(crate) result: Option<Name>,
    pub(crate) slots: Vec<Slot>,
}

/// A size has at most this many slots, or twice as many if it follows no field again.
const LONGEST_WALK: usize = 4;

impl Size {
    pub(crate) fn of_param(param: Option<usize>) -> Size {
        Size { param, result: None, slots: Vec::new() }
    }

    pub(crate) fn then(&self, slot: Slot) -> Size {
        let slots = self.slots.iter().copied().chain([slot]).collect();
        Size { param: self.param, result: self.result.clone(), slots }
    }

    /// The same size of the object at `root`, if it is one of the receiver.
    pub fn under(&self, root: &Size) -> Option<Size> {
        (self.param == Some(0))
            .then(|| self.slots.iter().fold(root.clone(), |at, own| at.then(*own)))
    }

    pub(crate) fn is_short(&self) -> bool {
        let slots = &self.slots;
        let is_new = |at: usize| slots[at] == Slot::Each || !slots[..at].contains(&slots[at]);
        slots.len() <= LONGEST_WALK
            || slots.len() <= 2 * LONGEST_WALK && (0..slots.len()).all(is_new)
    }

    pub(crate) fn leads_to(&self, other: &Size) -> bool {
        (self.param, &self.result) == (other.param, &other.result)
            && other.slots.starts_with(&self.slots)
    }

    pub fn is_result(&self) -> bool {
        self.result.is_some()
    }

    /// The parameter whose value it is. The receiver counts as the first.
    pub fn as_param(&self) -> Option<usize> {
        self.param.filter(|_| self.slots.is_empty())
    }

    /// The static field whose value it is.
    pub fn as_static<'a>(&self, world: &World<'a>) -> Option<&'a Field> {
        match (self.param, &self.slots[..]) {
            (None, [Slot::Field(field)]) if self.result.is_none() => Some(world.field(*field)),
            _ => None,
        }
    }

    /// Whether it is the size of a linked structure, which is taken to be acyclic.
    pub fn is_structure(&self) -> bool {
        matches!(self.slots.last(), Some(Slot::Depth | Slot::Nodes))
    }

    /// Whether it is the length of an array, a string or a collection.
    pub fn is_length(&self) -> bool {
        self.slots.last() == Some(&Slot::Length)
    }

    /// The parameter, if this is the size of the structure that is passed there.
    pub fn structure_param(&self) -> Option<usize> {
        self.param.filter(|_| self.slots.len() == 1 && self.is_structure())
    }

    /// As a formula writes it: `n`, `len(this.items)`, `Config.depth`.
    pub(crate) fn name(&self, method: &Method, world: &World) -> String {
        let root = match &self.result {
            Some(name) => format!("result(\"{}\")", name.replace(['"', '\\'], "_")),
            None => self.param.map_or_else(String::new, |param| param_name(method, param)),
        };
        self.slots.iter().fold(root, |owner, slot| slot.name_in(&owner, world))
    }
}

/// The receiver counts as the first.
pub fn param_name(method: &Method, param: usize) -> String {
    let Some(declared) = param.checked_sub(usize::from(!method.access.is_static())) else {
        return "this".to_owned();
    };
    match method.param_names.get(declared) {
        Some(Some(name)) => identifier(name),
        _ => format!("arg{declared}"),
    }
}
