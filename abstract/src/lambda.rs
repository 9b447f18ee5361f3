//! Lambdas and method references, whose objects have a class that stands for the site that made them.

use bytebound_frontend::class::{MethodRef, Name, Type};
use bytebound_frontend::rules::{Constant, Dispatch, DynamicSite, Effect, Handle};
use bytebound_frontend::{ClassId, Classes, MethodId};

use crate::members::effects_of;

pub(crate) const LAMBDA_FACTORY: &str = "java/lang/invoke/LambdaMetafactory";
/// No real class has this in its name.
const LAMBDA_MARK: &str = ";lambda;";

/// A site that makes a lambda or a method reference.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lambda<'a> {
    pub creator: MethodId,
    pub site: &'a DynamicSite,
    pub dispatch: Dispatch,
    pub body: &'a MethodRef,
}

impl<'a> Lambda<'a> {
    pub(crate) fn at(
        classes: &Classes,
        creator: MethodId,
        site: &'a DynamicSite,
    ) -> Option<Lambda<'a>> {
        let Constant::MethodHandle(Handle::Method(dispatch, body)) = site.arguments.get(1)? else {
            return None;
        };
        // A call through a handle can be the first use of another class, which initialises it.
        let is_initialised =
            !classes.is_whole_program() || body.class == classes.method(creator).reference.class;
        (&*site.bootstrap.class == LAMBDA_FACTORY && is_initialised).then_some(Lambda {
            creator,
            site,
            dispatch: *dispatch,
            body,
        })
    }

    /// A name for the class of the site's objects, from which the site can be found again.
    pub(crate) fn class_of(
        classes: &Classes,
        creator: MethodId,
        site: &DynamicSite,
    ) -> Option<String> {
        Lambda::at(classes, creator, site)?;
        let is_it = |effect: &Effect| matches!(effect, Effect::InvokeDynamic { site: own, .. } if **own == *site);
        let class = &classes.method(creator).reference.class;
        let method = classes.methods_of(classes.find(class)?).position(|id| id == creator)?;
        Some(format!(
            "{class}{LAMBDA_MARK}{method};{}",
            effects_of(classes, creator).position(is_it)?
        ))
    }

    /// The method of its interface.
    pub(crate) fn implemented(&self) -> Option<MethodRef> {
        let (Constant::MethodType(signature), Type::Reference(class)) =
            (self.site.arguments.first()?, self.site.signature.result.as_ref()?)
        else {
            return None;
        };
        Some(MethodRef {
            class: class.clone(),
            name: self.site.name.clone(),
            signature: signature.clone(),
        })
    }

    /// How many numbers one call boxes, on the way to its body and back.
    pub(crate) fn boxes(&self) -> u64 {
        let Some(Constant::MethodType(own)) = self.site.arguments.first() else { return 0 };
        let body = &self.body.signature;
        let is_boxed = |(from, to): &(&Type, &Type)| {
            !matches!(from, Type::Reference(_) | Type::Boolean) && matches!(to, Type::Reference(_))
        };
        let params = own.params.iter().rev().zip(body.params.iter().rev());
        params.chain(body.result.iter().zip(&own.result)).filter(is_boxed).count() as u64
    }

    pub(crate) fn named(classes: &'a Classes, class: &str) -> Option<Lambda<'a>> {
        let (owner, place) = class.split_once(LAMBDA_MARK)?;
        let (method, effect) = place.split_once(';')?;
        let creator = classes.methods_of(classes.find(owner)?).nth(method.parse().ok()?)?;
        match effects_of(classes, creator).nth(effect.parse().ok()?)? {
            Effect::InvokeDynamic { site, .. } => Lambda::at(classes, creator, site),
            _ => None,
        }
    }

    pub(crate) fn implements(&self, method: &MethodRef) -> bool {
        let descriptor = &method.signature.descriptor;
        self.site.name == method.name
            && matches!(self.site.arguments.first(), Some(Constant::MethodType(own)) if own.descriptor == *descriptor)
    }
}

pub(crate) fn is_function_type(interface: &str) -> bool {
    const FUNCTIONS: [&str; 4] = [
        "java/util/function/",
        "java/lang/Runnable",
        "java/util/Comparator",
        "java/util/concurrent/Callable",
    ];
    FUNCTIONS.iter().any(|start| interface.starts_with(start))
}

/// Whether a class in view is there to be called back: a lambda's, or one that does a lambda's job.
pub(crate) fn is_function(classes: &Classes, class: &str) -> bool {
    let is_one = |class: &bytebound_frontend::Class| {
        class.nesting.as_ref().is_some_and(|nesting| nesting.outer.is_none())
            || class.interfaces.iter().any(|own| is_function_type(own))
    };
    class.contains(LAMBDA_MARK) || classes.lineage(class).any(|id| is_one(classes.class(id)))
}

/// The name of the class of the lambdas that `site` makes, if it is in a method of `owner`.
pub(crate) fn class_made_by(
    classes: &Classes,
    owner: ClassId,
    site: &DynamicSite,
) -> Option<String> {
    let is_it = |effect: &Effect| matches!(effect, Effect::InvokeDynamic { site: own, .. } if std::ptr::eq(&**own, site));
    let place = |(index, method)| Some((index, effects_of(classes, method).position(is_it)?));
    let has_body =
        matches!(site.arguments.get(1), Some(Constant::MethodHandle(Handle::Method(..))));
    let (method, effect) = classes.methods_of(owner).enumerate().find_map(place)?;
    (has_body && &*site.bootstrap.class == LAMBDA_FACTORY && !classes.is_whole_program())
        .then(|| format!("{}{LAMBDA_MARK}{method};{effect}", classes.class(owner).name))
}

/// The interfaces of the object that an `invokedynamic` makes.
pub(crate) fn interfaces_made(site: &DynamicSite) -> impl Iterator<Item = &Name> {
    // A lambda that is cast to an intersection has the other interfaces as arguments.
    let others = site.arguments.iter().filter_map(|argument| match argument {
        Constant::Class(other) if &*site.bootstrap.name == "altMetafactory" => Some(other),
        _ => None,
    });
    others.chain(site.signature.result.iter().filter_map(class_of))
}

pub(crate) fn class_of(ty: &Type) -> Option<&Name> {
    if let Type::Reference(class) = ty { Some(class) } else { None }
}
