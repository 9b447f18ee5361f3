//! Lambdas and method references, whose objects have a class that stands for the site that made them.

use bytebound_frontend::class::{MethodRef, Type};
use bytebound_frontend::rules::{Constant, Dispatch, DynamicSite, Effect, Handle};
use bytebound_frontend::{ClassId, Classes, MethodId};

use super::dispatch::{Code, codes};
use crate::world::{World, effects_of};

pub(super) const LAMBDA_FACTORY: &str = "java/lang/invoke/LambdaMetafactory";
/// No real class has this in its name.
const LAMBDA_MARK: &str = ";lambda;";

/// A site that makes a lambda or a method reference.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Lambda<'a> {
    pub creator: MethodId,
    pub site: &'a DynamicSite,
    pub dispatch: Dispatch,
    pub body: &'a MethodRef,
}

impl<'a> Lambda<'a> {
    pub(super) fn at(
        world: &World,
        creator: MethodId,
        site: &'a DynamicSite,
    ) -> Option<Lambda<'a>> {
        let Constant::MethodHandle(Handle::Method(dispatch, body)) = site.arguments.get(1)? else {
            return None;
        };
        // A call through a handle can be the first use of another class, which initialises it.
        let is_initialised = !world.is_whole_program()
            || body.class == world.classes.method(creator).reference.class;
        (&*site.bootstrap.class == LAMBDA_FACTORY && is_initialised).then_some(Lambda {
            creator,
            site,
            dispatch: *dispatch,
            body,
        })
    }

    /// A name for the class of the site's objects, from which the site can be found again.
    pub(super) fn class_of(world: &World, creator: MethodId, site: &DynamicSite) -> Option<String> {
        Lambda::at(world, creator, site)?;
        let is_it = |effect: &Effect| matches!(effect, Effect::InvokeDynamic { site: own, .. } if **own == *site);
        let class = &world.classes.method(creator).reference.class;
        let method =
            world.classes.methods_of(world.classes.find(class)?).position(|id| id == creator)?;
        Some(format!("{class}{LAMBDA_MARK}{method};{}", world.effects(creator).position(is_it)?))
    }

    /// The method of its interface.
    pub(super) fn implemented(&self) -> Option<MethodRef> {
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

    pub(super) fn named(world: &World<'a>, class: &str) -> Option<Lambda<'a>> {
        let (owner, place) = class.split_once(LAMBDA_MARK)?;
        let (method, effect) = place.split_once(';')?;
        let creator =
            world.classes.methods_of(world.classes.find(owner)?).nth(method.parse().ok()?)?;
        match world.effects(creator).nth(effect.parse().ok()?)? {
            Effect::InvokeDynamic { site, .. } => Lambda::at(world, creator, site),
            _ => None,
        }
    }

    pub(super) fn implements(&self, method: &MethodRef) -> bool {
        let descriptor = &method.signature.descriptor;
        self.site.name == method.name
            && matches!(self.site.arguments.first(), Some(Constant::MethodType(own)) if own.descriptor == *descriptor)
    }

    /// What its body can run.
    pub(super) fn codes(&self, world: &World<'a>) -> Vec<Code<'a>> {
        codes(world, self.creator, self.dispatch, self.body)
    }
}

/// Whether a class in view is there to be called back: a lambda's, or one that does a lambda's job.
pub(super) fn is_function(world: &World, class: &str) -> bool {
    const FUNCTIONS: [&str; 4] = [
        "java/util/function/",
        "java/lang/Runnable",
        "java/util/Comparator",
        "java/util/concurrent/Callable",
    ];
    let is_one = |class: &bytebound_frontend::Class| {
        class.nesting.as_ref().is_some_and(|nesting| nesting.outer.is_none())
            || class
                .interfaces
                .iter()
                .any(|own| FUNCTIONS.iter().any(|start| own.starts_with(start)))
    };
    class.contains(LAMBDA_MARK)
        || world.classes.find(class).is_some_and(|id| is_one(world.classes.class(id)))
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
