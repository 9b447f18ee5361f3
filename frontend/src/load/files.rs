//! Reading within limits, with each failure as a cause in words.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::limits::MAX_CLASS_BYTES;
use crate::classfile::Class;

pub(super) fn read_class(size: u64, source: impl Read) -> Result<Class, String> {
    check_class_size(size)?;
    parse_class(read_sized(size, source)?)
}

pub(super) fn check_class_size(size: u64) -> Result<(), String> {
    if size > MAX_CLASS_BYTES {
        return Err(format!("the class file is larger than {} MiB", MAX_CLASS_BYTES >> 20));
    }
    Ok(())
}

pub(super) fn parse_class(bytes: Vec<u8>) -> Result<Class, String> {
    Class::parse(bytes).map_err(|error| error.to_string())
}

pub(super) fn read_sized(size: u64, source: impl Read) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::with_capacity(size as usize + 1);
    source.take(size + 1).read_to_end(&mut bytes).map_err(|error| cause(&error))?;
    if bytes.len() as u64 > size {
        return Err("the file is longer than its stated size".to_owned());
    }
    Ok(bytes)
}

/// A regular file and its size. Opening anything else, such as a pipe, might never return.
pub(super) fn open(path: &Path) -> io::Result<(u64, File)> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    Ok((metadata.len(), File::open(path)?))
}

/// The entries of a folder, in order.
pub(super) fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

pub(super) fn files_with_extension(folder: &Path, extension: &str) -> io::Result<Vec<PathBuf>> {
    let mut paths = list(folder)?;
    paths.retain(|path| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension)));
    Ok(paths)
}

pub(super) fn cause(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file or folder".to_owned(),
        io::ErrorKind::PermissionDenied => "permission is denied".to_owned(),
        _ => error.to_string(),
    }
}
