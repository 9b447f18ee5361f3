//! What a caller of the method can write.
//!
//! The caller of a public method of a public class may be anywhere, so it has only what is public.
//! The caller of any other is in the method's package, and has what is not private there.

use std::sync::Arc;

use bytebound_frontend::class::{FieldRef, MethodRef, Name, OBJECT, Signature, Type};
use bytebound_frontend::{Access, Class, ClassId, Classes, Lookup, MethodId};

use crate::input::{ITERATOR, unboxed_type};
use crate::machine::{LIST, MODELLED, STRING};

/// The most ways that are tried to make a value of one type.
const MAX_MAKERS: usize = 6;
const MAX_FIELDS: usize = 6;
/// The most classes that are looked at for them.
const MAX_CLASSES: usize = 24;
const MAX_NESTING: usize = 16;

/// A way to make a reference.
#[derive(Clone, Debug)]
pub enum Maker {
    Null,
    String,
    Boxed(Type),
    Array(Type),
    List,
    Iterator,
    /// A constructor of the JDK that has a model.
    Modelled(MethodRef),
    Constant(FieldRef),
    /// With the fields that the caller may then assign.
    Constructor(MethodRef, Vec<FieldRef>),
}

pub struct Caller<'a> {
    classes: &'a Classes,
    /// The package that it is in, if that is known.
    package: Option<&'a str>,
}

impl<'a> Caller<'a> {
    /// `None` if no source outside the method's own class can call it.
    pub fn of(classes: &'a Classes, id: MethodId) -> Option<Caller<'a>> {
        let (class, method) = (classes.class(classes.owner(id)), classes.method(id));
        let can_call =
            |caller: &Caller<'a>| caller.can_name(class) && caller.can_use(class, method.access);
        let is_constructor = &*method.reference.name == "<init>";
        if &*method.reference.name == "<clinit>" || is_constructor && !can_be_constructed(class) {
            return None;
        }
        [None, Some(class.package())]
            .into_iter()
            .map(|package| Caller { classes, package })
            .find(can_call)
    }

    fn can_use(&self, owner: &Class, access: Access) -> bool {
        !access.is_synthetic()
            && (access.is_public() || !access.is_private() && self.package == Some(owner.package()))
    }

    fn can_name(&self, class: &'a Class) -> bool {
        let mut class = class;
        // Only bad input has classes that enclose one another, or nests them deeper.
        for _ in 0..MAX_NESTING {
            let Some(nesting) = &class.nesting else { return self.can_use(class, class.access) };
            match nesting.outer.as_ref().and_then(|outer| self.classes.find(outer)) {
                Some(outer) if self.can_use(class, nesting.access) => {
                    class = self.classes.class(outer)
                }
                _ => break,
            }
        }
        false
    }

    /// The ways to make an object on which a call runs `method`.
    pub fn receivers(&self, method: MethodId) -> Vec<Maker> {
        let reference = &self.classes.method(method).reference;
        self.instances(&reference.class, |class| {
            self.classes.select(class, reference) == Lookup::Found(method)
        })
    }

    /// The ways to make a value of a reference type, the most promising first.
    pub fn makers(&self, class: &Name) -> Vec<Maker> {
        let mut makers = match (Type::element_of(class), unboxed_type(class), &**class) {
            (Some(element), ..) => vec![Maker::Array(element)],
            (_, Some(ty), _) => vec![Maker::Boxed(ty)],
            (.., STRING | "java/lang/CharSequence") => vec![Maker::String],
            (.., "java/lang/Number") => vec![Maker::Boxed(Type::Int)],
            (.., OBJECT | "java/lang/Comparable") => vec![Maker::String, Maker::Boxed(Type::Int)],
            _ => modelled(class).chain(self.instances(class, |_| true)).collect(),
        };
        makers.push(Maker::Null);
        makers
    }

    fn instances(&self, name: &str, accepts: impl Fn(&str) -> bool) -> Vec<Maker> {
        let own = self.classes.find(name);
        let below = self.classes.subclasses(name).iter().copied().filter(|&id| Some(id) != own);
        let usable = own
            .into_iter()
            .chain(below)
            .take(MAX_CLASSES)
            .filter(|&id| self.can_name(self.classes.class(id)));
        let usable = usable.filter(|&id| accepts(&self.classes.class(id).name));
        usable
            .flat_map(|id| self.constructors(id).chain(self.constants(id)))
            .take(MAX_MAKERS)
            .collect()
    }

    fn constructors(&self, id: ClassId) -> impl Iterator<Item = Maker> {
        let class = self.classes.class(id);
        let assignable = class.fields.iter().filter(|field| {
            !field.access.is_static()
                && !field.access.is_final()
                && self.can_use(class, field.access)
        });
        let fields: Vec<_> =
            assignable.map(|field| field.reference.clone()).take(MAX_FIELDS).collect();
        let mut constructors: Vec<_> = (class.methods.iter())
            .filter(|own| {
                &*own.reference.name == "<init>"
                    && self.can_use(class, own.access)
                    && can_be_constructed(class)
            })
            .map(|own| &own.reference)
            .collect();
        constructors.sort_by_key(|own| own.signature.params.len());
        constructors.into_iter().map(move |own| Maker::Constructor(own.clone(), fields.clone()))
    }

    /// The constants that a class has of its own type, if no subclass could stand behind them.
    fn constants(&self, id: ClassId) -> impl Iterator<Item = Maker> {
        let class = self.classes.class(id);
        let is_exact = class.access.is_final() && !self.classes.is_whole_program();
        let constants = class.fields.iter().filter(move |field| {
            let is_constant = field.access.is_static() && field.access.is_final();
            is_exact
                && is_constant
                && self.can_use(class, field.access)
                && field.reference.ty == Type::Reference(class.name.clone())
        });
        constants.map(|field| Maker::Constant(field.reference.clone()))
    }
}

/// The plainest way to make a `class` from the JDK's own classes.
fn modelled(class: &str) -> impl Iterator<Item = Maker> {
    let maker = MODELLED.iter().find(|own| own.is_a(class)).and_then(|own| match own.constructor {
        Some(descriptor) => {
            let signature = Arc::new(Signature::parse(descriptor)?);
            Some(Maker::Modelled(MethodRef {
                class: own.class.into(),
                name: "<init>".into(),
                signature,
            }))
        }
        None if own.class == LIST => Some(Maker::List),
        None => (class == ITERATOR).then_some(Maker::Iterator),
    });
    maker.into_iter()
}

/// Whether `new` can be written for it with the parameters that its constructors declare.
fn can_be_constructed(class: &Class) -> bool {
    let has_outer_instance =
        class.nesting.as_ref().is_some_and(|nesting| !nesting.access.is_static());
    !class.access.is_abstract() && !class.access.is_enum() && !has_outer_instance
}
