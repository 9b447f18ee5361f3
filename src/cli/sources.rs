//! Finds source files in folders and jars.
//!
//! A class file's idea of its source is only ever compared with the files that are there, and is
//! never opened as a path.

use std::collections::BTreeMap;
use std::env;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use bytebound::Error;
use walkdir::{DirEntry, WalkDir};
use zip::ZipArchive;

use super::output::leads_to;

const LANGUAGES: [&str; 4] = ["java", "kt", "scala", "groovy"];
const MOST_BYTES: u64 = 8 << 20;

#[derive(Default)]
pub struct SourceTree {
    /// By the name of the file.
    entries: BTreeMap<String, Vec<Entry>>,
    jars: Vec<ZipArchive<BufReader<File>>>,
    roots: Vec<PathBuf>,
}

struct Entry {
    /// With `/` between its parts. Absolute, unless it is in a jar.
    path: String,
    place: Place,
}

#[derive(Clone)]
enum Place {
    Disk(PathBuf),
    Jar { jar: usize, index: usize },
}

/// The git work tree that the current folder is in.
pub fn repository() -> Option<PathBuf> {
    let here = env::current_dir().ok()?.canonicalize().ok()?;
    here.ancestors().find(|folder| folder.join(".git").exists()).map(Path::to_owned)
}

impl SourceTree {
    pub fn open(roots: &[PathBuf]) -> Result<SourceTree, Error> {
        let mut tree = SourceTree { roots: roots.to_vec(), ..SourceTree::default() };
        for root in roots {
            let added = if root.is_dir() { tree.add_folder(root) } else { tree.add_jar(root) };
            added.map_err(|e| Error::Unreadable { input: root.clone(), cause: e.to_string() })?;
        }
        Ok(tree)
    }

    fn add_folder(&mut self, root: &Path) -> io::Result<()> {
        let is_open = |entry: &DirEntry| {
            let name = entry.file_name().to_string_lossy();
            entry.depth() == 0 || !name.starts_with('.') && name != "node_modules"
        };
        let walk = WalkDir::new(root.canonicalize()?).into_iter().filter_entry(is_open);
        for file in walk.flatten().filter(|entry| entry.file_type().is_file()) {
            self.add(slashed(file.path()), Place::Disk(file.into_path()));
        }
        Ok(())
    }

    fn add_jar(&mut self, path: &Path) -> io::Result<()> {
        let mut archive = ZipArchive::new(BufReader::new(File::open(path)?))
            .map_err(|_| io::Error::other("it is neither a folder nor a jar of sources"))?;
        for index in 0..archive.len() {
            let Ok(file) = archive.by_index_raw(index) else { continue };
            let name = String::from_utf8_lossy(file.name_raw());
            self.add(format!("/{name}"), Place::Jar { jar: self.jars.len(), index });
        }
        self.jars.push(archive);
        Ok(())
    }

    fn add(&mut self, path: String, place: Place) {
        if path.rsplit_once('.').is_some_and(|(_, ending)| LANGUAGES.contains(&ending)) {
            self.entries.entry(name(&path).to_owned()).or_default().push(Entry { path, place });
        }
    }

    /// Of the paths that end in `file`, one in a `src` folder comes before a build's copy. Kotlin
    /// and Scala need not keep to the folders of packages, so there a unique name will do.
    fn find(&self, file: &str) -> Option<&Entry> {
        let (namesakes, ending) = (self.entries.get(name(file))?, format!("/{file}"));
        let exact = namesakes.iter().filter(|entry| entry.path.ends_with(&ending));
        let best = exact.min_by_key(|e| (!e.path.contains("/src/"), e.path.len(), &e.path));
        best.or(namesakes.first().filter(|_| namesakes.len() == 1 && !file.ends_with(".java")))
    }

    /// Whether the file at this canonical path is a source file or a jar of them.
    pub fn holds(&self, file: &Path) -> bool {
        let is_it = |entry: &Entry| matches!(&entry.place, Place::Disk(path) if path == file);
        self.entries.values().flatten().any(is_it)
            || self.roots.iter().any(|root| leads_to(root, file))
    }

    /// The text of `demo/Sums.java`, in which bytes that are not UTF-8 have been replaced.
    pub fn read(&mut self, file: &str) -> Option<String> {
        let mut bytes = Vec::new();
        let mut fill = |from: &mut dyn Read| from.take(MOST_BYTES).read_to_end(&mut bytes).ok();
        match self.find(file)?.place.clone() {
            Place::Disk(path) => fill(&mut File::open(path).ok()?)?,
            Place::Jar { jar, index } => fill(&mut self.jars[jar].by_index(index).ok()?)?,
        };
        Some(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').to_owned())
    }

    /// The path of `demo/Sums.java` from `base`, if it is under that folder.
    pub fn locate(&self, file: &str, base: &Path) -> Option<String> {
        match &self.find(file)?.place {
            Place::Disk(path) => path.strip_prefix(base).ok().map(slashed),
            Place::Jar { .. } => None,
        }
    }
}

fn name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn slashed(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}
