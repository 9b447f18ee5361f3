//! Reads classes from jars, jmods, class files, folders and JDK homes: the crate's only I/O.
//!
//! Large archives are read on the current `rayon` pool.

mod archive;
mod classpath;
mod folder;
mod image;
mod jdk;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

pub use classpath::parse_classpath;
pub use jdk::Jdk;
pub(crate) use jdk::Library;

use crate::class::Name;
use crate::classes::Classes;
use crate::classfile::{Class, MAGIC};

/// The largest class file that is read, which is far beyond what compilers write.
const MAX_CLASS_BYTES: u64 = 32 << 20;
/// The largest archive, and the most that its classes may expand to.
const MAX_EXPANDED_BYTES: u64 = 2 << 30;

#[derive(Debug)]
pub struct Loaded {
    pub classes: Classes,
    /// The `Main-Class` of the first input whose manifest has one, in internal form.
    pub main_class: Option<Name>,
    /// The class files that could not be read.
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

/// What one input holds.
#[derive(Default)]
struct Contents {
    classes: Vec<Found>,
    main_class: Option<Name>,
}

/// A class file, or why it cannot be read.
struct Found {
    input: String,
    class: Result<Class, String>,
}

/// Loads the classes of `inputs` and then those of `classpath`. Of two classes with one name the
/// first counts. As for `java`, an element of the classpath that does not exist is no error.
pub fn load(inputs: &[PathBuf], classpath: &[PathBuf]) -> Result<Loaded, LoadError> {
    let paths: Vec<&PathBuf> = inputs.iter().chain(classpath).collect();
    let (mut reported, mut called) = (Vec::new(), Vec::new());
    let (mut main_class, mut errors, mut warnings) = (None, Vec::new(), Vec::new());
    let mut providers = FxHashMap::<Name, usize>::default();
    for (position, path) in paths.iter().enumerate() {
        let is_input = position < inputs.len();
        if !is_input && matches!(path.try_exists(), Ok(false)) {
            warnings.push(format!("{} is on the classpath but does not exist", path.display()));
            continue;
        }
        let contents = read(path)?;
        if is_input {
            main_class = main_class.or(contents.main_class);
            if contents.classes.is_empty() {
                warnings.push(format!("{} holds no classes", path.display()));
            }
        }
        let mut hidden = BTreeMap::<usize, Vec<Name>>::new();
        let mut newest = 0;
        for Found { input, class } in contents.classes {
            match class {
                Err(message) => errors.push(InputError { input, message }),
                Ok(class) if &*class.name == "module-info" => {}
                Ok(class) => match providers.get(&class.name) {
                    Some(&provider) => hidden.entry(provider).or_default().push(class.name),
                    None => {
                        providers.insert(class.name.clone(), position);
                        newest = newest.max(class.version);
                        if is_input { &mut reported } else { &mut called }.push(class);
                    }
                },
            }
        }
        warnings.extend(hidden.iter().map(|(&first, names)| duplicates(names, path, paths[first])));
        if newest > Class::NEWEST_VERSION {
            warnings.push(format!(
                "{} has classes of version {newest}, which are read as if they had the newest known version, {}",
                path.display(),
                Class::NEWEST_VERSION,
            ));
        }
    }
    Ok(Loaded { classes: Classes::new(reported, called), main_class, errors, warnings })
}

fn duplicates(names: &[Name], ignored: &Path, used: &Path) -> String {
    let (name, ignored, used) = (names[0].replace('/', "."), ignored.display(), used.display());
    match names.len() - 1 {
        0 => format!("{name} in {ignored} is ignored, as {used} defines it first"),
        more => {
            format!("{name} and {more} more in {ignored} are ignored, as {used} defines them first")
        }
    }
}

fn read(path: &Path) -> Result<Contents, LoadError> {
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
        return folder::read(path).map_err(|error| failure(cause(&error)));
    }
    let mut contents = Contents::default();
    for input in modules {
        contents
            .classes
            .extend(read_file(&input).map_err(|cause| LoadError { input, cause })?.classes);
    }
    Ok(contents)
}

fn read_image(path: &Path) -> Result<Contents, String> {
    let image = image::Image::open(path)?;
    let sizes = image.resources.iter().map(|resource| resource.size.min(MAX_CLASS_BYTES));
    if sizes.sum::<u64>() > MAX_EXPANDED_BYTES {
        return Err(format!("its classes expand to more than {} MiB", MAX_EXPANDED_BYTES >> 20));
    }
    let found = |resource: &image::Resource| Found {
        input: format!("{}!/{}.class", path.display(), resource.name),
        class: image.class(resource),
    };
    Ok(Contents { classes: image.resources.iter().map(found).collect(), main_class: None })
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
            let class = Ok(read_class(size, &bytes[..])?);
            Ok(Contents { classes: vec![Found { input, class }], main_class: None })
        }
        _ => archive::read(&input, &bytes),
    }
}

fn read_class(size: u64, source: impl Read) -> Result<Class, String> {
    if size > MAX_CLASS_BYTES {
        return Err(format!("the class file is larger than {} MiB", MAX_CLASS_BYTES >> 20));
    }
    let mut bytes = Vec::with_capacity(size as usize + 1);
    source.take(size + 1).read_to_end(&mut bytes).map_err(|error| cause(&error))?;
    if bytes.len() as u64 > size {
        return Err("the file is longer than its stated size".to_owned());
    }
    Class::parse(bytes).map_err(|error| error.to_string())
}

/// Whether a path inside an input names a class to load. macOS adds `._` files beside real ones.
fn is_class_entry(path: &str) -> bool {
    let file = path.rsplit('/').next().unwrap_or(path);
    file.ends_with(".class")
        && file != "module-info.class"
        && !file.starts_with("._")
        && !path.starts_with("META-INF/")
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
