//! The classes and methods that contracts speak of, so that a misspelt one can be found.

use bytebound_frontend::class::Name;

use super::{ClassEntry, Contracts, Returned};

/// A `class` line, with the methods below it.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Described<'c> {
    pub class: &'c str,
    /// Whether its contracts are also for methods that only a subclass declares.
    pub and_subclasses: bool,
    /// The name and descriptor of each. `(*)` stands for any descriptor.
    pub methods: Vec<(&'c str, &'c str)>,
}

impl Contracts {
    /// In the order of their names.
    pub fn described(&self) -> Vec<Described<'_>> {
        let plain = self.classes.iter().map(|(class, entry)| entry.described(self, class, false));
        let families =
            self.families.iter().map(|(class, entry)| entry.described(self, class, true));
        let mut described: Vec<_> = plain.chain(families).collect();
        described.sort();
        described
    }

    /// The classes that contracts extend, return, throw or call, which code need not name itself.
    pub fn mentioned_classes(&self) -> impl Iterator<Item = &Name> {
        let parents = self.classes.values().flat_map(|entry| &entry.extends);
        let entries = self.classes.values().chain(self.families.iter().map(|(_, entry)| entry));
        parents.chain(entries.flat_map(|entry| entry.all_declared(self)).flat_map(
            |(.., contract)| {
                let made = match &contract.returned {
                    Returned::New(class) => class.as_ref(),
                    _ => contract.result_class.as_ref(),
                };
                let called = contract.calls.iter().map(|callback| &callback.method.class);
                made.into_iter().chain(&contract.throws).chain(called)
            },
        ))
    }
}

impl ClassEntry {
    fn described<'c>(
        &'c self,
        owner: &'c Contracts,
        class: &'c str,
        and_subclasses: bool,
    ) -> Described<'c> {
        let mut methods = Vec::from_iter(
            self.all_declared(owner).map(|(name, descriptor, _)| (name, descriptor)),
        );
        methods.sort();
        methods.dedup();
        Described { class, and_subclasses, methods }
    }
}
