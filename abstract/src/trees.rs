//! Which links make up the trees that a method walks, where some may be elements or the causes of exceptions.

use std::collections::BTreeSet;

use bytebound_frontend::class::{Kind, Type};
use serde::{Deserialize, Serialize};

use crate::flow::Flow;
use crate::knots::Links;
use crate::measure::has_field;
use crate::members::FieldId;
use crate::size::Size;
use crate::slot::{Region, Slot};
use crate::types::{OBJECT, THROWABLE, Types};
use crate::world::World;
use crate::writes::Writes;

/// The region that stands for the causes of exceptions, in what a method reads and ties.
pub(crate) const CAUSES: Region = Region::Ghosts;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Trees {
    pub(crate) fields: BTreeSet<FieldId>,
    /// Whether `getCause()` is the only link.
    pub(crate) follows_causes: bool,
    /// The inputs that the method fills, which are taken to be no part of a tree.
    pub(crate) sinks: Vec<Size>,
}

/// Whether objects of this class hold others as their elements.
pub(crate) fn is_container(world: &World, class: &str) -> bool {
    let tops = ["java/util/Collection", "java/util/Map"];
    matches!(Type::element_of(class), Some(Type::Reference(_)))
        || class == "java/lang/Iterable"
        || tops.iter().any(|top| world.contracts.extends(class, top))
}

fn class_in<'a>(world: &World<'a>, field: FieldId) -> &'a str {
    match &world.field(field).reference.ty {
        Type::Reference(class) => class,
        _ => "",
    }
}

impl Trees {
    /// The regions that hold the links.
    pub fn links(&self) -> Links {
        let fields = self.fields.iter().copied().map(Region::Field);
        Links(match self.follows_causes {
            true => BTreeSet::from([CAUSES]),
            false => fields.chain([Region::Contents, Region::Elements(Kind::Reference)]).collect(),
        })
    }

    /// The links in words: `left, children[*]`.
    pub fn link_names(&self, world: &World) -> String {
        let name = |field: &FieldId| {
            let each = if is_container(world, class_in(world, *field)) { "[*]" } else { "" };
            format!("{}{each}", world.field(*field).reference.name)
        };
        match (self.follows_causes, self.fields.is_empty()) {
            (true, _) => "getCause()".to_owned(),
            (_, true) => "elements".to_owned(),
            _ => Vec::from_iter(self.fields.iter().map(name)).join(", "),
        }
    }

    /// Whether every link leads from a node through a collection or an array.
    pub(crate) fn has_only_elements(&self, world: &World) -> bool {
        !self.fields.is_empty()
            && self.fields.iter().all(|own| is_container(world, class_in(world, *own)))
    }

    /// Whether these writes may add a link.
    pub(crate) fn may_gain_by(&self, writes: &Writes) -> bool {
        !self.follows_causes
            && (writes.may_insert()
                || self.fields.iter().any(|own| writes.has(Region::Field(*own))))
    }

    /// The size that limits the bulk of the input at `origin`, and by what factor, if that heads a tree.
    pub(crate) fn limit(&self, world: &World, origin: &Size, types: &Types) -> Option<(Size, i64)> {
        let is_link = |slot: &Slot| matches!(slot, Slot::Field(own) if self.fields.contains(own));
        let is_head = |class: &str| match self.follows_causes {
            true => {
                world.classes.is_subtype(class, THROWABLE) == Some(true)
                    || world.contracts.extends(class, THROWABLE)
            }
            false => {
                is_container(world, class)
                    || class == OBJECT
                    || world.classes.find(class).is_some()
                        && self.fields.iter().any(|own| has_field(world, class, *own, true))
            }
        };
        let is_fit = !origin.slots.iter().any(is_link)
            && !self.sinks.contains(origin)
            && types.names().iter().all(|class| is_head(class));
        // `nodes` need not count an empty collection.
        let holders = self.fields.iter().filter(|own| is_container(world, class_in(world, **own)));
        let slot = if self.follows_causes { Slot::Depth } else { Slot::Nodes };
        is_fit.then(|| (origin.then(slot), 1 + holders.count() as i64))
    }
}

impl Flow {
    /// The trees that its recursion or its worklist may walk, likeliest first.
    pub fn trees(&self, world: &World) -> Vec<Trees> {
        if self.cells.reads_cause {
            return vec![Trees { follows_causes: true, ..Trees::default() }];
        }
        // A wrapper that calls what it wraps is recursive too, and walks no tree.
        let descends = self.cells.passes_element || !self.cells.meets_strangers;
        if !(self.is_recursive() && descends || self.cells.drains_worklist) {
            return Vec::new();
        }
        let read = &self.walked.of_many;
        let holds = |own: &FieldId| is_container(world, class_in(world, *own));
        let leads_on = |own: &FieldId| {
            let class = class_in(world, *own);
            !world.field(*own).access.is_synthetic()
                && world.classes.find(class).is_some()
                && read.iter().any(|next| has_field(world, class, *next, true))
        };
        let holders = BTreeSet::from_iter(read.iter().copied().filter(holds));
        let all =
            BTreeSet::from_iter(read.iter().copied().filter(|own| holds(own) || leads_on(own)));
        let choices = match (holders.is_empty(), self.cells.drains_worklist) {
            (false, _) if all == holders => vec![holders],
            (false, _) => vec![holders, all],
            (true, true) if !all.is_empty() => vec![all],
            (true, _) => Vec::from_iter(self.cells.passes_element.then_some(holders)),
        };
        let sinks = Vec::from_iter(self.behaviour.filled.iter().cloned());
        let trees = |fields: BTreeSet<FieldId>| {
            let is_link = |slot: &Slot| matches!(slot, Slot::Field(own) if fields.contains(own));
            let sinks =
                sinks.iter().filter(|own| !own.slots.iter().any(is_link)).cloned().collect();
            Trees { fields, follows_causes: false, sinks }
        };
        choices.into_iter().map(trees).collect()
    }
}
