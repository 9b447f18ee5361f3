//! Which fields are links, how a structure's size is counted, and which choices are worth a try.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_frontend::class::Kind;
use serde::{Deserialize, Serialize};

use crate::knots::Links;
use crate::members::{FieldId, Site};
use crate::slot::{Region, Slot};
use crate::types::{OBJECT, Types};
use crate::world::World;

/// A loop over more link fields than this gets no measure for each alone.
const MOST_SINGLES: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Measure {
    pub(crate) fields: BTreeSet<FieldId>,
    /// Whether the elements of arrays are links too, as in a hash table.
    pub(crate) elements: bool,
    pub(crate) sizing: Sizing,
    /// Whether a write that closes a cycle cuts the object that it points to, or the one written.
    pub(crate) cuts_target: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Sizing {
    /// The objects on the longest path.
    Depth,
    /// The paths, which in a tree are as many as the objects.
    Nodes,
    /// The same with one field counted twice, which falls when a tree is rotated away from it.
    Leaning(FieldId),
}

impl Measure {
    /// Whether no object has more than one link.
    pub(crate) fn is_chain(&self) -> bool {
        self.fields.len() == 1 && !self.elements
    }

    pub(crate) fn leans(&self) -> bool {
        matches!(self.sizing, Sizing::Leaning(_))
    }

    /// Whether the size of an input is bounded only if that input is a tree.
    pub fn needs_trees(&self) -> bool {
        self.sizing == Sizing::Nodes && !self.is_chain()
    }

    /// Whether a size counts no object twice, and none that does not exist.
    pub(crate) fn counts_once(&self) -> bool {
        !self.elements
            && (self.sizing == Sizing::Depth || self.sizing == Sizing::Nodes && self.is_chain())
    }

    /// Whether it can be used together with others.
    pub fn combines(&self) -> bool {
        !self.elements
    }

    /// The same, cutting at the other end of the link that closes a cycle.
    pub fn cutting_targets(&self) -> Measure {
        Measure { cuts_target: true, ..self.clone() }
    }

    /// The links in words: `left, right`.
    pub fn link_names(&self, world: &World) -> String {
        let fields = self.fields.iter().map(|field| &*world.field(*field).reference.name);
        let mut names: Vec<&str> = Vec::new();
        for name in fields.chain(self.elements.then_some("array elements")) {
            names.extend(Some(name).filter(|name| !names.contains(name)));
        }
        names.join(", ")
    }

    pub fn links(&self) -> Links {
        Links(self.regions().collect())
    }

    pub(crate) fn has(&self, slot: Slot) -> bool {
        match slot {
            Slot::Field(field) => self.fields.contains(&field),
            _ => self.elements && matches!(slot, Slot::Opened | Slot::Rest),
        }
    }

    pub(crate) fn regions(&self) -> impl Iterator<Item = Region> {
        let elements = self.elements.then_some(Region::Elements(Kind::Reference));
        self.fields.iter().copied().map(Region::Field).chain(elements)
    }

    /// The slot that names an upper bound on the size of an input.
    pub(crate) fn input_slot(&self) -> Slot {
        if self.needs_trees() { Slot::Nodes } else { Slot::Depth }
    }
}

/// Whether objects of `class` have the field, or with `or_subtypes` whether some below it may.
pub(crate) fn has_field(world: &World, class: &str, field: FieldId, or_subtypes: bool) -> bool {
    let classes = world.classes;
    let owner = &classes.class(field.class).name;
    let is_interface = classes.find(class).is_none_or(|id| classes.class(id).access.is_interface());
    let has_final_class = class.starts_with('[') || class == crate::types::STRING;
    classes.is_subtype(class, owner) == Some(true)
        || or_subtypes
            && !has_final_class
            && (is_interface
                || classes.is_subtype(owner, class) != Some(false)
                || classes.is_subtype(class, owner).is_none())
}

/// The reference fields that loops and recursions read, with the types that they find there.
#[derive(Clone, Default)]
pub(crate) struct Walked {
    pub by_loop: BTreeMap<Site, BTreeSet<FieldId>>,
    pub types: BTreeMap<FieldId, Types>,
    pub reads_arrays: bool,
    /// Those that they read from more objects than one input.
    pub of_many: BTreeSet<FieldId>,
}

/// The measures under which the loop or recursion at `site` may make progress, likeliest first.
pub(crate) fn measures_for(world: &World, walked: &Walked, site: Site) -> Vec<Measure> {
    let everywhere = walked.types.keys().copied().collect();
    let read = walked.by_loop.get(&site).unwrap_or(&everywhere);
    let declared = recursive_fields(world, walked, read, false);
    let any = recursive_fields(world, walked, read, true);
    let plain = |fields: &BTreeSet<FieldId>, sizing| Measure {
        fields: fields.clone(),
        elements: false,
        sizing,
        cuts_target: false,
    };
    let mut measures = Vec::new();
    for fields in [&declared, &any] {
        // Depth asks less of an input than a count of nodes, but a whole program has no such input.
        if fields.len() > 1 && !world.is_whole_program() {
            measures.push(plain(fields, Sizing::Depth));
        }
        measures.push(plain(fields, Sizing::Nodes));
        if (2..=MOST_SINGLES).contains(&fields.len()) {
            measures
                .extend(fields.iter().map(|field| plain(&BTreeSet::from([*field]), Sizing::Nodes)));
            measures.extend(fields.iter().map(|field| plain(fields, Sizing::Leaning(*field))));
        }
        if walked.reads_arrays {
            let sizing = if world.is_whole_program() { Sizing::Nodes } else { Sizing::Depth };
            measures.push(Measure { elements: true, ..plain(fields, sizing) });
        }
    }
    let mut distinct: Vec<Measure> = Vec::new();
    for measure in measures {
        if !measure.fields.is_empty() && !distinct.contains(&measure) {
            distinct.push(measure);
        }
    }
    distinct
}

pub(crate) fn chains(world: &World, walked: &Walked) -> Vec<Measure> {
    let alone = walked
        .types
        .keys()
        .map(|own| recursive_fields(world, walked, &BTreeSet::from([*own]), false));
    let chain =
        |fields| Measure { fields, elements: false, sizing: Sizing::Nodes, cuts_target: false };
    let all = Vec::from_iter(alone.filter(|own| !own.is_empty()).map(chain));
    if all.len() < MOST_SINGLES { all } else { Vec::new() }
}

/// Those of `fields` that lie on or between cycles of types. With `through_any`, a field of type
/// `Object` may lead to anything.
fn recursive_fields(
    world: &World,
    walked: &Walked,
    fields: &BTreeSet<FieldId>,
    through_any: bool,
) -> BTreeSet<FieldId> {
    let leads_to = |from: &FieldId, to: &FieldId| {
        let Some(types) = walked.types.get(from) else { return false };
        let is_open = matches!(types, Types::Below(_));
        let is_vague =
            |class: &str| is_open && (class == OBJECT || world.classes.find(class).is_none());
        types
            .names()
            .iter()
            .any(|class| (through_any || !is_vague(class)) && has_field(world, class, *to, is_open))
    };
    let mut kept = fields.clone();
    loop {
        let stays = |f: &&FieldId| {
            kept.iter().any(|g| leads_to(f, g)) && kept.iter().any(|g| leads_to(g, f))
        };
        let staying: BTreeSet<FieldId> = kept.iter().filter(stays).copied().collect();
        if staying.len() == kept.len() {
            return kept;
        }
        kept = staying;
    }
}
