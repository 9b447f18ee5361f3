//! Where class files come from: the inputs, the classpath and the installed JDK.

use std::ops::Deref;
use std::sync::{Arc, Mutex, PoisonError};

use bytebound_frontend::class::Name;
use bytebound_frontend::{Class, Classes, Jdk, LoadError, is_jdk_class};
use rustc_hash::FxHashMap;

/// All the code that can run. The interpreters of several threads share it.
pub struct Library<'a> {
    pub classes: &'a Classes,
    /// The JDK's feature release.
    pub(crate) release: u32,
    jdk: Mutex<Shelf>,
}

/// The JDK, and what has been read from it.
struct Shelf {
    files: bytebound_frontend::Library,
    read: FxHashMap<Name, Option<Arc<Class>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Input,
    Classpath,
    /// The JDK, or the interpreter itself.
    Platform,
}

#[derive(Clone)]
pub enum ClassFile<'a> {
    Loaded(&'a Class, bytebound_frontend::ClassId),
    Jdk(Arc<Class>),
}

impl Deref for ClassFile<'_> {
    type Target = Class;

    fn deref(&self) -> &Class {
        match self {
            ClassFile::Loaded(class, _) => class,
            ClassFile::Jdk(class) => class,
        }
    }
}

impl<'a> Library<'a> {
    pub fn new(classes: &'a Classes, jdk: &Jdk) -> Result<Library<'a>, LoadError> {
        let shelf = Shelf { files: jdk.open()?, read: FxHashMap::default() };
        Ok(Library { classes, release: jdk.release().unwrap_or(17), jdk: Mutex::new(shelf) })
    }

    /// As on a JVM, the JDK's class hides any other of its name.
    pub fn find(&self, name: &str) -> Option<ClassFile<'a>> {
        let loaded =
            || self.classes.find(name).map(|id| ClassFile::Loaded(self.classes.class(id), id));
        is_jdk_class(name).then(|| self.in_jdk(name)).flatten().map(ClassFile::Jdk).or_else(loaded)
    }

    fn in_jdk(&self, name: &str) -> Option<Arc<Class>> {
        let Shelf { files, read } = &mut *self.jdk.lock().unwrap_or_else(PoisonError::into_inner);
        let parse = || files.class(name).ok().flatten().map(Arc::new);
        read.entry(name.into()).or_insert_with(parse).clone()
    }
}
