//! Values as bytes, and their hashes.

use std::fmt;
use std::io::{self, Read};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// A BLAKE3 hash. Two values with the same one are taken to be equal.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Digest(#[serde(with = "serde_bytes")] pub [u8; 32]);

impl Digest {
    /// Of its encoding. None if it has none.
    pub fn of<T: Serialize + ?Sized>(value: &T) -> Option<Digest> {
        encode(value).map(|bytes| Digest::of_bytes(&bytes))
    }

    pub fn of_bytes(bytes: &[u8]) -> Digest {
        Digest(blake3::hash(bytes).into())
    }

    pub fn of_reader(reader: impl Read) -> io::Result<Digest> {
        Ok(Digest(blake3::Hasher::new().update_reader(reader)?.finalize().into()))
    }

    /// Of this digest and then these bytes.
    pub fn then(self, bytes: &[u8]) -> Digest {
        Digest(blake3::keyed_hash(&self.0, bytes).into())
    }
}

/// MessagePack with the names of fields, which unlike a positional format copes with every serde
/// attribute, and with JSON values.
pub fn encode<T: Serialize + ?Sized>(value: &T) -> Option<Vec<u8>> {
    rmp_serde::to_vec_named(value).ok()
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    rmp_serde::from_slice(bytes).ok()
}

/// In hexadecimal.
impl fmt::Debug for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&blake3::Hash::from(self.0).to_hex())
    }
}
