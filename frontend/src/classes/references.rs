//! What the loaded classes refer to, as their indices show. No class is parsed for it.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{ClassId, ClassQuestion, Classes, note, platform};
use crate::index::{Index, Reference, Sort};

impl Classes {
    /// The index of a class, and where that has its references.
    fn positions(&self, id: ClassId) -> Option<(&Arc<Index>, &[u32])> {
        note(|| ClassQuestion::File(id));
        let (index, row) = self.classes[id.index()].row.as_ref()?;
        Some((index, &index.rows[*row].as_ref().ok()?.references))
    }

    /// What one class refers to, apart from the members that it declares itself.
    pub fn references_of(&self, id: ClassId, sort: Sort) -> impl Iterator<Item = Reference<'_>> {
        self.positions(id).into_iter().flat_map(move |(index, positions)| {
            let wanted = positions.iter().filter(move |at| index.sort_of(**at) == sort);
            wanted.map(|at| index.reference(*at))
        })
    }

    /// What these classes refer to. Those of one archive give a reference once.
    pub fn references(
        &self,
        among: impl Iterator<Item = ClassId>,
        sort: Sort,
    ) -> impl Iterator<Item = Reference<'_>> {
        let mut seen = FxHashMap::<*const Index, Vec<bool>>::default();
        among.filter_map(|id| self.positions(id)).flat_map(move |(index, positions)| {
            let unseen = || vec![false; index.reference_count()];
            let seen = seen.entry(Arc::as_ptr(index)).or_insert_with(unseen);
            let is_new = |at: &&u32| {
                index.sort_of(**at) == sort && !std::mem::replace(&mut seen[**at as usize], true)
            };
            Vec::from_iter(positions.iter().filter(is_new).map(|at| index.reference(*at)))
        })
    }

    /// The classes that have one of these references, in order.
    pub fn referrers(&self, sort: Sort, wanted: &BTreeSet<Reference>) -> Vec<ClassId> {
        let mut marks = FxHashMap::<*const Index, Vec<bool>>::default();
        let has_one = |id: &ClassId| {
            let Some((index, positions)) = self.positions(*id) else { return false };
            let is_wanted = |at| index.sort_of(at) == sort && wanted.contains(&index.reference(at));
            let mark = || (0..index.reference_count() as u32).map(is_wanted).collect();
            let marks = marks.entry(Arc::as_ptr(index)).or_insert_with(mark);
            positions.iter().any(|at| marks[*at as usize])
        };
        if wanted.is_empty() { Vec::new() } else { self.class_ids().filter(has_one).collect() }
    }

    /// The packages, as Java writes them and in order, of the classes that loaded code refers to
    /// but that are neither loaded nor the JDK's. The unnamed package is `(default)`.
    pub fn missing_packages(&self) -> Vec<String> {
        let mut packages = BTreeSet::new();
        for Reference { class: name, .. } in self.references(self.class_ids(), Sort::Class) {
            let element = || name.trim_start_matches('[').strip_prefix('L')?.strip_suffix(';');
            let class = if name.starts_with('[') { element() } else { Some(name) };
            let is_missing =
                |c: &&str| !c.is_empty() && self.find(c).is_none() && !platform::owns(c);
            if let Some(class) = class.filter(is_missing) {
                let package = class.rsplit_once('/').map_or("(default)", |(package, _)| package);
                packages.insert(package.replace('/', "."));
            }
        }
        packages.into_iter().collect()
    }
}
