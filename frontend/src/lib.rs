//! Class files to guarded rules in SSA form.
//!
//! [`load`] reads the inputs into [`Classes`], which answers questions about the hierarchy and lifts
//! each method to [`rules::MethodRules`] when it is first asked for.
//!
//! Internal to bytebound: this API may change in any release.

pub mod class;
mod classes;
mod classfile;
mod descriptor;
mod lift;
mod load;
pub mod rules;

pub use classes::{ClassId, Classes, Lookup, MethodId, is_jdk_class};
pub use classfile::{
    Access, Annotation, AnnotationValue, Class, ClassError, Field, Method, Nesting, Pool, Reader,
    attributes,
};
pub use lift::{Bytecode, Catch, LiftError, Op};
pub use load::{InputError, Jdk, Library, LoadError, Loaded, files_of, load, parse_classpath};
