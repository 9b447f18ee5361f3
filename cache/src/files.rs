//! The digests of files.
//!
//! That of a large file is kept under its inode and the time of its last change, which the system
//! sets on every write and no program can set back. Without those, the file is read each time.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::Path;

use crate::{Digest, Store};

impl Store {
    /// Of the contents of a regular file. Anything else, such as a pipe, is an error and stays unread.
    pub fn digest_of_file(&self, path: &Path) -> io::Result<Digest> {
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            return Err(io::Error::other(format!("{} is not a regular file", path.display())));
        }
        let key = stamp(&metadata);
        if let Some(known) = key.and_then(|key| self.load(key)) {
            return Ok(known);
        }
        let file = File::open(path)?;
        let digest = Digest::of_reader(&file)?;
        if let Some(key) = key.filter(|_| file.metadata().is_ok_and(|now| stamp(&now) == key)) {
            self.save(key, &digest);
        }
        Ok(digest)
    }
}

/// What differs for any other contents of the file. None if it is small, or changed just now.
#[cfg(unix)]
fn stamp(file: &Metadata) -> Option<Digest> {
    use std::os::unix::fs::MetadataExt;
    use std::time::{Duration, UNIX_EPOCH};

    /// A smaller file is hashed about as fast as an entry is read.
    const LARGE: u64 = 1 << 20;
    /// More than the tick of any file system's clock, within which a second write would not show.
    const SETTLED: Duration = Duration::from_secs(3);

    let changed = Duration::from_secs(u64::try_from(file.ctime()).ok()?);
    let is_settled = UNIX_EPOCH.elapsed().ok()?.saturating_sub(changed) > SETTLED;
    // An image that is built to be reproducible gives all its files the same early time.
    let has_real_time = changed > Duration::from_secs(1_000_000_000);
    let times = [file.ctime(), file.ctime_nsec(), file.mtime(), file.mtime_nsec()];
    (file.len() >= LARGE && is_settled && has_real_time)
        .then(|| Digest::of(&("file", file.dev(), file.ino(), file.len(), times)))?
}

#[cfg(not(unix))]
fn stamp(_: &Metadata) -> Option<Digest> {
    None
}
