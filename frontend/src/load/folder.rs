//! The classes in a folder and below it.

use std::collections::VecDeque;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::contents::{Contents, Found, Owner};
use super::files::{cause, check_class_size, list, open, read_sized};
use super::layout::{self, ClassFile, Layout};
use super::manifest::{self, Manifest};
use super::packed::{self, Packed};
use super::{MANY_ARCHIVES, Reading, read_each, read_file};
use crate::index::MANY_CLASSES;

pub(super) fn read(root: &Path, owner: Owner, reading: Reading) -> io::Result<Contents> {
    let mut contents = Contents::default();
    let files = files_below(root, &mut contents)?;
    let relative = |file: &PathBuf| {
        layout::normalised(file.strip_prefix(root).unwrap_or(file).as_os_str().as_encoded_bytes())
    };
    let paths: Vec<Vec<u8>> = files.iter().map(relative).collect();
    let manifest = small_file(&root.join(manifest::PATH));
    let manifest = manifest.map(|bytes| Manifest::parse(&bytes)).unwrap_or_default();
    contents.main_class = manifest.main_class;
    let Layout { classes, archives, archive_owner } =
        Layout::of(&paths, manifest.is_multi_release.then_some(reading.release));
    let read = |file: &ClassFile| Ok(Packed::Plain(small_file(&files[file.position])?.into()));
    let listed = packed::index_and_list(read_each(&classes, MANY_CLASSES, read));
    let found = |(file, class): (&ClassFile, _)| {
        Found::new(file, class, || files[file.position].display().to_string())
    };
    contents.add(&root.display().to_string(), classes.iter().zip(listed).map(found).collect());

    // A jar beside classes is mostly a copy of them, as in the output folder of a build.
    let is_folder_of_archives = owner == Owner::Input && archive_owner == Owner::Input;
    let (wanted, skipped): (Vec<_>, Vec<_>) = archives
        .into_iter()
        .partition(|&at| is_folder_of_archives || layout::is_library(&paths[at]));
    let results = read_each(&wanted, MANY_ARCHIVES, |&at| {
        open(&files[at]).map_err(|error| cause(&error)).and_then(|_| read_file(&files[at], reading))
    });
    for (at, inner) in wanted.into_iter().zip(results) {
        contents.nest(files[at].display().to_string(), inner, archive_owner);
    }
    if let (Owner::Input, [first, others @ ..]) = (owner, &skipped[..]) {
        let first = files[*first].display();
        let subject = match others.len() {
            0 => format!("{first} is"),
            more => format!("{first} and {more} more archives are"),
        };
        let advice = "name an archive as an input or on the classpath to have it read";
        contents.warnings.push(format!("{subject} skipped, as the folder has classes; {advice}"));
    }
    Ok(contents)
}

/// The files that [`read`] may open.
pub(super) fn code_files(root: &Path) -> Vec<PathBuf> {
    let mut files = files_below(root, &mut Contents::default()).unwrap_or_default();
    files.retain(|file| layout::may_hold_code(file.as_os_str().as_encoded_bytes()));
    files.push(root.join(manifest::PATH));
    files
}

/// Symbolic links are followed, and may lead in a circle, so each folder is listed once.
fn files_below(root: &Path, contents: &mut Contents) -> io::Result<Vec<PathBuf>> {
    let mut seen = FxHashSet::from_iter([fs::canonicalize(root)?]);
    let (mut pending, mut links, mut files) =
        (VecDeque::from(list(root)?), VecDeque::new(), Vec::new());
    // Links wait, so that a folder is known by its own path if it has one.
    loop {
        let path = match pending.pop_front() {
            Some(path) if !path.is_dir() => {
                files.push(path);
                continue;
            }
            Some(path) if path.is_symlink() => {
                links.push_back(path);
                continue;
            }
            next => next.or_else(|| links.pop_front()),
        };
        let Some(path) = path else { break };
        match fs::canonicalize(&path).map(|real| seen.insert(real)) {
            Ok(false) => {}
            is_new => match is_new.and_then(|_| list(&path)) {
                Ok(children) => pending.extend(children),
                Err(error) => contents.fail(path.display().to_string(), cause(&error)),
            },
        }
    }
    files.sort();
    Ok(files)
}

/// A file that is no larger than a class may be.
fn small_file(path: &Path) -> Result<Vec<u8>, String> {
    let (size, file) = open(path).map_err(|error| cause(&error))?;
    check_class_size(size)?;
    read_sized(size, file)
}
