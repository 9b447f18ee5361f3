//! Which links the objects of some types have.

use std::collections::BTreeSet;
use std::rc::Rc;

use bytebound_frontend::class::Type;
use rustc_hash::FxHashMap;

use crate::measure::{Measure, has_field};
use crate::slot::Slot;
use crate::types::Types;
use crate::world::World;

/// The links that objects of some types have.
pub(super) struct Layout {
    pub possible: Vec<Slot>,
    pub certain: Vec<Slot>,
    /// Whether every such object has some link.
    pub is_linked: bool,
}

/// The measures of one exploration.
pub(crate) struct Measures<'m> {
    pub all: &'m [Measure],
    layouts: FxHashMap<(usize, Types), Rc<Layout>>,
}

impl<'m> Measures<'m> {
    pub(crate) fn new(all: &'m [Measure]) -> Measures<'m> {
        Measures { all, layouts: FxHashMap::default() }
    }

    pub(crate) fn is_link(&self, slot: Slot) -> bool {
        self.all.iter().any(|measure| measure.has(slot))
    }

    pub(crate) fn follows_elements(&self) -> bool {
        self.is_link(Slot::Opened)
    }

    pub(super) fn layout(&mut self, world: &World, k: usize, types: &Types) -> Rc<Layout> {
        let measure = &self.all[k];
        let layout = || {
            let per_class = |class: &str| -> [Vec<Slot>; 2] {
                let is_open = matches!(types, Types::Below(_));
                let fields = |certain: bool| {
                    let fields = measure.fields.iter().copied();
                    fields
                        .filter(move |field| has_field(world, class, *field, is_open && !certain))
                        .map(Slot::Field)
                };
                let is_array = matches!(Type::element_of(class), Some(Type::Reference(_)));
                let may_be_array = is_array
                    || is_open && world.classes.find(class).is_none() && !class.starts_with('[');
                let cells = |has: bool| {
                    [Slot::Opened, Slot::Rest].into_iter().filter(move |_| has && measure.elements)
                };
                [
                    fields(false).chain(cells(may_be_array)).collect(),
                    fields(true).chain(cells(is_array)).collect(),
                ]
            };
            let all: Vec<[Vec<Slot>; 2]> =
                types.names().iter().map(|class| per_class(class)).collect();
            let possible: BTreeSet<Slot> =
                all.iter().flat_map(|[possible, _]| possible).copied().collect();
            let everywhere = |slot: &Slot| all.iter().all(|[_, certain]| certain.contains(slot));
            Rc::new(Layout {
                certain: possible.iter().copied().filter(everywhere).collect(),
                possible: possible.into_iter().collect(),
                is_linked: all.iter().all(|[_, certain]| !certain.is_empty()),
            })
        };
        self.layouts.entry((k, types.clone())).or_insert_with(layout).clone()
    }
}
