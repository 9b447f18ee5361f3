//! All loaded classes: their ids, their hierarchy, and the rules of their methods.

mod borrow;
mod lookup;
mod missing;
pub(crate) mod platform;
mod subtype;

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

pub use lookup::Lookup;
pub use platform::owns as is_jdk_class;

use crate::class::{MethodRef, Name};
use crate::classfile::{Class, Method};
use crate::lift::{LiftError, lift};
use crate::rules::MethodRules;

/// Dense, and ordered by the class's name. Borrowed classes follow all others.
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
    /// Without the borrowed classes.
    by_name: FxHashMap<Name, ClassId>,
    /// By a reference that starts at an absent class, the JDK method that it means.
    borrowed: FxHashMap<MethodRef, MethodId>,
    /// The JDK's types above loaded classes, as far as they were read from it.
    jdk_types: FxHashMap<Name, platform::KnownType>,
    methods: Vec<MethodEntry>,
    descendants: OnceLock<subtype::Descendants>,
    whole_program: bool,
}

#[derive(Debug)]
struct Entry {
    class: Class,
    role: Role,
    /// If it is loaded, and this class is not borrowed.
    superclass: Option<ClassId>,
    first_method: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Input,
    Classpath,
    Borrowed,
}

#[derive(Debug)]
struct MethodEntry {
    owner: ClassId,
    rules: OnceLock<Result<MethodRules, LiftError>>,
}

impl Classes {
    /// Of several classes with one name, the first counts.
    pub fn new(inputs: Vec<Class>, classpath: Vec<Class>) -> Classes {
        let inputs = inputs.into_iter().map(|class| (class, Role::Input));
        let mut all: Vec<_> =
            inputs.chain(classpath.into_iter().map(|c| (c, Role::Classpath))).collect();
        all.sort_by_cached_key(|(class, _)| class.name.clone());
        all.dedup_by(|later, first| later.0.name == first.0.name);
        let mut classes = Classes::default();
        for (class, role) in all {
            let name = class.name.clone();
            let id = classes.push(class, role);
            classes.by_name.insert(name, id);
        }
        for Entry { class, superclass, .. } in &mut classes.classes {
            *superclass =
                class.superclass.as_ref().and_then(|name| classes.by_name.get(name)).copied();
        }
        classes
    }

    fn push(&mut self, class: Class, role: Role) -> ClassId {
        let owner = ClassId(self.classes.len() as u32);
        let first_method = self.methods.len() as u32;
        let entry = |_| MethodEntry { owner, rules: OnceLock::new() };
        self.methods.extend(class.methods.iter().map(entry));
        self.classes.push(Entry { class, role, superclass: None, first_method });
        owner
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

    /// The loaded classes among `name` and its superclasses, from the bottom up.
    pub fn lineage(&self, name: &str) -> impl Iterator<Item = ClassId> + use<'_> {
        let above = |id: &ClassId| self.classes[id.index()].superclass;
        // A broken hierarchy can be cyclic.
        std::iter::successors(self.find(name), above).take(self.by_name.len())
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

    /// Without the borrowed classes.
    pub fn class_ids(&self) -> impl ExactSizeIterator<Item = ClassId> + Clone + use<> {
        (0..self.by_name.len() as u32).map(ClassId)
    }

    /// With the methods of borrowed classes.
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

    /// False for a class from the classpath or the JDK.
    pub fn is_input(&self, id: ClassId) -> bool {
        self.classes[id.index()].role == Role::Input
    }

    /// Whether [`Classes::borrow_from`] added the class, which no search of the hierarchy finds.
    pub fn is_borrowed(&self, id: ClassId) -> bool {
        self.classes[id.index()].role == Role::Borrowed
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
