//! One set of classes from all that was read, with warnings about those that are defined twice.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::contents::{Group, Owner};
use crate::class::Name;
use crate::classes::Classes;
use crate::classfile::Class;

/// Inputs come before libraries, and otherwise the first class of each name counts.
pub(super) fn merge(mut groups: Vec<Group>, warnings: &mut Vec<String>) -> Classes {
    groups.sort_by_key(|group| group.owner);
    let (mut inputs, mut libraries, mut labels) = (Vec::new(), Vec::new(), Vec::new());
    let mut providers = FxHashMap::<Name, usize>::default();
    for (position, Group { label, owner, classes }) in groups.into_iter().enumerate() {
        labels.push(label);
        let label = &labels[position];
        let mut hidden = BTreeMap::<usize, Vec<Name>>::new();
        let mut newest = 0;
        for class in classes.into_iter().filter(|class| &*class.header.name != "module-info") {
            match providers.get(&class.header.name) {
                Some(&provider) => hidden.entry(provider).or_default().push(class.header.name),
                None => {
                    providers.insert(class.header.name.clone(), position);
                    newest = newest.max(class.header.version);
                    if owner == Owner::Input { &mut inputs } else { &mut libraries }.push(class);
                }
            }
        }
        warnings
            .extend(hidden.iter().map(|(&first, names)| duplicates(names, label, &labels[first])));
        if newest > Class::NEWEST_VERSION {
            warnings.push(format!(
                "{label} has classes of version {newest}, which are read as if they had the newest known version, {}",
                Class::NEWEST_VERSION,
            ));
        }
    }
    Classes::listing(inputs, libraries)
}

fn duplicates(names: &[Name], ignored: &str, used: &str) -> String {
    let name = names[0].replace('/', ".");
    match names.len() - 1 {
        0 if ignored == used => format!("{name} is in {used} twice, and one copy is ignored"),
        more if ignored == used => {
            format!("{name} and {more} more are in {used} twice, and one copy of each is ignored")
        }
        0 => format!("{name} in {ignored} is ignored, as {used} defines it first"),
        more => {
            format!("{name} and {more} more in {ignored} are ignored, as {used} defines them first")
        }
    }
}
