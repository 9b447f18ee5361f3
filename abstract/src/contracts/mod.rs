//! Contracts: what is taken on trust of methods whose code is not in view.
//!
//! `docs/contracts.md` describes the format and what each clause means. This file finds the
//! contract that covers a call.

mod contract;
mod holders;
mod outline;
mod parse;
pub(crate) mod patterns;
mod shipped;
mod subjects;

use bytebound_frontend::class::{MethodRef, Name};
use bytebound_frontend::{Classes, Lookup};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use contract::Yield;
pub use contract::{Callback, Contract, Formula, Quantity, Returned, Subject};
pub(crate) use holders::{Holder, STREAMS, wrapped_streams};
pub use outline::Outline;
pub use subjects::Described;

/// No hierarchy of contracts is deeper, unless it is cyclic.
const MOST_ANCESTORS: usize = 64;

#[derive(Clone, Debug, Default)]
struct ClassEntry {
    extends: Vec<Name>,
    /// By name, each descriptor and the index of its contract. Later ones take precedence.
    methods: FxHashMap<Box<str>, Vec<(Box<str>, usize)>>,
    /// The shipped contracts, which come before those.
    sections: Vec<shipped::Section>,
}

/// The shipped contracts and the user's own.
#[derive(Clone, Debug, Default)]
pub struct Contracts {
    all: Vec<Contract>,
    classes: FxHashMap<Name, ClassEntry>,
    /// Those whose contracts cover their subclasses.
    families: Vec<(Name, ClassEntry)>,
    /// The names of the methods that have an `implements` clause.
    function_makers: FxHashSet<Box<str>>,
    /// And of those that have a `holds` clause.
    holder_makers: FxHashSet<Box<str>>,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("line {line}: {problem}")]
pub struct ContractError {
    pub line: usize,
    pub problem: String,
}

impl Contracts {
    /// Reads more contracts, which take precedence. `check` says what is wrong with a formula.
    pub fn add(
        &mut self,
        text: &str,
        check: &dyn Fn(&str) -> Result<(), String>,
    ) -> Result<(), ContractError> {
        parse::read(self, text, check)
    }

    /// Whether the class that a call names has a contract for it.
    pub fn covers(&self, method: &MethodRef, classes: &Classes) -> bool {
        self.find(&method.class, method, classes).is_some()
    }

    /// Whether some contract's price has the term `cost("name")`.
    pub fn has_cost_term(&self, name: &str) -> bool {
        let term = format!("cost(\"{name}\")");
        let own = self.all.iter().flat_map(Contract::formulas).map(|formula| &*formula.text);
        shipped::JDK.into_iter().chain(own).any(|text| text.contains(&term))
    }

    /// The contract of what `class`, which is absent, has under the name of `method`.
    pub fn find(&self, class: &str, method: &MethodRef, classes: &Classes) -> Option<&Contract> {
        let class = if method.class.starts_with('[') { "[]" } else { class };
        let inherited = if &*method.name == "<init>" { 1 } else { MOST_ANCESTORS };
        let own = self
            .ancestors(class)
            .into_iter()
            .take(inherited)
            .filter_map(|name| self.classes.get(name));
        let is_below = |top: &Name| classes.is_subtype(class, top) == Some(true);
        let found = own.into_iter().find_map(|entry| entry.contract_of(method, self));
        found.or_else(|| {
            let mut families = self.families.iter().rev();
            families
                .find_map(|(top, entry)| entry.contract_of(method, self).filter(|_| is_below(top)))
        })
    }

    /// The name of the method that the result of a call implements, if its contract gives one.
    pub(crate) fn implemented_by(&self, method: &MethodRef, classes: &Classes) -> Option<&Name> {
        // Every call in view is asked about, and few have such a name.
        self.function_makers.get(&*method.name)?;
        let Lookup::Outside(class) = classes.resolve_method(method) else { return None };
        self.find(&class, method, classes)?.implements.as_ref()
    }

    /// Whether some contract changes the length of an instance of `class`.
    pub(crate) fn has_lengths(&self, class: &str) -> bool {
        let entries = self.ancestors(class).into_iter().filter_map(|name| self.classes.get(name));
        let mut all = entries.flat_map(|entry| entry.all_declared(self));
        all.any(|(.., contract)| contract.resizes.contains(&Subject::This))
    }

    /// Whether the contracts say more of `class` than how it is made, and so give its supertypes.
    pub(crate) fn describes(&self, class: &str) -> bool {
        self.classes.get(class).is_some_and(|entry| {
            !entry.extends.is_empty() || entry.all_declared(self).any(|(name, ..)| name != "<init>")
        })
    }

    /// Whether the contracts say that `class` is `ancestor` or extends it.
    pub(crate) fn extends(&self, class: &str, ancestor: &str) -> bool {
        self.ancestors(class).contains(&ancestor)
    }

    /// The classes that the contracts say extend `ancestor`, in no particular order.
    pub(crate) fn descendants<'c>(&'c self, ancestor: &'c str) -> impl Iterator<Item = &'c Name> {
        let is_named = self.classes.contains_key(ancestor);
        self.classes.keys().filter(move |class| is_named && self.extends(class, ancestor))
    }

    /// Nearest first, from the class itself.
    pub(crate) fn ancestors<'c>(&'c self, class: &'c str) -> Vec<&'c str> {
        let (mut found, mut next) = (vec![class], 0);
        while let Some(name) = found.get(next).filter(|_| next < MOST_ANCESTORS) {
            for parent in self.classes.get(*name).iter().flat_map(|entry| &entry.extends) {
                if !found.contains(&&**parent) {
                    found.push(parent);
                }
            }
            next += 1;
        }
        found
    }
}

impl ClassEntry {
    /// Its sections and then itself, each with the contracts that its indices refer to.
    fn parts<'c>(
        &'c self,
        owner: &'c Contracts,
    ) -> impl DoubleEndedIterator<Item = (&'c ClassEntry, &'c [Contract])> {
        let shipped = self.sections.iter();
        let shipped = shipped.filter_map(|own| Some((own.entry()?, &own.contracts().all[..])));
        shipped.chain([(self, &owner.all[..])])
    }

    /// The descriptor and the contract of each method with this name. Later ones take precedence.
    fn declared<'c>(
        &'c self,
        name: &str,
        owner: &'c Contracts,
    ) -> impl DoubleEndedIterator<Item = (&'c str, &'c Contract)> {
        self.parts(owner).flat_map(move |(entry, all)| {
            let overloads = entry.methods.get(name).into_iter().flatten();
            overloads.map(move |(descriptor, index)| (&**descriptor, &all[*index]))
        })
    }

    /// The name, the descriptor and the contract of each method, in no particular order.
    fn all_declared<'c>(
        &'c self,
        owner: &'c Contracts,
    ) -> impl Iterator<Item = (&'c str, &'c str, &'c Contract)> {
        self.parts(owner).flat_map(|(entry, all)| {
            entry.methods.iter().flat_map(move |(name, overloads)| {
                overloads.iter().map(move |(descriptor, at)| (&**name, &**descriptor, &all[*at]))
            })
        })
    }

    /// An override may narrow the type of the result, so that is not compared.
    fn contract_of<'c>(&'c self, method: &MethodRef, owner: &'c Contracts) -> Option<&'c Contract> {
        let descriptor = &*method.signature.descriptor;
        let params = descriptor.find(')').map_or(descriptor, |end| &descriptor[..=end]);
        let mut general = None;
        for (own, contract) in self.declared(&method.name, owner).rev() {
            if own.starts_with(params) {
                return Some(contract);
            }
            general = general.or((own == "(*)").then_some(contract));
        }
        general
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mistake_is_named_with_its_line() {
        let problem =
            |text: &str| Contracts::default().add(text, &|_| Ok(())).unwrap_err().to_string();
        assert_eq!(problem("method f()V"), "line 1: a `class` line must come first");
        assert_eq!(
            problem("class A\nmethod f(Q)V"),
            "line 2: `f(Q)V` is not a name and a descriptor"
        );
        assert_eq!(
            problem("\u{feff}class A\r\nmethod f()I\r\n\r\nensure x"),
            "line 4: `ensure x` is not a clause"
        );
        assert_eq!(
            problem("class A\nmethod f(I)I\nensures result < arg1"),
            "line 3: `f(I)I` has no arg1"
        );
        assert_eq!(
            problem("class A\nmethod f(I)I\nensures result"),
            "line 3: `result` is not a comparison"
        );
    }
}
