//! Contracts: what is taken on trust of methods whose code is not in view.

mod parse;

use std::fmt;
use std::sync::OnceLock;

use bytebound_frontend::Classes;
use bytebound_frontend::class::{MethodRef, Name};
use bytebound_polyhedra::Constraint;

const JDK: &str = include_str!("../../contracts/jdk.contracts");

/// The method ends, calls no code in view, and does no more than this says.
#[derive(Clone, Debug, Default)]
pub(crate) struct Contract {
    /// The variables of the constraints below.
    pub quantities: Vec<Quantity>,
    /// Holds whenever the method returns.
    pub requires: Vec<Constraint>,
    /// One of these holds of the result.
    pub ensures: Vec<Vec<Constraint>>,
    /// A class that covers all that it can throw.
    pub throws: Option<Name>,
    /// The arrays whose elements it writes.
    pub writes: Vec<Subject>,
    pub returned: Returned,
    /// A formula, and the sizes in it. Without one the call costs one step.
    pub cost: Option<(String, Vec<Quantity>)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Returned {
    #[default]
    Any,
    NonNull,
    This,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Subject {
    This,
    Param(usize),
    Result,
}

/// An integer, or the length of an array or string.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quantity {
    pub subject: Subject,
    pub is_length: bool,
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let subject = match self.subject {
            Subject::This => "this".to_owned(),
            Subject::Param(index) => format!("arg{index}"),
            Subject::Result => "result".to_owned(),
        };
        if self.is_length { write!(f, "len({subject})") } else { f.write_str(&subject) }
    }
}

struct Entry {
    class: Name,
    /// Whether it also covers the absent subclasses.
    inherited: bool,
    /// Each is a name and a descriptor, or a name and `(*)` for any descriptor.
    methods: Vec<String>,
    contract: Contract,
}

pub(crate) struct Contracts {
    entries: OnceLock<Vec<Entry>>,
}

impl Contracts {
    pub(crate) fn of_jdk() -> Contracts {
        Contracts { entries: OnceLock::new() }
    }

    /// The contract of what `class`, which is absent, has under the name of `method`.
    pub(crate) fn find(
        &self,
        class: &str,
        method: &MethodRef,
        classes: &Classes,
    ) -> Option<&Contract> {
        let entries = self.entries.get_or_init(|| parse::entries(JDK).unwrap_or_default());
        let names = |pattern: &String| {
            let descriptor = pattern.strip_prefix(&*method.name);
            descriptor.is_some_and(|rest| rest == "(*)" || rest == &*method.signature.descriptor)
        };
        let class = if method.class.starts_with('[') { "[]" } else { class };
        let covers = |entry: &Entry| {
            &*entry.class == class
                || entry.inherited && classes.is_subtype(class, &entry.class) == Some(true)
        };
        let entry = entries.iter().find(|entry| entry.methods.iter().any(names) && covers(entry));
        entry.map(|entry| &entry.contract)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shipped_contracts_parse() {
        let entries = parse::entries(JDK).unwrap();
        assert!(entries.iter().any(|entry| &*entry.class == "java/lang/String"));
    }
}
