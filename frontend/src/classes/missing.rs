//! The dependencies that loaded code lacks.

use std::collections::BTreeSet;

use super::{Classes, platform};

impl Classes {
    /// The packages, as Java writes them and in order, of the classes that loaded code refers to
    /// but that are neither loaded nor the JDK's. The unnamed package is `(default)`.
    pub fn missing_packages(&self) -> Vec<String> {
        let mut packages = BTreeSet::new();
        for name in self.class_ids().flat_map(|id| self.class(id).pool.classes()) {
            let element = || name.trim_start_matches('[').strip_prefix('L')?.strip_suffix(';');
            let class = if name.starts_with('[') { element() } else { Some(&*name) };
            if let Some(class) = class.filter(|c| !platform::owns(c) && self.find(c).is_none()) {
                let package = class.rsplit_once('/').map_or("(default)", |(package, _)| package);
                packages.insert(package.replace('/', "."));
            }
        }
        packages.into_iter().collect()
    }
}
