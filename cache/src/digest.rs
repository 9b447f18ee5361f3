//! Values as bytes, and their hashes.

use std::fmt;
use std::io::{self, Read};

use serde::de::{self, DeserializeOwned, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A BLAKE3 hash. Two values with the same one are taken to be equal.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Digest(pub [u8; 32]);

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

impl Serialize for Digest {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0)
    }
}

impl<'de> Deserialize<'de> for Digest {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Digest, D::Error> {
        struct Bytes;
        impl Visitor<'_> for Bytes {
            type Value = Digest;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("32 bytes")
            }

            fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<Digest, E> {
                bytes.try_into().map(Digest).map_err(E::custom)
            }
        }
        deserializer.deserialize_bytes(Bytes)
    }
}
