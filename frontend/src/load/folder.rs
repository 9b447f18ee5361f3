//! The classes in a folder and below it.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::{Contents, Found, archive, cause, is_class_entry, list, open, read_class};

pub(super) fn read(root: &Path) -> io::Result<Contents> {
    let mut classes = Vec::new();
    // Symbolic links are followed, and may lead in a circle.
    let mut seen = FxHashSet::from_iter([fs::canonicalize(root)?]);
    let mut pending: Vec<PathBuf> = list(root)?.into_iter().rev().collect();
    while let Some(path) = pending.pop() {
        let input = path.display().to_string();
        let relative =
            path.strip_prefix(root).unwrap_or(&path).to_string_lossy().replace('\\', "/");
        if path.is_dir() {
            if fs::canonicalize(&path).is_ok_and(|real| !seen.insert(real)) {
                continue;
            }
            match list(&path) {
                Ok(children) => pending.extend(children.into_iter().rev()),
                Err(error) => classes.push(Found { input, class: Err(cause(&error)) }),
            }
        } else if is_class_entry(&relative) {
            let class = open(&path).map_err(|error| cause(&error));
            classes.push(Found {
                input,
                class: class.and_then(|(size, file)| read_class(size, file)),
            });
        }
    }
    let manifest = open(&root.join("META-INF/MANIFEST.MF")).ok();
    Ok(Contents { classes, main_class: manifest.and_then(|(_, file)| archive::main_class(file)) })
}
