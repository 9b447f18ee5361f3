//! All that a task can learn of the classes, as questions that the cache asks again in a later run.
//!
//! Only this module's parent can read the fields of [`Classes`], and notes a question wherever it does.

use std::cell::Cell;
use std::collections::BTreeMap;

use bytebound_cache::{Digest, Question, trace};
use serde::{Deserialize, Serialize};

use super::{ClassId, Classes, Entry};
use crate::class::{MethodRef, Name};
use crate::index::Header;

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum ClassQuestion {
    /// That it is loaded, in which role, and its [`Header`].
    Header(ClassId),
    /// Anything else in its class file.
    File(ClassId),
    /// That no class of this name is loaded.
    Absent(Name),
    JdkType(Name),
    IsSubtype(Name, Name),
    Subclasses(Name),
    Adrift,
    /// The headers of all but the borrowed classes. They decide each question above, except `File`.
    Hierarchy,
    /// By name and descriptor.
    AdriftWith(Name, Name),
    Borrowed(MethodRef),
    /// A survey of all classes. No result that rests on one is reused.
    Everything,
}

impl Question for ClassQuestion {
    const TAG: u8 = b'c';
}

thread_local! {
    /// During a survey of the hierarchy, the number of classes that it covers.
    static SURVEYED: Cell<Option<usize>> = const { Cell::new(None) };
}

#[inline]
pub(super) fn note(question: impl FnOnce() -> ClassQuestion) {
    use ClassQuestion::{Absent, Adrift, Header, Hierarchy, IsSubtype, JdkType, Subclasses};
    trace::note(|| match (question(), SURVEYED.get()) {
        (Header(id), Some(count)) if id.index() < count => Hierarchy,
        (Absent(_) | JdkType(_) | IsSubtype(..) | Subclasses(_) | Adrift, Some(_)) => Hierarchy,
        (question, _) => question,
    });
}

/// As [`trace::ask`].
#[inline]
pub(super) fn ask<T>(question: impl FnOnce() -> ClassQuestion, answer: impl FnOnce() -> T) -> T {
    note(question);
    trace::unrecorded(answer)
}

impl Classes {
    /// For work that looks at thousands of headers. It is then taken to depend on all of them, which
    /// is one question to ask again. To stay in that mode after a panic costs only reuse.
    pub fn surveying<T>(&self, work: impl FnOnce() -> T) -> T {
        let before = SURVEYED.replace(Some(self.by_name.len()));
        let result = work();
        SURVEYED.set(before);
        result
    }

    /// The patterns name every field, so that a new one cannot be added without its question.
    pub(super) fn answer(&self, question: ClassQuestion) -> Option<Digest> {
        let Classes {
            classes,
            by_name,
            borrowed,
            jdk_types,
            // It follows from the headers.
            owners: _,
            // It is read by the questions on subtypes.
            descendants: _,
            adrift_methods: _,
            // It only shares equal values.
            interner: _,
            // It is among the settings.
            whole_program: _,
        } = self;
        match question {
            ClassQuestion::Header(id) => Digest::of(&classes[id.index()].outline()),
            ClassQuestion::Hierarchy => {
                let loaded = Vec::from_iter(classes[..by_name.len()].iter().map(Entry::outline));
                Digest::of(&(loaded, BTreeMap::from_iter(jdk_types)))
            }
            ClassQuestion::File(id) => Some(match classes[id.index()].body.get() {
                Some(body) => Digest::of_bytes(&body.class.pool.bytes),
                None => Digest::of_bytes(&classes[id.index()].file.bytes().ok()?),
            }),
            ClassQuestion::Absent(name) => Digest::of(&by_name.contains_key(&name)),
            ClassQuestion::JdkType(name) => Digest::of(&jdk_types.get(&name)),
            ClassQuestion::IsSubtype(sub, sup) => Digest::of(&self.is_subtype(&sub, &sup)),
            ClassQuestion::Subclasses(name) => Digest::of(self.subclasses(&name)),
            ClassQuestion::Adrift => Digest::of(self.adrift()),
            ClassQuestion::AdriftWith(name, descriptor) => {
                Digest::of(self.adrift_with(&name, &descriptor))
            }
            ClassQuestion::Borrowed(call) => Digest::of(&borrowed.get(&call)),
            ClassQuestion::Everything => None,
        }
    }
}

impl Entry {
    fn outline(&self) -> impl Serialize {
        let Entry { header, role, superclass, first_method: _, file: _, row: _, body: _ } = self;
        // No other crate can read the last two, and `methods_of` asks for the file.
        let Header {
            name,
            superclass: above,
            interfaces,
            nest_host,
            access,
            version: _,
            method_count: _,
        } = header;
        (name, above, interfaces, nest_host, access.bits(), *role as u8, superclass)
    }
}
