//! Subtyping (JVMS 6.5, `checkcast`) in a hierarchy that may have holes, and even cycles.

use std::cell::LazyCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::platform::{self, KnownType, Sort};
use super::{ClassId, ClassQuestion, Classes, ask, note};
use crate::class::{MethodRef, Name, OBJECT, Type};
use crate::classfile::Method;

/// Up to this many, a search of a list is faster than a set.
const FEW_ANCESTORS: usize = 16;

/// The hierarchy, turned round.
#[derive(Debug, Default)]
pub(super) struct Descendants {
    /// By type, the loaded classes that are known to be it or below it, in order.
    of: FxHashMap<Name, Vec<ClassId>>,
    /// The loaded classes with an ancestor whose own supertypes are not known, in order.
    adrift: Vec<ClassId>,
}

/// By name and descriptor, the classes adrift that declare or inherit such a method, in order.
pub(super) type AdriftMethods = FxHashMap<(Name, Name), Vec<ClassId>>;

impl Classes {
    /// Whether `sub` is `sup` or inherits from it. `None` when absent classes leave that open.
    pub fn is_subtype(&self, sub: &str, sup: &str) -> Option<bool> {
        if sub == sup || sup == OBJECT {
            return Some(true);
        }
        match (Type::element_of(sub), Type::element_of(sup)) {
            // The depth is that of the array's dimensions, which are at most 255.
            (Some(Type::Reference(sub)), Some(Type::Reference(sup))) => self.is_subtype(&sub, &sup),
            (_, Some(_)) => Some(false),
            (Some(_), None) => Some(matches!(sup, "java/lang/Cloneable" | "java/io/Serializable")),
            (None, None) => {
                ask(|| ClassQuestion::IsSubtype(sub.into(), sup.into()), || self.inherits(sub, sup))
            }
        }
    }

    fn inherits(&self, sub: &str, sup: &str) -> Option<bool> {
        if let Some(id) = self.find(sub) {
            let is_below = self.subclasses(sup).binary_search(&id).is_ok();
            if is_below || self.adrift().binary_search(&id).is_err() {
                return Some(is_below);
            }
        }
        let sort = self.sort(sup);
        let (mut open, above_sup) = (false, LazyCell::new(|| self.ancestors(sup)));
        for (ancestor, is_interface) in self.ancestors(sub) {
            if ancestor == sup {
                return Some(true);
            }
            let could_lead_there = match sort {
                Some(Sort::Final) => false,
                Some(Sort::Class) => !is_interface,
                Some(Sort::Interface) | None => true,
            };
            open = open
                || could_lead_there
                    && !self.knows(ancestor)
                    && platform::may_extend(ancestor, sup)
                    && above_sup.iter().all(|&(above, _)| above != ancestor);
        }
        (!open).then_some(false)
    }

    /// The loaded classes and interfaces that are known to be subtypes of `name`, itself included,
    /// in order. `name` need not be loaded. There may be [`Classes::hidden_subclasses`] too.
    pub fn subclasses(&self, name: &str) -> &[ClassId] {
        let find = || self.descendants().of.get(name).map_or(&[][..], Vec::as_slice);
        ask(|| ClassQuestion::Subclasses(name.into()), find)
    }

    /// The loaded classes and interfaces that an absent one may link to `name`, in order.
    pub fn hidden_subclasses(&self, name: &str) -> impl Iterator<Item = ClassId> {
        let adrift = self.adrift().iter().copied();
        adrift.filter(|&id| self.is_subtype(self.name(id), name).is_none())
    }

    /// Those of them that have a loaded method of this name and descriptor. That is far quicker to find.
    pub fn hidden_subclasses_with(&self, name: &str, method: &MethodRef) -> Vec<ClassId> {
        let adrift = self.adrift_with(&method.name, &method.signature.descriptor).iter().copied();
        adrift.filter(|&id| self.is_subtype(self.name(id), name).is_none()).collect()
    }

    pub(super) fn adrift_with(&self, name: &Name, descriptor: &Name) -> &[ClassId] {
        let index = || {
            let mut index = AdriftMethods::default();
            for &id in self.adrift() {
                let ancestors = self.ancestors(self.name(id));
                let loaded = ancestors.iter().filter_map(|(ancestor, _)| self.find(ancestor));
                for Method { reference: own, .. } in loaded.flat_map(|id| &self.class(id).methods) {
                    let key = (own.name.clone(), own.signature.descriptor.clone());
                    let classes = index.entry(key).or_default();
                    classes.extend((classes.last() != Some(&id)).then_some(id));
                }
            }
            index
        };
        let key = (name.clone(), descriptor.clone());
        let find =
            || self.adrift_methods.get_or_init(index).get(&key).map_or(&[][..], Vec::as_slice);
        ask(|| ClassQuestion::AdriftWith(name.clone(), descriptor.clone()), find)
    }

    pub(super) fn adrift(&self) -> &[ClassId] {
        ask(|| ClassQuestion::Adrift, || &self.descendants().adrift)
    }

    fn descendants(&self) -> &Descendants {
        self.descendants.get_or_init(|| {
            let mut index = Descendants::default();
            for id in self.class_ids() {
                let ancestors = self.ancestors(self.name(id));
                if !ancestors.iter().all(|(ancestor, _)| self.knows(ancestor)) {
                    index.adrift.push(id);
                }
                for (ancestor, _) in ancestors {
                    match index.of.get_mut(ancestor) {
                        Some(subclasses) => subclasses.push(id),
                        None => _ = index.of.insert(ancestor.into(), vec![id]),
                    }
                }
            }
            index.of.insert(OBJECT.into(), self.class_ids().collect());
            index
        })
    }

    /// Whether `name` is absent, and a class of the JDK that is known to have no subclass.
    pub fn is_final_in_jdk(&self, name: &str) -> bool {
        platform::known_type(name).is_some_and(|known| known.sort == Sort::Final)
            && self.find(name).is_none()
    }

    /// Whether the supertypes of `name` are known.
    pub fn knows(&self, name: &str) -> bool {
        self.sort(name).is_some()
    }

    pub(super) fn absent_type(&self, name: &str) -> Option<&KnownType> {
        note(|| ClassQuestion::JdkType(name.into()));
        platform::known_type(name).or_else(|| self.jdk_types.get(name))
    }

    fn sort(&self, name: &str) -> Option<Sort> {
        match self.find(name) {
            Some(id) => Some(Sort::of(self.header(id).access)),
            None => self.absent_type(name).map(|known| known.sort),
        }
    }

    /// Those among `name` and its known supertypes that are not loaded.
    pub fn absent_ancestors<'a>(&'a self, name: &'a str) -> Vec<&'a str> {
        let all = self.ancestors(name).into_iter().map(|(name, _)| name);
        all.filter(|name| self.find(name).is_none()).collect()
    }

    /// `name` and its known supertypes, each once and the nearest first, with whether a class lists
    /// it among its interfaces.
    pub(super) fn ancestors<'a>(&'a self, name: &'a str) -> Vec<(&'a str, bool)> {
        let mut found = Vec::with_capacity(FEW_ANCESTORS);
        found.push((name, false));
        // Holds those past the first few, which are searched in turn.
        let mut seen = FxHashSet::default();
        let mut next = 0;
        while let Some(&(name, _)) = found.get(next) {
            next += 1;
            let mut add = |name: &'a Name, is_interface| {
                let is_early = found.iter().take(FEW_ANCESTORS).any(|(known, _)| *known == &**name);
                if !is_early && (found.len() < FEW_ANCESTORS || seen.insert(name)) {
                    found.push((name, is_interface));
                }
            };
            if let Some(class) = self.find(name).map(|id| self.header(id)) {
                class.superclass.iter().for_each(|name| add(name, false));
                class.interfaces.iter().for_each(|name| add(name, true));
            } else if let Some(known) = self.absent_type(name) {
                for name in &known.supertypes {
                    add(name, self.sort(name) == Some(Sort::Interface));
                }
            }
        }
        found
    }
}
