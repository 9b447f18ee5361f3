//! Classes, as their files declare them.
//!
//! The reader is our own because those on offer fail on valid classes: `cafebabe` rejects a dynamic
//! constant among bootstrap arguments, and `noak` counts past a `tableswitch` key of `i32::MAX`.

mod annotation;
mod code;
mod interner;
mod parse;
mod pool;
mod reader;
mod references;

use std::ops::Range;

pub use annotation::{Annotation, AnnotationValue};
pub(crate) use code::Code;
pub(crate) use interner::Interner;
pub(crate) use parse::MAGIC;
pub use parse::attributes;
pub use pool::Pool;
pub use reader::Reader;

use crate::class::{FieldRef, MethodRef, Name, Type};
use crate::rules::Constant;

#[derive(Debug)]
pub struct Class {
    pub name: Name,
    /// `None` only for `java/lang/Object`.
    pub superclass: Option<Name>,
    pub interfaces: Vec<Name>,
    pub access: Access,
    /// The major version of the file's format.
    pub version: u16,
    /// A file's name, without its folders.
    pub source_file: Option<Name>,
    pub nest_host: Option<Name>,
    /// The other classes of the nest that this class hosts.
    pub nest_members: Vec<Name>,
    /// The only direct subtypes that a JVM accepts. Empty unless the class is sealed.
    pub permitted: Vec<Name>,
    /// `None` for a top-level class.
    pub nesting: Option<Nesting>,
    pub fields: Vec<Field>,
    pub methods: Vec<Method>,
    pub pool: Pool,
    annotation_tables: Box<[Range<usize>]>,
}

/// How the source declares a nested class.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Nesting {
    /// `None` for a local or anonymous class.
    pub outer: Option<Name>,
    /// Unlike the class's own flags, these can say private, protected and static.
    pub access: Access,
}

#[derive(Debug)]
pub struct Field {
    pub reference: FieldRef,
    pub access: Access,
    /// The value that a static field has before its class's initialiser runs.
    pub initial: Option<Constant>,
    /// Where the pool has its name and its descriptor.
    texts: [u16; 2],
    annotation_tables: Box<[Range<usize>]>,
}

#[derive(Debug)]
pub struct Method {
    pub reference: MethodRef,
    pub access: Access,
    /// The line of the first instruction.
    pub line: Option<u32>,
    /// One for each parameter, without the receiver.
    pub param_names: Vec<Option<Name>>,
    pub(crate) code: Option<Code>,
    /// Where the pool has its generic signature.
    generic: Option<u16>,
    /// Where the pool has its name and its descriptor.
    texts: [u16; 2],
    annotation_tables: Box<[Range<usize>]>,
}

/// Why bytes are not a class file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ClassError {
    #[error("the file does not start as a class file does")]
    NotAClass,
    #[error("the class file version {0} is older than any JVM")]
    Version(u16),
    #[error("the file ends inside {0}")]
    Truncated(&'static str),
    #[error("entry {0} of the constant pool is not {1}")]
    Constant(u16, &'static str),
    #[error("an annotation {0}")]
    Annotation(&'static str),
}

impl Class {
    /// The version of Java 1.0.
    pub(crate) const OLDEST_VERSION: u16 = 45;
    /// The version of Java 25.
    pub(crate) const NEWEST_VERSION: u16 = 69;

    /// The package in internal form, which is empty for the unnamed one.
    pub fn package(&self) -> &str {
        self.name.rsplit_once('/').map_or("", |(package, _)| package)
    }

    /// The position in `methods` of the one with this name and descriptor.
    pub(crate) fn method_position(&self, name: &str, descriptor: &str) -> Option<usize> {
        self.methods.iter().position(|Method { reference, .. }| {
            &*reference.name == name && &*reference.signature.descriptor == descriptor
        })
    }

    /// The field that this class itself declares with the name and type of `field`.
    pub(crate) fn declared_field(&self, field: &FieldRef) -> Option<&Field> {
        let matches = |own: &FieldRef| own.name == field.name && own.ty == field.ty;
        self.fields.iter().find(|own| matches(&own.reference))
    }
}

impl Method {
    /// False for abstract and native methods.
    pub fn has_code(&self) -> bool {
        self.code.is_some()
    }

    /// Its descriptor with type arguments (JVMS 4.7.9.1), if it has any. `owner` declares it.
    pub fn generic_signature(&self, owner: &Class) -> Option<Name> {
        owner.pool.name(self.generic?).ok()
    }

    /// The name of the source variable in a slot at `offset`. `owner` declares this method.
    pub fn local_name(&self, owner: &Class, slot: usize, offset: u32) -> Option<Name> {
        self.code.as_ref()?.variable_name(&owner.pool, slot, offset)
    }

    /// The type of the source variable that has this name at `offset`, from debug information.
    /// `owner` is the class that declares this method.
    pub fn local_type(&self, owner: &Class, name: &str, offset: u32) -> Option<Type> {
        self.code.as_ref()?.variable_type(&owner.pool, name, offset)
    }

    /// Whether any exception handler covers the instruction at `offset`.
    pub fn has_handler_at(&self, offset: u32) -> bool {
        let mut handlers = self.code.iter().flat_map(|code| &code.handlers);
        handlers.any(|handler| handler.covers.contains(&offset))
    }

    /// Whether one of its handlers catches `StackOverflowError`. A `finally` does, and may return.
    pub fn catches_stack_overflow(&self) -> bool {
        const CLASSES: [&str; 4] =
            ["StackOverflowError", "VirtualMachineError", "Error", "Throwable"];
        let is_wide = |class: &Name| {
            class.strip_prefix("java/lang/").is_some_and(|own| CLASSES.contains(&own))
        };
        let mut handlers = self.code.iter().flat_map(|code| &code.handlers);
        handlers.any(|handler| handler.class.as_ref().is_none_or(is_wide))
    }

    /// The source line of the instruction at `offset`.
    pub fn line_at(&self, offset: u32) -> Option<u32> {
        self.code.as_ref()?.line_at(offset)
    }
}

/// The access flags of a class, field or method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access(u16);

impl Access {
    const STATIC: u16 = 0x0008;

    fn has(self, flag: u16) -> bool {
        self.0 & flag != 0
    }

    pub(crate) fn from_bits(bits: u16) -> Access {
        Access(bits)
    }

    /// As the class file has them.
    pub fn bits(self) -> u16 {
        self.0
    }

    pub fn is_public(self) -> bool {
        self.has(0x0001)
    }

    pub fn is_private(self) -> bool {
        self.has(0x0002)
    }

    pub fn is_protected(self) -> bool {
        self.has(0x0004)
    }

    pub fn is_static(self) -> bool {
        self.has(Access::STATIC)
    }

    pub fn is_final(self) -> bool {
        self.has(0x0010)
    }

    /// Of a method only.
    pub fn is_synchronized(self) -> bool {
        self.has(0x0020)
    }

    /// Of a field only: a method uses the same bit for another purpose.
    pub fn is_volatile(self) -> bool {
        self.has(0x0040)
    }

    /// Of a field only.
    pub fn is_transient(self) -> bool {
        self.has(0x0080)
    }

    pub fn is_native(self) -> bool {
        self.has(0x0100)
    }

    pub fn is_interface(self) -> bool {
        self.has(0x0200)
    }

    pub fn is_abstract(self) -> bool {
        self.has(0x0400)
    }

    pub fn is_synthetic(self) -> bool {
        self.has(0x1000)
    }

    pub fn is_enum(self) -> bool {
        self.has(0x4000)
    }
}
