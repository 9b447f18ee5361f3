//! The classes that an object may have.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use bytebound_frontend::Classes;
use bytebound_frontend::class::Name;
use serde::{Deserialize, Serialize};

/// Beyond this many, a set of classes gives way to their common superclass.
const MOST_CLASSES: usize = 24;

pub(crate) const OBJECT: &str = "java/lang/Object";
pub(crate) const STRING: &str = "java/lang/String";
pub(crate) const THROWABLE: &str = "java/lang/Throwable";

const BOXES: [&str; 8] =
    ["Boolean", "Byte", "Character", "Short", "Integer", "Long", "Float", "Double"];

pub(crate) fn is_box(class: &str) -> bool {
    class.strip_prefix("java/lang/").is_some_and(|name| BOXES.contains(&name))
}

#[derive(Clone, Debug, Eq, Serialize, Deserialize)]
pub(crate) enum Types {
    /// Exactly one of these, which are sorted. If there is none, there is no such object.
    OneOf(Arc<[Name]>),
    /// This type or any subtype, in view or not.
    Below(Name),
}

/// Most that are equal are copies, whose names need not be read.
impl PartialEq for Types {
    fn eq(&self, other: &Types) -> bool {
        match (self, other) {
            (Types::OneOf(own), Types::OneOf(other)) => Arc::ptr_eq(own, other) || own == other,
            (Types::Below(own), Types::Below(other)) => Arc::ptr_eq(own, other) || own == other,
            _ => false,
        }
    }
}

impl Hash for Types {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (std::mem::discriminant(self), self.names()).hash(hasher);
    }
}

impl Types {
    pub(crate) fn exactly(class: impl Into<Name>) -> Types {
        Types::OneOf(Arc::new([class.into()]))
    }

    pub(crate) fn none() -> Types {
        Types::OneOf(Arc::new([]))
    }

    pub(crate) fn is_empty(&self) -> bool {
        matches!(self, Types::OneOf(classes) if classes.is_empty())
    }

    /// Types of which the object has at least one.
    pub(crate) fn names(&self) -> &[Name] {
        match self {
            Types::OneOf(classes) => classes,
            Types::Below(class) => std::slice::from_ref(class),
        }
    }

    pub(crate) fn join(&self, other: &Types, classes: &Classes) -> Types {
        if self == other || other.is_empty() {
            return self.clone();
        }
        let mut all: Vec<Name> = self.names().iter().chain(other.names()).cloned().collect();
        all.sort();
        all.dedup();
        if matches!((self, other), (Types::OneOf(_), Types::OneOf(_))) && all.len() <= MOST_CLASSES
        {
            return Types::OneOf(all.into());
        }
        let covers = |top: &&Name| all.iter().all(|c| classes.is_subtype(c, top) == Some(true));
        let parent = |class: &&Name| classes.class(classes.find(class)?).superclass.as_ref();
        let ancestors = std::iter::successors(all.first(), parent).take(MOST_CLASSES);
        Types::Below(all.iter().chain(ancestors).find(covers).map_or(OBJECT.into(), Name::clone))
    }

    /// Those that are, or that are not, instances of `class`.
    pub(crate) fn filter(&self, class: &Name, is_instance: bool, classes: &Classes) -> Types {
        let fits = |own: &Name| classes.is_subtype(own, class);
        match self {
            Types::OneOf(all) => Types::OneOf(
                all.iter().filter(|own| fits(own) != Some(!is_instance)).cloned().collect(),
            ),
            Types::Below(own) => match (fits(own) == Some(true), is_instance) {
                (true, false) => Types::none(),
                (false, true) => Types::Below(class.clone()),
                _ => self.clone(),
            },
        }
    }

    /// Whether one object can have both. Two open types always may, by way of an interface.
    pub(crate) fn overlaps(&self, other: &Types, classes: &Classes) -> bool {
        match (self, other) {
            (Types::OneOf(mine), Types::OneOf(theirs)) => mine.iter().any(|c| theirs.contains(c)),
            (Types::OneOf(_), Types::Below(top)) => !self.filter(top, true, classes).is_empty(),
            (Types::Below(_), Types::OneOf(_)) => other.overlaps(self, classes),
            (Types::Below(_), Types::Below(_)) => true,
        }
    }
}
