//! All loaded classes: their ids, their hierarchy, and the rules of their methods.
//!
//! A class stays packed until [`Classes::class`] or one of its methods is asked for. Code that looks
//! at all classes must keep to [`Classes::header`] and [`Classes::references`].
//!
//! Each accessor notes what it was asked, for the cache: see [`question`].

mod borrow;
mod lookup;
mod naming;
pub(crate) mod platform;
mod question;
mod recall;
mod references;
mod subtype;

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

pub use lookup::Lookup;
pub use platform::owns as is_jdk_class;
use question::{ClassQuestion, ask, note};
pub use recall::Recall;

use crate::class::{MethodRef, Name};
use crate::classfile::{Class, Interner, Method};
use crate::index::{Header, Index};
use crate::lift::{LiftError, lift};
use crate::load::packed::{self, Listed, Packed};
use crate::rules::MethodRules;

/// Dense, and ordered by the class's name. Borrowed classes follow all others, in the same order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClassId(u32);

/// Dense, and ordered by class and then as the class file lists its methods.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct MethodId(u32);

impl ClassId {
    /// The inverse of [`ClassId::index`].
    pub fn at(index: u32) -> ClassId {
        ClassId(index)
    }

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
    /// By method.
    owners: Vec<ClassId>,
    descendants: OnceLock<subtype::Descendants>,
    adrift_methods: OnceLock<subtype::AdriftMethods>,
    interner: Arc<Interner>,
    whole_program: bool,
}

#[derive(Debug)]
struct Entry {
    header: Header,
    file: Packed,
    /// Its index and its row there, unless it is borrowed.
    row: Option<(Arc<Index>, usize)>,
    body: OnceLock<Box<Body>>,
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
struct Body {
    class: Class,
    /// By method.
    rules: Box<[OnceLock<Box<Lifted>>]>,
    /// By method, for those whose rules were not kept.
    has_rules: Box<[OnceLock<bool>]>,
}

type Lifted = Result<MethodRules, LiftError>;

impl Body {
    fn of(class: Class) -> Box<Body> {
        let rules = class.methods.iter().map(|_| OnceLock::new()).collect();
        let has_rules = class.methods.iter().map(|_| OnceLock::new()).collect();
        Box::new(Body { class, rules, has_rules })
    }
}

impl Classes {
    /// Of several classes with one name, the first counts.
    pub fn new(inputs: Vec<Class>, classpath: Vec<Class>) -> Classes {
        let list = |classes: Vec<Class>| {
            let file = |class: Class| Ok(Packed::Plain(class.pool.bytes.into()));
            let listed = packed::index_and_list(classes.into_iter().map(file).collect());
            listed.into_iter().flatten().collect()
        };
        Classes::listing(list(inputs), list(classpath))
    }

    pub(crate) fn listing(inputs: Vec<Listed>, classpath: Vec<Listed>) -> Classes {
        let inputs = inputs.into_iter().map(|class| (class, Role::Input));
        let mut all: Vec<_> =
            inputs.chain(classpath.into_iter().map(|c| (c, Role::Classpath))).collect();
        all.sort_by_cached_key(|(class, _)| class.header.name.clone());
        all.dedup_by(|later, first| later.0.header.name == first.0.header.name);
        let mut classes = Classes::default();
        for (Listed { header, file, index, row }, role) in all {
            let name = header.name.clone();
            let id = classes.push(header, file, Some((index, row)), role);
            classes.by_name.insert(name, id);
        }
        for Entry { header, superclass, .. } in &mut classes.classes {
            *superclass =
                header.superclass.as_ref().and_then(|name| classes.by_name.get(name)).copied();
        }
        classes
    }

    fn push(
        &mut self,
        header: Header,
        file: Packed,
        row: Option<(Arc<Index>, usize)>,
        role: Role,
    ) -> ClassId {
        let owner = ClassId(self.classes.len() as u32);
        let (first_method, body) = (self.owners.len() as u32, OnceLock::new());
        self.owners.extend(std::iter::repeat_n(owner, header.method_count.into()));
        self.classes.push(Entry { header, file, row, body, role, superclass: None, first_method });
        owner
    }

    fn push_borrowed(&mut self, class: Class) -> ClassId {
        let file = Packed::Plain(class.pool.bytes.as_slice().into());
        let id = self.push(Header::of(&class), file, None, Role::Borrowed);
        self.classes[id.index()].body = Body::of(class).into();
        id
    }

    /// For all but the class's file, its body, its row and its number of methods.
    fn entry(&self, id: ClassId) -> &Entry {
        note(|| ClassQuestion::Header(id));
        &self.classes[id.index()]
    }

    /// What is known of a class without parsing it.
    pub fn header(&self, id: ClassId) -> &Header {
        &self.entry(id).header
    }

    pub fn name(&self, id: ClassId) -> &Name {
        &self.header(id).name
    }

    fn body(&self, id: ClassId) -> &Body {
        note(|| ClassQuestion::File(id));
        let Entry { body, file, .. } = &self.classes[id.index()];
        body.get_or_init(|| {
            let parse = |bytes| Class::parse_with(bytes, Some(self.interner.clone())).ok();
            Body::of(file.bytes().ok().and_then(parse).expect("the same bytes were parsed before"))
        })
    }

    /// The class, parsed on first use.
    pub fn class(&self, id: ClassId) -> &Class {
        &self.body(id).class
    }

    /// How many classes have been parsed and are kept so, borrowed ones included.
    pub fn parsed_count(&self) -> usize {
        self.classes.iter().filter(|entry| entry.body.get().is_some()).count()
    }

    /// The class that declares a method, and the method's position there.
    fn declaration(&self, id: MethodId) -> (&Body, usize) {
        let owner = self.owner(id);
        (self.body(owner), (id.0 - self.classes[owner.index()].first_method) as usize)
    }

    pub fn method(&self, id: MethodId) -> &Method {
        let (body, position) = self.declaration(id);
        &body.class.methods[position]
    }

    pub fn owner(&self, id: MethodId) -> ClassId {
        self.owners[id.index()]
    }

    /// The class with this internal name.
    pub fn find(&self, name: &str) -> Option<ClassId> {
        let found = self.by_name.get(name).copied();
        note(|| found.map_or_else(|| ClassQuestion::Absent(name.into()), ClassQuestion::Header));
        found
    }

    /// The loaded classes among `name` and its superclasses, from the bottom up.
    pub fn lineage(&self, name: &str) -> impl Iterator<Item = ClassId> + use<'_> {
        let above = |id: &ClassId| self.entry(*id).superclass;
        // A broken hierarchy can be cyclic. Where it is cut then depends on the number of classes.
        let cut = || {
            note(|| ClassQuestion::Everything);
            None
        };
        let goes_on = move |(depth, id)| (depth < self.by_name.len()).then_some(id).or_else(cut);
        std::iter::successors(self.find(name), above).enumerate().map_while(goes_on)
    }

    /// The absent class that ends the lineage of `name`, which is `name` itself if that is absent.
    pub fn absent_superclass<'a>(&'a self, name: &'a str) -> Option<&'a str> {
        self.absent_above(name, self.lineage(name).last())
    }

    /// The method that `class` itself declares with this name and descriptor.
    pub fn declared_method(
        &self,
        class: ClassId,
        name: &str,
        descriptor: &str,
    ) -> Option<MethodId> {
        let position = self.class(class).method_position(name, descriptor)?;
        Some(MethodId(self.classes[class.index()].first_method + position as u32))
    }

    /// Without the borrowed classes.
    pub fn class_ids(&self) -> impl ExactSizeIterator<Item = ClassId> + Clone + use<> {
        note(|| ClassQuestion::Everything);
        (0..self.by_name.len() as u32).map(ClassId)
    }

    /// With the methods of borrowed classes.
    pub fn method_ids(&self) -> impl ExactSizeIterator<Item = MethodId> + Clone + use<> {
        (0..self.method_count() as u32).map(MethodId)
    }

    pub fn methods_of(
        &self,
        id: ClassId,
    ) -> impl ExactSizeIterator<Item = MethodId> + Clone + use<> {
        note(|| ClassQuestion::File(id));
        let Entry { header, first_method, .. } = &self.classes[id.index()];
        (*first_method..first_method + u32::from(header.method_count)).map(MethodId)
    }

    pub fn method_count(&self) -> usize {
        note(|| ClassQuestion::Everything);
        self.owners.len()
    }

    /// False for a class from the classpath or the JDK.
    pub fn is_input(&self, id: ClassId) -> bool {
        self.entry(id).role == Role::Input
    }

    /// Whether [`Classes::borrow_from`] added the class, which no search of the hierarchy finds.
    pub fn is_borrowed(&self, id: ClassId) -> bool {
        self.entry(id).role == Role::Borrowed
    }

    /// The method's rules, lifted on first use. A method without code has none.
    pub fn rules(&self, id: MethodId) -> Result<&MethodRules, &LiftError> {
        let (Body { class, rules, .. }, position) = self.declaration(id);
        let lifted = || Box::new(lift(class, &class.methods[position], self.whole_program));
        (**rules[position].get_or_init(lifted)).as_ref()
    }

    /// The same for one look. Those of a library are not kept, as most are never analysed.
    pub fn passing_rules(&self, id: MethodId) -> Option<Cow<'_, MethodRules>> {
        let (Body { class, rules, .. }, position) = self.declaration(id);
        let is_library = self.classes[self.owner(id).index()].role == Role::Classpath;
        match rules[position].get() {
            None if is_library => {
                lift(class, &class.methods[position], self.whole_program).ok().map(Cow::Owned)
            }
            _ => self.rules(id).ok().map(Cow::Borrowed),
        }
    }

    /// Whether the method has code that can be lifted.
    pub fn has_rules(&self, id: MethodId) -> bool {
        let (body, position) = self.declaration(id);
        *body.has_rules[position].get_or_init(|| self.passing_rules(id).is_some())
    }

    /// Whether rules initialise classes, with [`crate::rules::Effect::Initialise`].
    pub fn set_whole_program(&mut self, whole_program: bool) {
        if std::mem::replace(&mut self.whole_program, whole_program) != whole_program {
            self.classes.iter_mut().for_each(|entry| entry.body = OnceLock::new());
        }
    }

    pub fn is_whole_program(&self) -> bool {
        self.whole_program
    }
}
