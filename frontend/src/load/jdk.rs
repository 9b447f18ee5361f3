//! The installed JDK, from which classes are read one at a time.

use std::env;
use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

use zip::ZipArchive;

use super::LoadError;
use super::files::{cause, files_with_extension, open, read_class};
use super::image::Image;
use crate::classfile::Class;

pub(super) const IMAGE: &str = "lib/modules";
const RELEASE_FILE: &str = "release";

/// Where a JDK is. None of its files is opened until a class is needed.
#[derive(Clone, Debug)]
pub struct Jdk {
    home: PathBuf,
}

impl Jdk {
    /// The JDK that `JAVA_HOME` names, or else the one that holds the `java` on the `PATH`.
    pub fn locate() -> Option<Jdk> {
        let around_java = |folder: PathBuf| {
            let java = folder.join("java").with_extension(env::consts::EXE_EXTENSION);
            Jdk::at(fs::canonicalize(java).ok()?.parent()?.parent()?)
        };
        let named = env::var_os("JAVA_HOME").filter(|home| !home.is_empty());
        named
            .and_then(|home| Jdk::at(Path::new(&home)))
            .or_else(|| env::split_paths(&env::var_os("PATH")?).find_map(around_java))
    }

    /// `None` unless `home` has a runtime image or jmods, as a JDK from version 9 does.
    pub fn at(home: &Path) -> Option<Jdk> {
        let is_jdk = home.join(IMAGE).is_file() || home.join("jmods").is_dir();
        is_jdk.then(|| Jdk { home: home.to_owned() })
    }

    pub fn home(&self) -> &Path {
        &self.home
    }

    /// The feature release, such as 17, if the JDK says which it is.
    pub fn release(&self) -> Option<u32> {
        let (_, file) = open(&self.home.join(RELEASE_FILE)).ok()?;
        let text = io::read_to_string(file).ok()?;
        let version = text.lines().find_map(|line| line.strip_prefix("JAVA_VERSION="))?;
        version.trim_start_matches('"').split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    }

    /// The files that may be read.
    pub fn files(&self) -> Vec<PathBuf> {
        [IMAGE, RELEASE_FILE]
            .map(|file| self.home.join(file))
            .into_iter()
            .chain(self.jmods())
            .collect()
    }

    pub(super) fn jmods(&self) -> Vec<PathBuf> {
        files_with_extension(&self.home.join("jmods"), "jmod").unwrap_or_default()
    }

    /// The image comes first, as it has one index for all modules and needs no inflating.
    pub fn open(&self) -> Result<Library, LoadError> {
        let input = self.home.join(IMAGE);
        Image::open(&input).map(|image| Library(Source::Image(image))).or_else(|cause| {
            let mut unopened = self.jmods();
            unopened.sort_by_key(|path| path.ends_with("java.base.jmod"));
            match unopened.is_empty() {
                true => Err(LoadError { input, cause }),
                false => Ok(Library(Source::Jmods { opened: Vec::new(), unopened })),
            }
        })
    }
}

/// An opened JDK.
pub struct Library(Source);

enum Source {
    Image(Image),
    /// The last of `unopened` is the next to be opened.
    Jmods {
        opened: Vec<ZipArchive<BufReader<File>>>,
        unopened: Vec<PathBuf>,
    },
}

impl Library {
    /// `None` if the JDK has no such class. The error is a cause, in words.
    pub fn class(&mut self, name: &str) -> Result<Option<Class>, String> {
        let (opened, unopened) = match &mut self.0 {
            Source::Image(image) => {
                return image.find(name).map(|at| image.file(at)?.parse()).transpose();
            }
            Source::Jmods { opened, unopened } => (opened, unopened),
        };
        let entry = format!("classes/{name}.class");
        loop {
            for archive in &mut *opened {
                if let Some(index) = archive.index_for_name(&entry) {
                    let file = archive.by_index(index).map_err(|error| error.to_string())?;
                    return read_class(file.size(), file).map(Some);
                }
            }
            let Some(path) = unopened.pop() else { return Ok(None) };
            let (_, file) = open(&path).map_err(|error| cause(&error))?;
            let damaged = |error| format!("{} is damaged ({error})", path.display());
            opened.push(ZipArchive::new(BufReader::new(file)).map_err(damaged)?);
        }
    }
}
