//! The nodes of lists and trees: which fields a node owns, and which of them are its links.

use std::rc::Rc;

use bytebound_frontend::Classes;
use bytebound_frontend::class::{FieldRef, Name, Type};

/// Each field is named by the class that declares it.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Layout {
    pub links: Vec<FieldRef>,
    /// With the links.
    pub fields: Vec<FieldRef>,
}

impl Layout {
    /// The layout with these links, of which there is at least one.
    pub fn along(classes: &Classes, mut links: Vec<FieldRef>) -> Rc<Layout> {
        links.sort();
        links.dedup();
        Rc::new(Layout { fields: instance_fields(classes, &links[0].class), links })
    }

    /// The layout whose links are all the self-typed fields of a class.
    fn natural(classes: &Classes, class: &str) -> Option<Rc<Layout>> {
        let links = self_typed_fields(classes, class);
        (!links.is_empty()).then(|| Layout::along(classes, links))
    }

    /// The layout of nodes that no assertion speaks of.
    pub fn inferred(classes: &Classes, class: &str, links_back: bool) -> Option<Rc<Layout>> {
        let doubly = links_back.then(|| Layout::doubly_linked(classes, class)).flatten();
        doubly.or_else(|| Layout::natural(classes, class))
    }

    /// The list that a class with two self-typed fields forms if one of them links back.
    pub fn doubly_linked(classes: &Classes, class: &str) -> Option<Rc<Layout>> {
        let [first, second] = <[FieldRef; 2]>::try_from(self_typed_fields(classes, class)).ok()?;
        // Either direction is sound, and the usual one gives the plainer messages.
        let forward = if first.name.starts_with("prev") { second } else { first };
        Some(Layout::along(classes, vec![forward]))
    }

    /// The field that links back, if a list of these nodes is doubly linked.
    pub fn back_link(&self) -> Option<&FieldRef> {
        let mut others = self.fields.iter().filter(|field| {
            class_of(&field.ty) == Some(self.class())
                && field.class == *self.class()
                && !self.links.contains(field)
        });
        others.next().filter(|_| self.is_list() && others.next().is_none())
    }

    pub fn class(&self) -> &Name {
        &self.links[0].class
    }

    pub fn is_list(&self) -> bool {
        self.links.len() == 1
    }

    pub fn overlaps(&self, other: &Layout) -> bool {
        self.fields.iter().any(|field| other.fields.contains(field))
    }
}

/// Those of the class and then of its superclasses, as far as they are loaded.
pub(crate) fn instance_fields(classes: &Classes, class: &str) -> Vec<FieldRef> {
    let fields = classes.lineage(class).flat_map(|id| &classes.class(id).fields);
    fields.filter(|field| !field.access.is_static()).map(|field| field.reference.clone()).collect()
}

/// The fields whose type is the class that declares them, from the nearest class that has any.
pub(crate) fn self_typed_fields(classes: &Classes, class: &str) -> Vec<FieldRef> {
    let mut fields = instance_fields(classes, class);
    fields.retain(|field| class_of(&field.ty) == Some(&field.class));
    let nearest = fields.first().map(|field| field.class.clone());
    fields.retain(|field| Some(&field.class) == nearest.as_ref());
    fields
}

pub(crate) fn class_of(ty: &Type) -> Option<&Name> {
    if let Type::Reference(class) = ty { Some(class) } else { None }
}
