//! What a call can run.

use bytebound_frontend::class::{MethodRef, Name};
use bytebound_frontend::{Classes, Lookup, MethodId};
use serde::{Deserialize, Serialize};

use crate::lambda::Lambda;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Code<'a> {
    Method(MethodId),
    /// A method in view, at a call that may also run code that is not. Whatever is assumed of the
    /// end of that code covers this method's too.
    Beside(MethodId),
    #[serde(skip)]
    Lambda(Lambda<'a>),
    /// Whatever this absent class has under the method's name.
    Absent(Name),
    /// The same, or one of many overrides, which are assumed to keep its contract.
    Overridden(Name),
    /// This method, or a client's override, which is assumed to behave like it.
    Overridable(MethodId),
    /// Any of more than so many methods. They are not analysed, and may do anything.
    Countless(usize),
    /// Something that cannot be named, such as a client's override.
    Open,
}

impl<'a> Code<'a> {
    pub(crate) fn method(&self) -> Option<MethodId> {
        match self {
            Code::Method(id) | Code::Beside(id) | Code::Overridable(id) => Some(*id),
            _ => None,
        }
    }

    pub(crate) fn of(lookup: Lookup, classes: &Classes) -> Code<'a> {
        match lookup {
            Lookup::Found(id) if classes.has_rules(id) => Code::Method(id),
            Lookup::Found(id) => Code::Absent(classes.method(id).reference.class.clone()),
            Lookup::Outside(class) => Code::Absent(class),
            Lookup::Missing => Code::Open,
        }
    }
}

/// A virtual call on an object of a class or any below it.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Query {
    pub class: Name,
    pub method: MethodRef,
    pub is_trusted: bool,
    pub is_optimistic: bool,
}
