//! Reads classes from archives, class files, folders and JDK homes: the crate's only I/O.
//!
//! Many classes or many inputs are read on the current `rayon` pool.

mod archive;
mod classpath;
mod contents;
mod extent;
mod files;
mod folder;
mod image;
mod jdk;
mod layout;
mod limits;
mod manifest;
mod merge;
pub(crate) mod packed;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

pub use classpath::parse_classpath;
use contents::{Contents, Owner};
use files::{cause, check_class_size};
pub use jdk::{Jdk, Library};
use limits::MAX_EXPANDED_BYTES;

use crate::class::Name;
use crate::classes::Classes;
use crate::classfile::MAGIC;
use crate::index::Index;

/// With fewer than these, starting threads costs more than it saves.
const MANY_ARCHIVES: usize = 4;

/// Keeps the indices of archives from one run to the next.
pub trait IndexStore: Sync {
    /// What `build` gives, now or when it was last called for these bytes and this release of Java.
    fn index(&self, archive: &[u8], release: u32, build: &dyn Fn() -> Index) -> Index;
}

#[derive(Clone, Copy)]
struct Reading<'a> {
    /// That of the JVM for which multi-release jars are read.
    release: u32,
    store: Option<&'a dyn IndexStore>,
}

#[derive(Debug)]
pub struct Loaded {
    pub classes: Classes,
    /// The `Start-Class` or `Main-Class` of the first input that has one, in internal form.
    pub main_class: Option<Name>,
    /// The class files and inner archives that could not be read.
    pub errors: Vec<InputError>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputError {
    /// A path, or an entry of an archive: `app.jar!/demo/Broken.class`.
    pub input: String,
    pub message: String,
    /// Whether the file is on the classpath, or a library inside an input.
    pub is_library: bool,
}

/// An input of which nothing can be read.
#[derive(Debug, thiserror::Error)]
#[error("cannot read {}: {cause}", input.display())]
pub struct LoadError {
    pub input: PathBuf,
    pub cause: String,
}

/// Loads the classes of `inputs`, then those of the libraries inside them, and then those of
/// `classpath`. Of two classes with one name the first counts. As for `java`, an element of the
/// classpath that does not exist is no error. A multi-release jar is read for the installed JDK, and
/// without one for the newest release.
pub fn load(inputs: &[PathBuf], classpath: &[PathBuf]) -> Result<Loaded, LoadError> {
    load_with(inputs, classpath, None)
}

/// As [`load`], but asks `store` for the index of each archive.
pub fn load_with(
    inputs: &[PathBuf],
    classpath: &[PathBuf],
    store: Option<&dyn IndexStore>,
) -> Result<Loaded, LoadError> {
    let release = Jdk::locate().and_then(|jdk| jdk.release()).unwrap_or(u32::MAX);
    let reading = Reading { release, store };
    let mut all = Contents::default();
    let libraries = classpath.iter().map(|path| (path, Owner::Library));
    let paths: Vec<_> = inputs.iter().map(|path| (path, Owner::Input)).chain(libraries).collect();
    let results = read_each(&paths, MANY_ARCHIVES, |&(path, owner)| {
        let is_absent = owner == Owner::Library && matches!(path.try_exists(), Ok(false));
        (!is_absent).then(|| read(path, owner, reading))
    });
    for ((path, owner), result) in paths.into_iter().zip(results) {
        let label = path.display().to_string();
        let Some(contents) = result.transpose()? else {
            all.warnings.push(format!("{label} is on the classpath but does not exist"));
            continue;
        };
        let is_empty = contents.groups.iter().all(|group| group.classes.is_empty());
        if owner == Owner::Input && is_empty && contents.errors.is_empty() {
            all.warnings.push(format!("{label} holds no classes"));
        }
        all.nest(label, Ok(contents), owner);
    }
    let Contents { groups, main_class, errors, mut warnings } = all;
    Ok(Loaded { classes: merge::merge(groups, &mut warnings), main_class, errors, warnings })
}

/// The files that [`load`] may read of one input, or of one element of the classpath.
pub fn files_of(path: &Path) -> Vec<PathBuf> {
    match Jdk::at(path) {
        _ if !path.is_dir() => vec![path.to_owned()],
        Some(jdk) if !jdk.jmods().is_empty() || path.join(jdk::IMAGE).is_file() => jdk.files(),
        _ => folder::code_files(path),
    }
}

/// The results in the order of `items`, which are read in parallel if there are `many`.
fn read_each<T: Sync, R: Send>(
    items: &[T],
    many: usize,
    read: impl Fn(&T) -> R + Sync + Send,
) -> Vec<R> {
    if items.len() < many {
        items.iter().map(read).collect()
    } else {
        items.par_iter().map(read).collect()
    }
}

fn read(path: &Path, owner: Owner, reading: Reading) -> Result<Contents, LoadError> {
    let failure = |cause: String| LoadError { input: path.to_owned(), cause };
    if !path.is_dir() {
        return read_file(path, reading).map_err(failure);
    }
    let modules = Jdk::at(path).map(|jdk| jdk.jmods()).unwrap_or_default();
    if modules.is_empty() {
        let input = path.join(jdk::IMAGE);
        if input.is_file() {
            return image::read(&input).map_err(|cause| LoadError { input, cause });
        }
        return folder::read(path, owner, reading).map_err(|error| failure(cause(&error)));
    }
    let mut contents = Contents::default();
    let results = read_each(&modules, MANY_ARCHIVES, |module| read_file(module, reading));
    for (module, result) in modules.iter().zip(results) {
        contents.nest(module.display().to_string(), result, Owner::Input);
    }
    Ok(contents)
}

/// Reads a class file or an archive, whichever its bytes are.
fn read_file(path: &Path, reading: Reading) -> Result<Contents, String> {
    let too_large = || format!("it is larger than {} MiB", MAX_EXPANDED_BYTES >> 20);
    let file = File::open(path).map_err(|error| cause(&error))?;
    let size = file.metadata().map_err(|error| cause(&error))?.len();
    if size > MAX_EXPANDED_BYTES {
        return Err(too_large());
    }
    // A pipe has no size beforehand.
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(MAX_EXPANDED_BYTES + 1).read_to_end(&mut bytes).map_err(|error| cause(&error))?;
    let input = path.display().to_string();
    match bytes.len() as u64 {
        0 => Err("it is empty".to_owned()),
        size if size > MAX_EXPANDED_BYTES => Err(too_large()),
        size if bytes.starts_with(&MAGIC) => {
            check_class_size(size)?;
            let listed = packed::index_and_list(vec![Ok(packed::Packed::Plain(bytes.into()))]);
            Ok(Contents::of(input, listed.into_iter().collect::<Result<_, _>>()?))
        }
        _ => archive::read(&input, &bytes, reading),
    }
}
