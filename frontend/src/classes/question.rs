//! All that a task can learn of the classes, as questions that the cache asks again in a later run.
//!
//! Only this module's parent can read the fields of [`Classes`], and notes a question wherever it does.

use bytebound_cache::{Digest, Question};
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
    Borrowed(MethodRef),
    /// A survey of all classes. No result that rests on one is reused.
    Everything,
}

impl Question for ClassQuestion {
    const TAG: u8 = b'c';
}

impl Classes {
    /// The patterns name every field, so that a new one cannot be added without its question.
    pub(super) fn answer(&self, question: ClassQuestion) -> Option<Digest> {
        let Classes {
            classes,
            by_name,
            borrowed,
            jdk_types,
            // It follows from the headers.
            owners: _,
            // It is read by the three questions on subtypes.
            descendants: _,
            // It is among the settings.
            whole_program: _,
        } = self;
        match question {
            ClassQuestion::Header(id) => {
                let Entry { header, role, superclass, first_method: _, file: _, row: _, body: _ } =
                    &classes[id.index()];
                let Header {
                    name,
                    superclass: above,
                    interfaces,
                    nest_host,
                    access,
                    version,
                    method_count,
                } = header;
                let header = (name, above, interfaces, nest_host, access.bits(), version);
                Digest::of(&(header, method_count, *role as u8, superclass))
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
            ClassQuestion::Borrowed(call) => Digest::of(&borrowed.get(&call)),
            ClassQuestion::Everything => None,
        }
    }
}
