//! Who can call the methods of an object, and who can touch its fields.

use std::collections::BTreeSet;

use bytebound_frontend::rules::{Constant, Dispatch, Effect, Handle};
use bytebound_frontend::{ClassId, Classes, Lookup, MethodId, Reference, Sort};

use super::sources::{Use, Uses};
use crate::members::{FieldId, is_marked};
use crate::world::World;

pub(super) const CONSTRUCTOR: &str = "<init>";

/// Why a field is not the object's own, as the end of a sentence that starts with its name.
pub(super) type Doubt = String;

/// The code of all methods that can name a private member of `class`.
fn nest(classes: &Classes, class: ClassId) -> Option<Vec<ClassId>> {
    let own = classes.class(class);
    let host = classes.find(own.nest_host.as_ref().unwrap_or(&own.name))?;
    let members = classes.class(host).nest_members.iter().map(|name| classes.find(name));
    let all: BTreeSet<ClassId> = members.chain([Some(host), Some(class)]).collect::<Option<_>>()?;
    Some(all.into_iter().collect())
}

fn code_of<'a>(classes: &'a Classes, owners: &[ClassId]) -> Option<Vec<Uses<'a>>> {
    let has_code = |id: &MethodId| {
        let access = classes.method(*id).access;
        !access.is_abstract() && !access.is_native()
    };
    let methods = owners.iter().flat_map(|owner| classes.methods_of(*owner)).filter(has_code);
    methods.map(|method| Uses::of(classes, method)).collect()
}

/// The code that can see the private members of a class and its superclasses.
pub(super) struct Insiders<'a> {
    pub world: &'a World<'a>,
    pub class: ClassId,
    pub lineage: Vec<ClassId>,
    pub code: Vec<Uses<'a>>,
    owners: Vec<ClassId>,
}

impl<'a> Insiders<'a> {
    /// None if some of that code is absent or cannot be read.
    pub(super) fn of(world: &'a World<'a>, class: ClassId) -> Option<Insiders<'a>> {
        let classes = world.classes;
        let lineage: Vec<ClassId> = classes.lineage(classes.name(class)).collect();
        let mut owners = Vec::new();
        for mate in
            lineage.iter().map(|own| nest(classes, *own)).collect::<Option<Vec<_>>>()?.concat()
        {
            owners.extend(Some(mate).filter(|mate| !owners.contains(mate)));
        }
        let code = code_of(classes, &owners)?;
        Some(Insiders { world, class, lineage, code, owners })
    }

    pub(super) fn is_own(&self, method: MethodId) -> bool {
        self.lineage.contains(&self.world.classes.owner(method))
    }

    /// The constructors and methods that anything but another of them can call on an object of
    /// exactly this class.
    pub(super) fn operations(&self) -> Vec<MethodId> {
        let (classes, opened) = (self.world.classes, self.opened());
        let is_operation = |id: &MethodId| {
            let method = classes.method(*id);
            let is_visible = !method.access.is_private();
            match &*method.reference.name {
                _ if method.access.is_static() => false,
                CONSTRUCTOR => {
                    classes.owner(*id) == self.class && (is_visible || opened.contains(id))
                }
                _ => {
                    let runs = || classes.select(classes.name(self.class), &method.reference);
                    opened.contains(id) || is_visible && runs() == Lookup::Found(*id)
                }
            }
        };
        let own = self.code.iter().map(|uses| uses.method).filter(|id| self.is_own(*id));
        own.filter(is_operation).collect()
    }

    /// The methods that are named without dispatch, other than by a call on `this`.
    pub(super) fn opened(&self) -> BTreeSet<MethodId> {
        let (classes, mut opened) = (self.world.classes, BTreeSet::new());
        for uses in &self.code {
            for one in &uses.all {
                let called = match &one.statement.effect {
                    Effect::Invoke { dispatch, method, .. } => {
                        let is_inner = self.is_own(uses.method)
                            && (*dispatch == Dispatch::Static || uses.is_this(&one.operands[0]));
                        // A subclass that calls `super` has an object of another class.
                        let is_heir = *dispatch == Dispatch::Special
                            && &*method.name != CONSTRUCTOR
                            && !self.is_own(uses.method)
                            && uses.is_this(&one.operands[0]);
                        (!is_inner && !is_heir).then_some((*dispatch, method))
                    }
                    _ => None,
                };
                let handled = handles(one).filter_map(|handle| match handle {
                    Handle::Method(dispatch, method) => Some((*dispatch, method)),
                    Handle::Field(_) => None,
                });
                for (dispatch, method) in called.into_iter().chain(handled) {
                    if let Lookup::Found(id) = classes.resolve_method(method)
                        && (dispatch == Dispatch::Special || classes.method(id).access.is_private())
                    {
                        opened.insert(id);
                    }
                }
            }
        }
        opened
    }

    /// The code outside the nest that names a field. Without `surveys`, that is not looked for.
    pub(super) fn outsiders(&self, id: FieldId, surveys: bool) -> Result<Vec<Uses<'a>>, Doubt> {
        let (classes, field) = (self.world.classes, self.world.field(id));
        let (owner, access) = (classes.class(id.class), field.access);
        let is_inherited = access.is_protected() && !owner.access.is_final();
        let is_seen = access.is_public() || is_inherited && owner.access.is_public();
        if is_marked(field, owner) {
            return Err("has an annotation, so a framework may set it".into());
        }
        if access.is_private() && self.owners.contains(&id.class) {
            return Ok(Vec::new());
        }
        if !surveys || is_seen && self.world.has_clients {
            let hint = "make it private, or pass `--world closed` if all code is in view";
            return Err(format!("can be reached by any client: {hint}"));
        }
        let (name, descriptor) = (&*field.reference.name, &*field.reference.ty.descriptor());
        let named = |class: &ClassId| Reference {
            sort: Sort::Field,
            class: classes.name(*class),
            name,
            descriptor,
        };
        let wanted = classes.subclasses(&owner.name).iter().map(named).collect();
        let mut users = classes.referrers(Sort::Field, &wanted);
        users.retain(|user| !self.owners.contains(user));
        code_of(classes, &users).ok_or_else(|| "is used by code that cannot be read".into())
    }
}

/// The method handles that a statement makes.
pub(super) fn handles<'a>(one: &Use<'a>) -> impl Iterator<Item = &'a Handle> + use<'a> {
    let constants = match &one.statement.effect {
        Effect::Constant(constant) => std::slice::from_ref(constant),
        Effect::InvokeDynamic { site, .. } => &site.arguments[..],
        _ => &[],
    };
    constants.iter().filter_map(|constant| match constant {
        Constant::MethodHandle(handle) => Some(handle),
        _ => None,
    })
}
