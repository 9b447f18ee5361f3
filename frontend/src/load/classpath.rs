//! Java's syntax for a classpath.

use std::path::{Path, PathBuf};

use super::files::files_with_extension;

/// Splits a classpath as `java` does: an empty element is the current folder, and `dir/*` stands
/// for the jars in `dir`, here in the order of their names.
pub fn parse_classpath(text: &str) -> Vec<PathBuf> {
    if text.is_empty() {
        return Vec::new();
    }
    let or_current = |path: &Path| match path.as_os_str().is_empty() {
        true => PathBuf::from("."),
        false => path.to_owned(),
    };
    let expand = |element: PathBuf| match element.parent() {
        Some(folder) if element.ends_with("*") => {
            let folder = or_current(folder);
            // A folder that cannot be listed stays, so that loading names it and the cause.
            files_with_extension(&folder, "jar").unwrap_or(vec![folder])
        }
        _ => vec![or_current(&element)],
    };
    std::env::split_paths(text).flat_map(expand).collect()
}
