//! Class files to guarded rules in SSA form.
//!
//! [`load`] reads the inputs into [`Classes`], which answers questions about the hierarchy from an
//! [`Index`]. It parses a class, and lifts a method to [`rules::MethodRules`], when that is first
//! asked for.
//!
//! Internal to bytebound: this API may change in any release.

pub mod class;
mod classes;
mod classfile;
mod descriptor;
mod index;
mod lift;
mod load;
pub mod rules;

pub use classes::{ClassId, Classes, Lookup, MethodId, Recall, is_jdk_class};
pub use classfile::{
    Access, Annotation, AnnotationValue, Class, ClassError, Field, Method, Nesting, Pool, Reader,
    attributes,
};
pub use index::{Header, Index, Reference, Sort};
pub use lift::{Bytecode, Catch, LiftError, Op};
pub use load::{
    IndexStore, InputError, Jdk, Library, LoadError, Loaded, files_of, load, load_with,
    parse_classpath,
};
