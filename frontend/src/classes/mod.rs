//! All loaded classes: their ids, their hierarchy, and the rules of their methods.

mod lookup;
pub(crate) mod platform;
mod subtype;

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

pub use lookup::Lookup;

use crate::class::Name;
use crate::classfile::{Class, Method};
use crate::lift::{LiftError, lift};
use crate::rules::MethodRules;

/// Dense, and ordered by the class's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClassId(u32);

/// Dense, and ordered by class and then as the class file lists its methods.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct MethodId(u32);

impl ClassId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl MethodId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Default)]
pub struct Classes {
    classes: Vec<Entry>,
    by_name: FxHashMap<Name, ClassId>,
    methods: Vec<MethodEntry>,
    subclasses: OnceLock<FxHashMap<Name, Vec<ClassId>>>,
    whole_program: bool,
}

#[derive(Debug)]
struct Entry {
    class: Class,
    is_input: bool,
    first_method: u32,
}

#[derive(Debug)]
struct MethodEntry {
    owner: ClassId,
    rules: OnceLock<Result<MethodRules, LiftError>>,
}

impl Classes {
    /// Of several classes with one name, the first counts.
    pub fn new(inputs: Vec<Class>, classpath: Vec<Class>) -> Classes {
        let inputs = inputs.into_iter().map(|class| (class, true));
        let mut all: Vec<_> = inputs.chain(classpath.into_iter().map(|c| (c, false))).collect();
        all.sort_by_cached_key(|(class, _)| class.name.clone());
        all.dedup_by(|later, first| later.0.name == first.0.name);
        let mut classes = Classes::default();
        for (class, is_input) in all {
            let owner = ClassId(classes.classes.len() as u32);
            let first_method = classes.methods.len() as u32;
            let entry = |_| MethodEntry { owner, rules: OnceLock::new() };
            classes.methods.extend(class.methods.iter().map(entry));
            classes.by_name.insert(class.name.clone(), owner);
            classes.classes.push(Entry { class, is_input, first_method });
        }
        classes
    }

    pub fn class(&self, id: ClassId) -> &Class {
        &self.classes[id.index()].class
    }

    pub fn method(&self, id: MethodId) -> &Method {
        let entry = &self.classes[self.owner(id).index()];
        &entry.class.methods[(id.0 - entry.first_method) as usize]
    }

    pub fn owner(&self, id: MethodId) -> ClassId {
        self.methods[id.index()].owner
    }

    /// The class with this internal name.
    pub fn find(&self, name: &str) -> Option<ClassId> {
        self.by_name.get(name).copied()
    }

    /// The method that `class` itself declares with this name and descriptor.
    pub fn declared_method(
        &self,
        class: ClassId,
        name: &str,
        descriptor: &str,
    ) -> Option<MethodId> {
        let entry = &self.classes[class.index()];
        let position = entry.class.method_position(name, descriptor)?;
        Some(MethodId(entry.first_method + position as u32))
    }

    pub fn class_ids(&self) -> impl ExactSizeIterator<Item = ClassId> + Clone + use<> {
        (0..self.classes.len() as u32).map(ClassId)
    }

    pub fn method_ids(&self) -> impl ExactSizeIterator<Item = MethodId> + Clone + use<> {
        (0..self.methods.len() as u32).map(MethodId)
    }

    pub fn methods_of(
        &self,
        id: ClassId,
    ) -> impl ExactSizeIterator<Item = MethodId> + Clone + use<> {
        let Entry { class, first_method, .. } = &self.classes[id.index()];
        (*first_method..first_method + class.methods.len() as u32).map(MethodId)
    }

    pub fn method_count(&self) -> usize {
        self.methods.len()
    }

    /// False for a class from the classpath.
    pub fn is_input(&self, id: ClassId) -> bool {
        self.classes[id.index()].is_input
    }

    /// The method's rules, lifted on first use. A method without code has none.
    pub fn rules(&self, id: MethodId) -> Result<&MethodRules, &LiftError> {
        let lifted = || lift(self.class(self.owner(id)), self.method(id), self.whole_program);
        self.methods[id.index()].rules.get_or_init(lifted).as_ref()
    }

    /// Whether rules initialise classes, with [`crate::rules::Effect::Initialise`].
    pub fn set_whole_program(&mut self, whole_program: bool) {
        if std::mem::replace(&mut self.whole_program, whole_program) != whole_program {
            self.methods.iter_mut().for_each(|method| method.rules = OnceLock::new());
        }
    }

    pub fn is_whole_program(&self) -> bool {
        self.whole_program
    }
}
