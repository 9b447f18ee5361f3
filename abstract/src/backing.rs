//! What the JDK's objects are made over: the arrays and collections that they keep, and may write later.
//!
//! A call without a contract is taken to leave alone what the proof reads. The code in view breaks that
//! condition if it has made an object of the call over such a thing, as `IntBuffer.wrap(cells)` does. This
//! finds, for each class of the JDK, what the calls in view give to one that they make. An object that
//! another of its package gives, such as a slice, shares what that has.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_frontend::class::{Kind, MethodRef, Name, Type};
use bytebound_frontend::{Classes, Reference, Sort};

use crate::contracts::{Contracts, Returned};
use crate::lambda::class_of;
use crate::slot::Region;
use crate::types::{OBJECT, STRING};

/// How the names of the JDK's collections, and of their views, end.
const COLLECTING: [&str; 15] = [
    "Collection",
    "Iterable",
    "List",
    "Set",
    "Map",
    "Queue",
    "Deque",
    "Entry",
    "terator",
    "Enumeration",
    "Vector",
    "Stack",
    "table",
    "Dictionary",
    "Properties",
];

#[derive(Default)]
pub(crate) struct Backing(BTreeMap<Name, BTreeSet<Region>>);

fn package(class: &str) -> &str {
    class.rsplit_once('/').map_or("", |(package, _)| package)
}

/// Whether the descriptor of a call shows that it may make an object of the JDK.
fn may_make(call: &Reference) -> bool {
    call.class.starts_with("java/")
        && (call.name == "<init>" || call.descriptor.contains(")Ljava/"))
}

/// The class of the object that a call makes, unless a contract says that it keeps no argument.
fn made_by(method: &MethodRef, classes: &Classes, contracts: &Contracts) -> Option<Name> {
    let contract = contracts.find(&method.class, method, classes);
    contract
        .is_none_or(|own| own.returned == Returned::NonNull || !own.holds.is_empty())
        .then_some(())?;
    let named = contract.and_then(|own| match &own.returned {
        Returned::New(exact) => exact.as_ref(),
        _ => own.result_class.as_ref(),
    });
    let declared = match &*method.name {
        "<init>" => Some(&method.class),
        _ => method.signature.result.as_ref().and_then(class_of),
    };
    named.or(declared).filter(|class| ![OBJECT, STRING].contains(&&***class)).cloned()
}

/// The regions that a write to an argument of this type may hit. What a contract takes as any object is an element.
fn regions_of(class: &Name, has_contract: bool, contracts: &Contracts) -> Vec<Region> {
    let is_collection = |top: &&str| contracts.extends(class, top);
    match Type::element_of(class) {
        Some(element) => vec![Region::Elements(element.kind())],
        None if &**class == OBJECT && !has_contract => {
            [Kind::Int, Kind::Long].map(Region::Elements).into()
        }
        None => Vec::from_iter(
            ["java/util/Collection", "java/util/Map"]
                .iter()
                .any(is_collection)
                .then_some(Region::Contents),
        ),
    }
}

impl Backing {
    pub(crate) fn of(classes: &Classes, contracts: &Contracts) -> Backing {
        let calls = BTreeSet::from_iter(
            classes.references(classes.class_ids(), Sort::Method).filter(may_make),
        );
        let (mut backing, mut derived) = (Backing::default(), BTreeSet::new());
        for method in calls.iter().filter_map(Reference::method) {
            let Some(made) = made_by(&method, classes, contracts) else { continue };
            let params = method.signature.params.iter().filter_map(class_of);
            let is_described = contracts.find(&method.class, &method, classes).is_some();
            // Outside `java.util`, an array or a collection of objects is a list of options or arguments.
            let is_kept = |region: &Region| {
                made.starts_with("java/util/")
                    || !matches!(region, Region::Contents | Region::Elements(Kind::Reference))
            };
            for region in
                params.flat_map(|class| regions_of(class, is_described, contracts)).filter(is_kept)
            {
                backing.0.entry(made.clone()).or_default().insert(region);
            }
            derived
                .extend((package(&method.class) == package(&made)).then_some((method.class, made)));
        }
        while derived.iter().fold(false, |grew, (source, made)| backing.share(source, made) | grew)
        {
        }
        backing
    }

    /// Says whether that is news.
    fn share(&mut self, source: &Name, made: &Name) -> bool {
        let Some(regions) = self.0.get(source).cloned() else { return false };
        let known = self.0.entry(made.clone()).or_default();
        regions.into_iter().fold(false, |grew, region| known.insert(region) | grew)
    }

    /// What an object of this declared class may be made over.
    pub(crate) fn below(&self, class: &str, classes: &Classes) -> BTreeSet<Region> {
        let is_below = |sub: &str, sup: &str| classes.is_subtype(sub, sup) != Some(false);
        let related = self.0.iter().filter(|(made, _)| {
            class != OBJECT
                && package(made) == package(class)
                && (is_below(made, class) || is_below(class, made))
        });
        // The hierarchy of a class without contracts is open, but only a collection shows elements.
        let is_shown = |region: &Region| {
            !matches!(region, Region::Contents | Region::Elements(Kind::Reference))
                || self.0.contains_key(class)
                || COLLECTING.iter().any(|end| class.ends_with(end))
        };
        related.flat_map(|(_, regions)| regions).copied().filter(is_shown).collect()
    }
}
