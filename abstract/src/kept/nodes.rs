//! Whether a chain of nodes belongs to one object.
//!
//! It does if links are written only by the class's own code and by a node's constructor, and if
//! that code can come by a node only by making it, or by starting from a field of `this`. Others
//! may then read the nodes, as an iterator does, but can never hand one back.

use bytebound_frontend::ClassId;
use bytebound_frontend::class::{Name, Type};
use bytebound_frontend::rules::{Effect, Test};
use bytebound_frontend::{Lookup, MethodId};

use super::access::{CONSTRUCTOR, Doubt};
use super::fields::Fields;
use super::sources::{Use, Uses};
use crate::members::{FieldId, instance_fields};
use crate::types::OBJECT;
use crate::world::World;

/// The fields of a class that lead to its own kind. The likeliest successor comes first.
pub(super) fn links_of(world: &World, node: ClassId) -> Vec<FieldId> {
    let (classes, class) = (world.classes, world.classes.class(node));
    let is_plain = class.superclass.as_deref() == Some(OBJECT)
        && classes.subclasses(&class.name).len() == 1
        && class.interfaces.is_empty();
    let is_link = |id: &FieldId| is_plain && is_node(&world.field(*id).reference.ty, &class.name);
    let mut links: Vec<FieldId> = instance_fields(classes, &class.name).filter(is_link).collect();
    links.sort_by_key(|id| &*world.field(*id).reference.name != "next");
    links
}

fn is_node(ty: &Type, node: &str) -> bool {
    matches!(ty, Type::Reference(class) if &**class == node)
}

/// Whether it is a node, or an array of them.
fn has_nodes(class: &str, node: &str) -> bool {
    class == node || class.trim_start_matches('[') == format!("L{node};")
}

impl Fields<'_, '_> {
    /// `roots` are the object's confined fields that hold nodes.
    pub(super) fn owns_nodes(
        &self,
        node: &Name,
        links: &[FieldId],
        roots: &[FieldId],
    ) -> Result<(), Doubt> {
        let (insiders, classes) = (self.insiders, self.insiders.world.classes);
        let opened = insiders.opened();
        // The inherited code also runs on objects of other subclasses.
        for root in roots {
            let sets = |uses: &&Uses| uses.all.iter().any(|one| self.writes(one, *root));
            if let Some(uses) =
                self.users(*root).filter(sets).find(|own| !insiders.is_own(own.method))
            {
                return Err(self.doubt("may get the nodes of another object in", uses));
            }
        }
        for uses in links.iter().flat_map(|link| self.users(*link)) {
            let method = classes.method(uses.method);
            let is_own = insiders.is_own(uses.method);
            let builds = method.reference.class == *node && &*method.reference.name == CONSTRUCTOR;
            let relinks = |one: &Use| {
                links.iter().any(|link| self.writes(one, *link))
                    && !(builds && uses.is_this(&one.operands[0]))
            };
            if !is_own && uses.all.iter().any(relinks) {
                return Err(self.doubt("has nodes that are relinked by", uses));
            }
            let is_given = method.reference.signature.params.iter().any(|ty| mentions(ty, node))
                && (!method.access.is_private() || opened.contains(&uses.method));
            let finds = |one: &Use| self.finds_foreign(uses, one, node, &[links, roots]);
            let is_suspect = is_own || builds;
            if is_own && is_given
                || is_suspect && (self.casts(uses.method, node) || uses.all.iter().any(finds))
            {
                return Err(self.doubt("may get the nodes of another object in", uses));
            }
        }
        Ok(())
    }

    fn casts(&self, method: MethodId, node: &str) -> bool {
        let rules = self.insiders.world.classes.rules(method);
        let rules = rules.into_iter().flat_map(|all| &all.procedures).flat_map(|own| &own.rules);
        let mut tests = rules.flat_map(|rule| &rule.guard);
        tests.any(|test| matches!(test, Test::InstanceOf { class, .. } if has_nodes(class, node)))
    }

    fn finds_foreign(
        &self,
        uses: &Uses,
        one: &Use,
        node: &str,
        [links, roots]: &[&[FieldId]; 2],
    ) -> bool {
        let world = self.insiders.world;
        match &one.statement.effect {
            Effect::GetField { field, .. } if mentions(&field.ty, node) => {
                let is_root = |id: &FieldId| {
                    roots.contains(id)
                        && self.insiders.is_own(uses.method)
                        && uses.is_this(&one.operands[0])
                };
                !world.field_id(field).is_some_and(|id| links.contains(&id) || is_root(&id))
            }
            Effect::NewArray { class, .. } => has_nodes(class, node),
            Effect::Invoke { method, .. } => {
                let is_inner = match world.classes.resolve_method(method) {
                    Lookup::Found(id) if self.insiders.is_own(id) => {
                        let access = world.classes.method(id).access;
                        access.is_static()
                            || (access.is_private() || access.is_final())
                                && uses.is_this(&one.operands[0])
                    }
                    _ => false,
                };
                method.signature.result.as_ref().is_some_and(|ty| mentions(ty, node)) && !is_inner
            }
            _ => false,
        }
    }
}

fn mentions(ty: &Type, node: &str) -> bool {
    matches!(ty, Type::Reference(class) if has_nodes(class, node))
}
