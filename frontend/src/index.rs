//! What is known of some class files without keeping them parsed: their names and supertypes, and
//! the classes and members that they refer to.
//!
//! The questions that concern all code, such as who extends a class or who makes a lambda, are
//! answered from here. So a class is parsed only when one of its own members is asked for.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::class::{FieldRef, MethodRef, Name, Signature, Type};
use crate::classfile::{Access, Class};

/// So many classes are parsed at a time, and are dropped once they are listed.
const BATCH: usize = 256;
/// With fewer than these, starting threads costs more than it saves.
pub(crate) const MANY_CLASSES: usize = 128;

/// The index of one archive or folder. It is plain data, and depends on the class files alone.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Index {
    /// Each distinct name and descriptor, one after the other.
    text: String,
    /// Where each of those ends.
    ends: Vec<usize>,
    /// Each distinct reference, with its class, name and descriptor.
    references: Vec<(Sort, [TextId; 3])>,
    /// For each class file, its row or why it cannot be read.
    pub(crate) rows: Vec<Result<Row, String>>,
}

type TextId = u32;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Row {
    name: TextId,
    superclass: Option<TextId>,
    interfaces: Vec<TextId>,
    nest_host: Option<TextId>,
    access: u16,
    version: u16,
    method_count: u16,
    /// Positions in [`Index::references`].
    pub references: Vec<u32>,
}

/// The part of a class that is known without parsing it.
#[derive(Clone, Debug)]
pub struct Header {
    pub name: Name,
    /// `None` only for `java/lang/Object`.
    pub superclass: Option<Name>,
    pub interfaces: Vec<Name>,
    pub nest_host: Option<Name>,
    pub access: Access,
    pub(crate) version: u16,
    pub(crate) method_count: u16,
}

/// An entry of a constant pool. Those for a member that its class declares itself are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Reference<'a> {
    pub sort: Sort,
    pub class: &'a str,
    pub name: &'a str,
    pub descriptor: &'a str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Sort {
    /// It has no name and no descriptor.
    Class,
    Field,
    Method,
    /// An `invokedynamic` that makes an object of this class, whose method has this name.
    Site,
}

impl Reference<'_> {
    /// `None` unless it is a well-formed reference to a method.
    pub fn method(&self) -> Option<MethodRef> {
        let signature =
            (self.sort == Sort::Method).then(|| Signature::parse(self.descriptor))??;
        let (class, name) = (self.class.into(), self.name.into());
        Some(MethodRef { class, name, signature: signature.into() })
    }

    /// `None` unless it is a well-formed reference to a field.
    pub fn field(&self) -> Option<FieldRef> {
        let ty = (self.sort == Sort::Field).then(|| Type::parse(self.descriptor))??;
        Some(FieldRef { class: self.class.into(), name: self.name.into(), ty })
    }
}

impl Header {
    pub(crate) fn of(class: &Class) -> Header {
        Header {
            name: class.name.clone(),
            superclass: class.superclass.clone(),
            interfaces: class.interfaces.clone(),
            nest_host: class.nest_host.clone(),
            access: class.access,
            version: class.version,
            method_count: class.methods.len() as u16,
        }
    }
}

impl Index {
    /// Has a row for each of `files`, in order.
    pub(crate) fn of<T: Sync>(
        files: &[T],
        parse: impl Fn(&T) -> Result<Class, String> + Sync + Send,
    ) -> Index {
        let mut builder = Builder::default();
        for batch in files.chunks(BATCH) {
            let classes: Vec<_> = match files.len() < MANY_CLASSES {
                true => batch.iter().map(&parse).collect(),
                false => batch.par_iter().map(&parse).collect(),
            };
            for class in classes {
                let row = class.and_then(|class| builder.row(&class));
                builder.index.rows.push(row);
            }
        }
        let mut index = builder.index;
        index.text.shrink_to_fit();
        index.ends.shrink_to_fit();
        index.references.shrink_to_fit();
        index
    }

    fn text(&self, id: TextId) -> &str {
        let start = id.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.text[start..self.ends[id as usize]]
    }

    pub(crate) fn reference_count(&self) -> usize {
        self.references.len()
    }

    pub(crate) fn reference(&self, position: u32) -> Reference<'_> {
        let (sort, parts) = self.references[position as usize];
        let [class, name, descriptor] = parts.map(|part| self.text(part));
        Reference { sort, class, name, descriptor }
    }

    pub(crate) fn sort_of(&self, position: u32) -> Sort {
        self.references[position as usize].0
    }

    /// One for each row. They share their names.
    pub(crate) fn headers(&self) -> impl Iterator<Item = Result<Header, &str>> {
        let mut names = FxHashMap::<TextId, Name>::default();
        self.rows.iter().map(move |row| {
            let row = row.as_ref().map_err(String::as_str)?;
            let mut name = |id| names.entry(id).or_insert_with(|| self.text(id).into()).clone();
            Ok(Header {
                name: name(row.name),
                superclass: row.superclass.map(&mut name),
                interfaces: row.interfaces.iter().copied().map(&mut name).collect(),
                nest_host: row.nest_host.map(&mut name),
                access: Access::from_bits(row.access),
                version: row.version,
                method_count: row.method_count,
            })
        })
    }
}

#[derive(Default)]
struct Builder {
    index: Index,
    texts: FxHashMap<Box<str>, TextId>,
    references: FxHashMap<(Sort, [TextId; 3]), u32>,
}

impl Builder {
    fn text(&mut self, text: &str) -> TextId {
        if let Some(id) = self.texts.get(text) {
            return *id;
        }
        let id = self.index.ends.len() as TextId;
        self.index.text.push_str(text);
        self.index.ends.push(self.index.text.len());
        self.texts.insert(text.into(), id);
        id
    }

    fn reference(&mut self, key: (Sort, [TextId; 3])) -> u32 {
        *self.references.entry(key).or_insert_with(|| {
            self.index.references.push(key);
            self.index.references.len() as u32 - 1
        })
    }

    fn row(&mut self, class: &Class) -> Result<Row, String> {
        let (name, empty) = (self.text(&class.name), self.text(""));
        // Many entries of a pool can share one long text, so each is looked up once.
        let mut texts = vec![None; class.pool.len()];
        let mut text = |builder: &mut Builder, index: u16| {
            let known = texts.get_mut(usize::from(index))?;
            *known.get_or_insert_with(|| Some(builder.text(&class.pool.text(index).ok()?)))
        };
        let mut references = Vec::new();
        for (sort, own) in class.foreign_references() {
            let parts = own.map(|part| part.map_or(Some(empty), |part| text(self, part)));
            if let [Some(class), Some(name), Some(descriptor)] = parts {
                references.push(self.reference((sort, [class, name, descriptor])));
            }
        }
        for (interface, method) in class.pool.interfaces_made()? {
            let parts = [self.text(&interface), self.text(&method), empty];
            references.push(self.reference((Sort::Site, parts)));
        }
        references.shrink_to_fit();
        Ok(Row {
            name,
            superclass: class.superclass.as_ref().map(|name| self.text(name)),
            interfaces: class.interfaces.iter().map(|name| self.text(name)).collect(),
            nest_host: class.nest_host.as_ref().map(|name| self.text(name)),
            access: class.access.bits(),
            version: class.version,
            method_count: class.methods.len() as u16,
            references,
        })
    }
}
