//! Reads classes from archives, class files, folders and JDK homes: the crate's only I/O.
//!
//! Large archives are read on the current `rayon` pool.

mod archive;
mod classpath;
mod contents;
mod extent;
mod folder;
mod image;
mod jdk;
mod layout;
mod limits;
mod manifest;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

pub use classpath::parse_classpath;
use contents::{Contents, Found, Group, Owner};
pub use jdk::Jdk;
pub(crate) use jdk::Library;
use limits::{Allowance, MAX_CLASS_BYTES, MAX_EXPANDED_BYTES, class_cost};

use crate::class::Name;
use crate::classes::Classes;
use crate::classfile::{Class, MAGIC};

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
/// classpath that does not exist is no error.
pub fn load(inputs: &[PathBuf], classpath: &[PathBuf]) -> Result<Loaded, LoadError> {
    let mut all = Contents::default();
    let libraries = classpath.iter().map(|path| (path, Owner::Library));
    for (path, owner) in inputs.iter().map(|path| (path, Owner::Input)).chain(libraries) {
        let label = path.display().to_string();
        if owner == Owner::Library && matches!(path.try_exists(), Ok(false)) {
            all.warnings.push(format!("{label} is on the classpath but does not exist"));
            continue;
        }
        let contents = read(path, owner)?;
        let is_empty = contents.groups.iter().all(|group| group.classes.is_empty());
        if owner == Owner::Input && is_empty && contents.errors.is_empty() {
            all.warnings.push(format!("{label} holds no classes"));
        }
        all.nest(label, Ok(contents), owner);
    }
    let Contents { groups, main_class, errors, mut warnings } = all;
    Ok(Loaded { classes: merge(groups, &mut warnings), main_class, errors, warnings })
}

fn merge(mut groups: Vec<Group>, warnings: &mut Vec<String>) -> Classes {
    groups.sort_by_key(|group| group.owner);
    let (mut reported, mut called, mut labels) = (Vec::new(), Vec::new(), Vec::new());
    let mut providers = FxHashMap::<Name, usize>::default();
    for (position, Group { label, owner, classes }) in groups.into_iter().enumerate() {
        labels.push(label);
        let label = &labels[position];
        let mut hidden = BTreeMap::<usize, Vec<Name>>::new();
        let mut newest = 0;
        for class in classes.into_iter().filter(|class| &*class.name != "module-info") {
            match providers.get(&class.name) {
                Some(&provider) => hidden.entry(provider).or_default().push(class.name),
                None => {
                    providers.insert(class.name.clone(), position);
                    newest = newest.max(class.version);
                    if owner == Owner::Input { &mut reported } else { &mut called }.push(class);
                }
            }
        }
        warnings
            .extend(hidden.iter().map(|(&first, names)| duplicates(names, label, &labels[first])));
        if newest > Class::NEWEST_VERSION {
            warnings.push(format!(
                "{label} has classes of version {newest}, which are read as if they had the newest known version, {}",
                Class::NEWEST_VERSION,
            ));
        }
    }
    Classes::new(reported, called)
}

fn duplicates(names: &[Name], ignored: &str, used: &str) -> String {
    let name = names[0].replace('/', ".");
    match names.len() - 1 {
        0 if ignored == used => format!("{name} is in {used} twice, and one copy is ignored"),
        more if ignored == used => {
            format!("{name} and {more} more are in {used} twice, and one copy of each is ignored")
        }
        0 => format!("{name} in {ignored} is ignored, as {used} defines it first"),
        more => {
            format!("{name} and {more} more in {ignored} are ignored, as {used} defines them first")
        }
    }
}

fn read(path: &Path, owner: Owner) -> Result<Contents, LoadError> {
    let failure = |cause: String| LoadError { input: path.to_owned(), cause };
    if !path.is_dir() {
        return read_file(path).map_err(failure);
    }
    let modules = Jdk::at(path).map(|jdk| jdk.jmods()).unwrap_or_default();
    if modules.is_empty() {
        let input = path.join(jdk::IMAGE);
        if input.is_file() {
            return read_image(&input).map_err(|cause| LoadError { input, cause });
        }
        return folder::read(path, owner).map_err(|error| failure(cause(&error)));
    }
    let mut contents = Contents::default();
    for module in modules {
        contents.nest(module.display().to_string(), read_file(&module), Owner::Input);
    }
    Ok(contents)
}

fn read_image(path: &Path) -> Result<Contents, String> {
    let image = image::Image::open(path)?;
    let sizes = image.resources.iter().map(|resource| class_cost(resource.size));
    Allowance::for_file(image.size).spend(sizes)?;
    let mut contents = Contents::of(path.display().to_string(), Vec::new());
    for resource in &image.resources {
        match image.class(resource) {
            Ok(class) => contents.groups[0].classes.push(class),
            Err(cause) => {
                contents.fail(format!("{}!/{}.class", path.display(), resource.name), cause)
            }
        }
    }
    Ok(contents)
}

/// Reads a class file or an archive, whichever its bytes are.
fn read_file(path: &Path) -> Result<Contents, String> {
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
            Ok(Contents::of(input, vec![read_class(size, &bytes[..])?]))
        }
        _ => archive::read(&input, &bytes),
    }
}

fn read_class(size: u64, source: impl Read) -> Result<Class, String> {
    check_class_size(size)?;
    parse_class(read_sized(size, source)?)
}

fn check_class_size(size: u64) -> Result<(), String> {
    if size > MAX_CLASS_BYTES {
        return Err(format!("the class file is larger than {} MiB", MAX_CLASS_BYTES >> 20));
    }
    Ok(())
}

fn parse_class(bytes: Vec<u8>) -> Result<Class, String> {
    Class::parse(bytes).map_err(|error| error.to_string())
}

fn read_sized(size: u64, source: impl Read) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::with_capacity(size as usize + 1);
    source.take(size + 1).read_to_end(&mut bytes).map_err(|error| cause(&error))?;
    if bytes.len() as u64 > size {
        return Err("the file is longer than its stated size".to_owned());
    }
    Ok(bytes)
}

/// A regular file and its size. Opening anything else, such as a pipe, might never return.
fn open(path: &Path) -> io::Result<(u64, File)> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    Ok((metadata.len(), File::open(path)?))
}

/// The entries of a folder, in order.
fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn files_with_extension(folder: &Path, extension: &str) -> io::Result<Vec<PathBuf>> {
    let mut paths = list(folder)?;
    paths.retain(|path| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension)));
    Ok(paths)
}

fn cause(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file or folder".to_owned(),
        io::ErrorKind::PermissionDenied => "permission is denied".to_owned(),
        _ => error.to_string(),
    }
}
