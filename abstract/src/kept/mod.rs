//! The sizes that an object *keeps*: those that nothing but a call of one of its *operations* can change.
//!
//! Between two such calls they stand still, so an invariant and a potential may speak of them. It
//! rests on the standing assumptions: one thread, and no writes by reflection or native code.

mod access;
mod escape;
mod fields;
mod local;
mod nodes;
mod sources;

use std::collections::{BTreeMap, BTreeSet};

use bytebound_frontend::class::{Kind, Name, Type};
use bytebound_frontend::{ClassId, MethodId};

use crate::behaviour::Behaviour;
use crate::flow::Flow;
use crate::heap::Heap;
use crate::lambda::class_of;
use crate::measure::{Measure, Sizing};
use crate::members::{FieldId, instance_fields};
use crate::range::Range;
use crate::size::Size;
use crate::slot::{Region, Slot};
use crate::types::{OBJECT, STRING};
use crate::world::World;
use access::{Doubt, Insiders};
pub(crate) use fields::holds_own_arrays;
use fields::{Fields, may_hold};
pub use local::{Receivers, receivers_in};

/// How many objects of classes in view may lie between an object and one of its sizes.
const DEEPEST: usize = 2;

#[derive(Clone, Debug)]
pub struct Kept {
    /// The objects are of exactly this class.
    pub(crate) class: Name,
    pub sizes: Vec<KeptSize>,
    /// The objects that it owns, each with the exact classes that it may have, if those are known.
    pub(crate) owned: Vec<(Size, Vec<Name>)>,
    /// The operations that return one of those, and so must have replaced it.
    pub(crate) hands_over: Vec<MethodId>,
    /// What its chains of nodes follow.
    link: Option<FieldId>,
    /// The constructors and methods that others can call.
    pub operations: Vec<MethodId>,
    /// For each field that is left out, a sentence that says why.
    pub doubts: Vec<(String, String)>,
    /// Whether an operation is taken not to end in an exception of absent code, an iterator or an element.
    pub spares_throws: bool,
}

#[derive(Clone, Debug)]
pub struct KeptSize {
    pub size: Size,
    /// As a formula writes it.
    pub name: String,
    pub sort: SizeSort,
    pub range: Range,
    /// Of a ring: its two indices and its length. `size` is then that of the first.
    pub(crate) parts: Vec<KeptSize>,
}

impl KeptSize {
    /// How far `end` is ahead of `start` round an array: `end - start`, and `length` more if that is
    /// negative. It is what a circular buffer holds.
    pub fn ring(end: &KeptSize, start: &KeptSize, length: &KeptSize) -> KeptSize {
        KeptSize {
            size: end.size.clone(),
            name: format!("ring({} - {}, {})", end.name, start.name, length.name),
            sort: SizeSort::Ring,
            range: Range::LONG,
            parts: [end, start, length].map(KeptSize::clone).into(),
        }
    }

    /// Whether it is the length of an array or a string, which never changes.
    pub fn is_fixed_length(&self) -> bool {
        self.sort == SizeSort::Length && self.range == Range::LENGTH
    }
}

/// From the cheapest to follow to the dearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SizeSort {
    Number,
    Length,
    /// The nodes of a chain.
    Nodes,
    /// The cells of an array that are neither 0 nor null.
    Count,
    /// See [`KeptSize::ring`].
    Ring,
}

impl Kept {
    /// None if code that can see the class's private members is absent or cannot be read. Without
    /// `surveys`, only private fields are kept, and no other class is searched.
    pub fn of(world: &World, class: ClassId, surveys: bool) -> Option<Kept> {
        let insiders = Insiders::of(world, class)?;
        let mut kept = Kept {
            class: world.classes.name(class).clone(),
            sizes: Vec::new(),
            owned: Vec::new(),
            hands_over: Vec::new(),
            link: None,
            operations: insiders.operations(),
            doubts: Vec::new(),
            spares_throws: false,
        };
        kept.add_fields(&insiders, &Size::of_param(Some(0)), surveys);
        Some(kept)
    }

    /// Whether each operation must show that the objects behind this size are still apart, or acyclic.
    pub fn needs_upkeep(&self, own: &KeptSize) -> bool {
        own.size.slots.len() > 1 + usize::from(own.is_fixed_length())
            || own.parts.iter().any(|part| self.needs_upkeep(part))
    }

    /// Whether a method may write one of the fields that lead to the sizes, other than in a prepaid call.
    pub fn is_written_unpaid(&self, flow: &Flow) -> bool {
        self.regions().any(|region| flow.unpaid_writes.contains(region))
    }

    /// Whether a method that does this may write one of those fields.
    pub fn is_written_by(&self, behaviour: &Behaviour) -> bool {
        let writes = behaviour.all_writes();
        self.regions().any(|region| writes.contains(region))
    }

    /// Whether an operation may write one of those fields in another object than its own.
    pub fn is_written_beside(&self, flow: &Flow) -> bool {
        let Behaviour { writes, param_writes, .. } = &flow.behaviour;
        let is_in_param =
            |region| param_writes.iter().any(|(at, own)| *at > 0 && own.base() == region);
        self.regions().any(|region| writes.contains(region) || is_in_param(region))
    }

    fn regions(&self) -> impl Iterator<Item = Region> {
        let sizes = self.sizes.iter().flat_map(|own| own.parts.iter().chain([own]));
        sizes.flat_map(|own| &own.size.slots).filter_map(|slot| slot.region())
    }

    /// How the operations are to be explored.
    pub fn heap(&self) -> Heap {
        let chains = self.sizes.iter().filter(|own| own.sort == SizeSort::Nodes);
        let acyclic: Vec<Size> = chains.map(|own| own.size.clone()).collect();
        let measure = |link| Measure {
            fields: BTreeSet::from([link]),
            elements: false,
            sizing: Sizing::Nodes,
            cuts_target: false,
        };
        let measures = self.link.filter(|_| !acyclic.is_empty()).map(measure);
        Heap { measures: measures.into_iter().collect(), acyclic: Some(acyclic), ..Heap::default() }
    }

    fn add_fields(&mut self, insiders: &Insiders, owner: &Size, surveys: bool) {
        let world = insiders.world;
        let checked = &if owner.slots.is_empty() { self.operations.clone() } else { Vec::new() };
        let mut fields = Fields { insiders, outsiders: BTreeMap::new(), checked };
        let (mut containers, mut roots) = (BTreeMap::new(), Vec::new());
        let path = |field| owner.then(Slot::Field(field));
        for field in instance_fields(world.classes, world.classes.name(insiders.class)) {
            let confined = insiders.outsiders(field, surveys).and_then(|outsiders| {
                fields.outsiders.insert(field, outsiders);
                fields.confined(field)
            });
            let ty = &world.field(field).reference.ty;
            match (confined, class_of(ty), Range::of(ty, world.wrapping)) {
                (_, None, None) => {}
                (Err(doubt), ..) => self.doubt(world, &path(field), doubt),
                (_, None, Some(range)) => self.add(world, path(field), SizeSort::Number, range),
                (_, Some(class), _) if class.starts_with('[') || &**class == STRING => {
                    let length = path(field).then(Slot::Length);
                    self.add(world, length, SizeSort::Length, Range::LENGTH);
                    containers.extend(counted(class).map(|_| (field, vec![class.clone()])));
                }
                (_, Some(class), _) if is_chain(world, class) => roots.push((field, class)),
                _ => _ = containers.insert(field, fields.made_for(field)),
            }
        }
        let class = world.classes.name(insiders.class);
        if world.classes.is_subtype(class, "java/lang/Cloneable") != Some(false) {
            let shared = std::mem::take(&mut containers).into_keys();
            for field in shared.chain(roots.drain(..).map(|(field, _)| field)) {
                self.doubt(world, &path(field), "would be shared with a clone".into());
            }
        }
        for (field, doubt) in fields.keep_owned(&mut containers) {
            if class_of(&world.field(field).reference.ty).is_some_and(|own| !own.starts_with('[')) {
                self.doubt(world, &path(field), doubt);
            }
        }
        for field in containers.keys() {
            for uses in fields.returning(*field) {
                self.hands_over.push(uses.method);
                self.doubt(world, &path(*field), fields.doubt("may be handed out by", uses));
            }
        }
        let all_made: Vec<Name> = containers.values().flatten().cloned().collect();
        for field in containers.into_keys() {
            // An object may move here from another field.
            let fits = |own: &&Name| may_hold(world, field, own);
            let classes = BTreeSet::from_iter(all_made.iter().filter(fits).cloned());
            self.add_owned(world, path(field), classes.into_iter().collect(), surveys);
        }
        if let Some((_, node)) = roots.first().filter(|_| owner.slots.is_empty()) {
            let own = roots.iter().filter(|(_, class)| class == node).map(|(field, _)| *field);
            self.add_chains(&mut fields, node, &own.collect::<Vec<_>>(), surveys);
        }
    }

    fn add_owned(&mut self, world: &World, path: Size, classes: Vec<Name>, surveys: bool) {
        match &classes[..] {
            [] => {}
            [array] if array.starts_with('[') => {
                if let Some(kind) = counted(array) {
                    self.add(world, path.then(Slot::Count(kind)), SizeSort::Count, Range::LENGTH);
                }
            }
            all if all.iter().all(|class| has_own_length(world, class)) => {
                self.add(world, path.then(Slot::Length), SizeSort::Length, Range::SIZE);
            }
            [class] if path.slots.len() <= DEEPEST => {
                let is_plain = world.absent_superclass(class).is_none_or(|top| &**top == OBJECT);
                let inner = world.classes.find(class).filter(|_| is_plain);
                if let Some(insiders) = inner.and_then(|id| Insiders::of(world, id)) {
                    self.add_fields(&insiders, &path, surveys);
                }
            }
            _ => {}
        }
        self.owned.push((path, classes));
    }

    fn add_chains(&mut self, fields: &mut Fields, node: &Name, roots: &[FieldId], surveys: bool) {
        let (insiders, world) = (fields.insiders, fields.insiders.world);
        let links = world.classes.find(node).map_or(Vec::new(), |id| nodes::links_of(world, id));
        let seen = links.iter().try_for_each(|link| {
            insiders.outsiders(*link, surveys).map(|code| _ = fields.outsiders.insert(*link, code))
        });
        let seen = seen.map_err(|doubt| format!("has nodes whose link {doubt}"));
        let owned = seen.and_then(|()| fields.owns_nodes(node, &links, roots));
        self.link = links.first().copied();
        for root in roots {
            let path = Size::of_param(Some(0)).then(Slot::Field(*root));
            match &owned {
                Ok(()) => self.add(world, path.then(Slot::Depth), SizeSort::Nodes, Range::SIZE),
                Err(doubt) => self.doubt(world, &path, doubt.clone()),
            }
        }
    }

    fn add(&mut self, world: &World, size: Size, sort: SizeSort, range: Range) {
        let name = name_of(world, &size);
        // A field may hide one of a superclass.
        if self.sizes.iter().all(|known| known.name != name) {
            self.sizes.push(KeptSize { size, name, sort, range, parts: Vec::new() });
        }
    }

    fn doubt(&mut self, world: &World, path: &Size, doubt: Doubt) {
        self.doubts.push((name_of(world, path), doubt));
    }
}

fn name_of(world: &World, size: &Size) -> String {
    size.slots.iter().fold("this".to_owned(), |owner, slot| slot.name_in(&owner, world))
}

/// The kind of the cells of an array, if they can be counted.
fn counted(array: &str) -> Option<Kind> {
    Type::element_of(array)
        .map(|ty| ty.kind())
        .filter(|own| !matches!(own, Kind::Float | Kind::Double))
}

fn is_chain(world: &World, class: &str) -> bool {
    world.classes.find(class).is_some_and(|id| !nodes::links_of(world, id).is_empty())
}

/// Whether it is one of the JDK's collections or builders, whose length changes only by a call.
fn has_own_length(world: &World, class: &Name) -> bool {
    let is_collection = class.starts_with("java/util/")
        && !class.ends_with("/WeakHashMap")
        && ["java/util/Collection", "java/util/Map"]
            .iter()
            .any(|top| world.contracts.extends(class, top));
    let is_builder = ["java/lang/StringBuilder", "java/lang/StringBuffer"].contains(&&**class);
    world.classes.find(class).is_none() && (is_collection || is_builder)
}
