//! JDK methods that loaded code calls, read from the installed JDK.
//!
//! Only a method that nobody can override is borrowed, so its code is what every call of it runs.
//! Its class stays out of the hierarchy: an analysis that saw some of the JDK's classes would take
//! them for all subclasses of a type, or for all writers of a field.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::platform::KnownType;
use super::{ClassId, ClassQuestion, Classes, Lookup, MethodId, note, platform};
use crate::class::{MethodRef, Name, OBJECT};
use crate::classfile::{Access, Class};
use crate::index::{Reference, Sort};
use crate::lift::callees;
use crate::load::{Jdk, Library};

/// The longest chain of borrowed methods that is followed from loaded code.
const MAX_DEPTH: usize = 4;
/// The most methods that are borrowed because other borrowed methods call them.
const MAX_INDIRECT: usize = 1000;
/// Far more superclasses than a JDK class has. It ends the search in a cyclic hierarchy.
const MAX_SUPERCLASSES: usize = 32;

impl Classes {
    /// Adds the JDK's methods that loaded code calls, that cannot be overridden and that are not
    /// covered, and then those that these call. Also learns the supertypes of the JDK's types that
    /// loaded classes extend. The JDK is not opened if there is nothing to learn.
    /// Returns a warning if some of it cannot be read.
    pub fn borrow_from(
        &mut self,
        jdk: &Jdk,
        is_covered: &(dyn Fn(&MethodRef) -> bool + Sync),
    ) -> Option<String> {
        let mut seen = FxHashSet::default();
        let mut wanted = |classes: &Classes, call: MethodRef| {
            let absent = seen.insert(call.clone()).then(|| classes.absent_target(&call))??;
            let is_covered = is_covered(&call) || (absent != call && is_covered(&absent));
            (!is_covered).then_some(absent)
        };
        // Those of the inputs come first, as not all that the first level calls may find room.
        let (inputs, libraries): (Vec<_>, Vec<_>) =
            self.class_ids().partition(|id| self.is_input(*id));
        let calls = [inputs, libraries].map(|classes| self.calls_into_jdk(classes));
        let mut level: Vec<MethodRef> =
            calls.into_iter().flatten().filter_map(|call| wanted(self, call)).collect();
        let parents = self.class_ids().map(|id| self.header(id));
        let parents = parents.flat_map(|class| class.superclass.iter().chain(&class.interfaces));
        let parents: Vec<Name> = parents.filter(|name| self.is_unplaced(name)).cloned().collect();
        if level.is_empty() && parents.is_empty() {
            return None;
        }
        let mut shelf = match jdk.open() {
            Ok(library) => Shelf { library, read: FxHashMap::default(), warning: None },
            Err(error) => return Some(format!("{error}; only contracts describe the JDK")),
        };
        self.place(parents, &mut shelf);
        let mut room = usize::MAX;
        let mut followed = FxHashSet::default();
        for _ in 0..MAX_DEPTH {
            for call in std::mem::take(&mut level) {
                if followed.len() >= room {
                    break;
                }
                let Some(id) = self.borrow(&call, &mut shelf) else { continue };
                self.borrowed.insert(call, id);
                if followed.insert(id) {
                    let calls = callees(self.class(self.owner(id)), self.method(id));
                    level.extend(calls.into_iter().filter_map(|call| wanted(self, call)));
                }
            }
            room = room.min(followed.len() + MAX_INDIRECT);
        }
        self.sort_borrowed();
        shelf.warning.map(|cause| format!("in the JDK at {}, {cause}", jdk.home().display()))
    }

    /// Orders the borrowed classes by name, so that two ids compare alike whichever was needed first.
    fn sort_borrowed(&mut self) {
        let place = |(call, id): (&MethodRef, &MethodId)| {
            let owner = &self.classes[self.owner(*id).index()];
            (call.clone(), owner.header.name.clone(), id.0 - owner.first_method)
        };
        let places = Vec::from_iter(self.borrowed.iter().map(place));
        let mut entries = self.classes.split_off(self.by_name.len());
        self.owners.truncate(entries.first().map_or(usize::MAX, |own| own.first_method as usize));
        entries.sort_by(|a, b| a.header.name.cmp(&b.header.name));
        let mut starts = FxHashMap::default();
        for mut entry in entries {
            entry.first_method = self.owners.len() as u32;
            let owner = ClassId(self.classes.len() as u32);
            self.owners.extend(std::iter::repeat_n(owner, entry.header.method_count.into()));
            starts.insert(entry.header.name.clone(), entry.first_method);
            self.classes.push(entry);
        }
        let id = |(call, class, position)| (call, MethodId(starts[&class] + position));
        self.borrowed = places.into_iter().map(id).collect();
    }

    /// The calls of these classes that may resolve in the JDK, each as a reference to the class where
    /// it would leave loaded code. To tell whether it gets there would take parsing the classes below.
    fn calls_into_jdk(&self, classes: Vec<ClassId>) -> Vec<MethodRef> {
        let (mut calls, mut exits) = (BTreeSet::new(), FxHashMap::default());
        for call in self.references(classes.into_iter(), Sort::Method) {
            let exit = || self.absent_superclass(call.class).filter(|own| platform::owns(own));
            let Some(class) = *exits.entry(call.class).or_insert_with(exit) else { continue };
            let is_inherited = || {
                call.name != "<init>"
                    && (class != OBJECT || platform::is_final_in_object(call.name))
            };
            if class == call.class || is_inherited() {
                calls.insert(Reference { class, ..call });
            }
        }
        calls.iter().filter_map(Reference::method).collect()
    }

    fn is_unplaced(&self, name: &str) -> bool {
        self.find(name).is_none() && self.absent_type(name).is_none() && platform::owns(name)
    }

    /// Reads the supertypes of these types of the JDK, and theirs.
    fn place(&mut self, mut pending: Vec<Name>, shelf: &mut Shelf) {
        while let Some(name) = pending.pop() {
            if self.is_unplaced(&name)
                && let Some(known) = shelf.class(self, &name).map(KnownType::of)
            {
                pending.extend(known.supertypes.iter().cloned());
                self.jdk_types.insert(name, known);
            }
        }
        (self.descendants, self.adrift_methods) = (OnceLock::new(), OnceLock::new());
    }

    /// The JDK method, with code, that every call of `method` runs, if it was borrowed.
    pub fn borrowed_method(&self, method: &MethodRef) -> Option<MethodId> {
        let target = self.absent_target(method)?;
        note(|| ClassQuestion::Borrowed(target.clone()));
        self.borrowed.get(&target).copied()
    }

    /// `call` as a reference to the absent JDK class at which its resolution leaves loaded code.
    fn absent_target(&self, call: &MethodRef) -> Option<MethodRef> {
        // What a class inherits from an interface could be overridden, so those are not searched.
        let Lookup::Outside(class) = self.search_classes(&call.class, call, |_| true)? else {
            return None;
        };
        platform::owns(&class).then(|| MethodRef { class, ..call.clone() })
    }

    /// Resolves `call` through the JDK's superclasses, and adds the class that declares it.
    fn borrow(&mut self, call: &MethodRef, shelf: &mut Shelf) -> Option<MethodId> {
        let (name, descriptor) = (&*call.name, &*call.signature.descriptor);
        let is_final_class = shelf.class(self, &call.class)?.access.is_final();
        let mut owner = call.class.clone();
        for _ in 0..MAX_SUPERCLASSES {
            let class = shelf.class(self, &owner)?;
            let Some(position) = class.method_position(name, descriptor) else {
                owner = class.superclass.clone().filter(|above| self.find(above).is_none())?;
                continue;
            };
            let method = &class.methods[position];
            let is_fixed = match name {
                "<init>" => owner == call.class,
                _ if is_final_class => true,
                _ => [Access::is_static, Access::is_private, Access::is_final]
                    .iter()
                    .any(|has| has(method.access)),
            };
            if !is_fixed || !method.has_code() {
                return None;
            }
            let id = match shelf.read.remove(&owner)? {
                Read::Spare(class) => self.push_borrowed(*class),
                Read::Borrowed(id) => id,
                Read::Absent => return None,
            };
            shelf.read.insert(owner, Read::Borrowed(id));
            return self.methods_of(id).nth(position);
        }
        None
    }
}

/// The JDK, and what has been read from it.
struct Shelf {
    library: Library,
    read: FxHashMap<Name, Read>,
    /// About the first class that could not be read.
    warning: Option<String>,
}

enum Read {
    Absent,
    /// Read to resolve a call, but no method of it is borrowed.
    Spare(Box<Class>),
    Borrowed(ClassId),
}

impl Shelf {
    fn class<'a>(&'a mut self, classes: &'a Classes, name: &Name) -> Option<&'a Class> {
        let read = || match self.library.class(name) {
            Ok(Some(class)) if class.name == *name => Read::Spare(Box::new(class)),
            Ok(_) => Read::Absent,
            Err(cause) => {
                let name = name.replace('/', ".");
                self.warning.get_or_insert(format!("{name} cannot be read: {cause}"));
                Read::Absent
            }
        };
        match self.read.entry(name.clone()).or_insert_with(read) {
            Read::Absent => None,
            Read::Spare(class) => Some(class),
            Read::Borrowed(id) => Some(classes.class(*id)),
        }
    }
}
