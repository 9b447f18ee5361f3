//! The class files of the Java sources beside these tests.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use bytebound_frontend::{Class, Classes, MethodId};

/// By class name.
pub static COMPILED: LazyLock<BTreeMap<String, Vec<u8>>> = LazyLock::new(|| {
    let output = tempfile::tempdir().unwrap();
    let sources = files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/frontend/java"));
    let mut javac = Command::new("javac");
    javac
        .args(["-g", "-encoding", "UTF-8", "--release", "17", "-d"])
        .arg(output.path())
        .args(sources);
    assert!(javac.status().unwrap().success());
    let named = |bytes: Vec<u8>| (Class::parse(bytes.clone()).unwrap().name.to_string(), bytes);
    files(output.path()).into_iter().map(|path| named(fs::read(path).unwrap())).collect()
});

fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

pub fn classes_without(absent: &[&str]) -> Classes {
    let present = COMPILED.iter().filter(|(name, _)| !absent.contains(&name.as_str()));
    Classes::new(
        present.map(|(_, bytes)| Class::parse(bytes.clone()).unwrap()).collect(),
        Vec::new(),
    )
}

pub fn method(classes: &Classes, class: &str, name: &str) -> MethodId {
    let mut methods = classes.methods_of(classes.find(class).unwrap());
    methods.find(|&id| &*classes.method(id).reference.name == name).unwrap()
}
