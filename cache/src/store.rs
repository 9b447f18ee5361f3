//! A folder of entries, one file each.
//!
//! An entry is written under a temporary name and then renamed, so readers need no lock and never
//! see half of one. It starts with a hash of its key and its contents, so one that is damaged or
//! misplaced counts as absent. Every key includes the hash of the running program, so no build reads
//! what another wrote. Whatever fails here only costs the time to compute a result again.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Digest, decode, encode};

/// Below the folder that the user names, which may hold other things.
const SUBFOLDER: &str = "bytebound-entries";
const ENTRY: &str = "entry";
const DRAFT: &str = "draft";
/// A file takes whole blocks of about this size.
const BLOCK: u64 = 4096;

#[derive(Clone, Debug)]
pub struct Store {
    folder: PathBuf,
    /// In bytes.
    limit: u64,
    /// Goes into every key.
    scope: Digest,
}

impl Store {
    /// Creates the folder if need be. [`Store::trim`] keeps it within `limit` bytes.
    pub fn open(folder: &Path, limit: u64) -> io::Result<Store> {
        let folder = folder.join(SUBFOLDER);
        fs::create_dir_all(&folder)?;
        let version = Digest::of_bytes(env!("CARGO_PKG_VERSION").as_bytes());
        let store = Store { folder, limit, scope: version };
        let program = store.digest_of_file(&running_program()?)?;
        Ok(store.within(program))
    }

    /// The same folder, with keys that no other scope has.
    pub fn within(&self, scope: Digest) -> Store {
        Store { scope: self.scope.then(&scope.0), ..self.clone() }
    }

    /// A key is for values of one type.
    pub fn load<T: DeserializeOwned>(&self, key: Digest) -> Option<T> {
        let (key, path) = self.locate(key);
        // To open a pipe might never return.
        fs::metadata(&path).ok().filter(|own| own.is_file() && own.len() <= self.limit)?;
        let (mut file, mut bytes) = (File::open(&path).ok()?, Vec::new());
        file.read_to_end(&mut bytes).ok()?;
        let (checksum, packed) = bytes.split_first_chunk()?;
        (key.then(packed).0 == *checksum).then_some(())?;
        // Windows sets no time through a handle that is only for reading.
        let now = SystemTime::now();
        let _ = file
            .set_modified(now)
            .or_else(|_| File::options().write(true).open(&path)?.set_modified(now));
        let mut encoded = Vec::new();
        DeflateDecoder::new(packed).read_to_end(&mut encoded).ok()?;
        decode(&encoded)
    }

    pub fn save<T: Serialize>(&self, key: Digest, value: &T) {
        if let Some(encoded) = encode(value) {
            let _ = self.write(key, &encoded);
        }
    }

    /// As [`Store::save`], unless some part of the value would not come back as it is.
    pub fn save_checked<T: Serialize + DeserializeOwned + PartialEq>(
        &self,
        key: Digest,
        value: &T,
    ) {
        if let Some(encoded) = encode(value).filter(|own| decode(own).as_ref() == Some(value)) {
            let _ = self.write(key, &encoded);
        }
    }

    fn write(&self, key: Digest, encoded: &[u8]) -> io::Result<()> {
        let (key, path) = self.locate(key);
        let mut packer = DeflateEncoder::new(Vec::new(), Compression::fast());
        packer.write_all(encoded)?;
        let packed = packer.finish()?;
        if packed.len() as u64 > self.limit {
            return Ok(());
        }
        // Unlike a plain temporary file, this has the permissions that the user's other files have.
        let create = |path: &Path| File::create_new(path);
        let suffix = format!(".{DRAFT}");
        let mut draft = tempfile::Builder::new().suffix(&suffix).make_in(&self.folder, create)?;
        draft.write_all(&[&key.then(&packed).0[..], &packed].concat())?;
        draft.persist(path).map(drop).map_err(|error| error.error)
    }

    fn locate(&self, key: Digest) -> (Digest, PathBuf) {
        let key = self.scope.then(&key.0);
        (key, self.folder.join(format!("{key:?}.{ENTRY}")))
    }

    /// Removes the entries that were used longest ago, until the rest is within the limit. Those of
    /// other builds, and the drafts of killed runs, go the same way.
    pub fn trim(&self) {
        let describe = |entry: fs::DirEntry| {
            let (path, metadata) = (entry.path(), entry.metadata().ok()?);
            let is_ours = path.extension().is_some_and(|own| own == ENTRY || own == DRAFT);
            let size = metadata.len().next_multiple_of(BLOCK);
            is_ours.then_some((metadata.modified().ok()?, size, path))
        };
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let mut files: Vec<_> = entries.filter_map(describe).collect();
        files.sort_unstable();
        let mut total = 0u64;
        for (_, size, path) in files.into_iter().rev() {
            total = total.saturating_add(size);
            if total > self.limit {
                let _ = fs::remove_file(path);
            }
        }
    }
}

/// On Linux, the very file that runs, even if another has been put in its place since.
fn running_program() -> io::Result<PathBuf> {
    let own = Path::new("/proc/self/exe");
    if own.exists() { Ok(own.to_owned()) } else { std::env::current_exe() }
}
