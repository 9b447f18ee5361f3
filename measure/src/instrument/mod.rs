//! Rewrites a class so that each method reports to the runtime's `Frame`.
//!
//! The constant pool is only appended to, so all but the `Code` attributes is copied as it is. The
//! result passes the verifier, which stays on.

mod code;
mod constants;
mod frames;
mod instruction;

use std::collections::BTreeSet;

use bytebound_frontend::{Class, ClassError, Reader, attributes};

use code::{Detail, Subject};
use constants::Constants;

/// Why a method has no probes.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Obstacle {
    #[error("with probes its code would exceed 64 KB")]
    TooLong,
    #[error("with probes one of its jumps would exceed 32 KB")]
    TooFar,
    #[error("it has no room for another {0}")]
    Full(&'static str),
    #[error("its code is malformed")]
    Malformed,
}

impl From<ClassError> for Obstacle {
    fn from(_: ClassError) -> Obstacle {
        Obstacle::Malformed
    }
}

/// A method that is not counted.
pub(crate) struct Omission {
    pub number: usize,
    pub obstacle: Obstacle,
    /// Whether it at least tells the runtime that it was called.
    pub announces: bool,
}

/// The new class file. Its methods report under the numbers from `first` on, and report the results of
/// the methods that are `watched`.
pub(crate) fn instrument(
    class: &Class,
    first: usize,
    watched: &BTreeSet<String>,
) -> (Vec<u8>, Vec<Omission>) {
    rewrite(class, first, watched).unwrap_or_else(|obstacle| {
        let with_code = (first..).zip(&class.methods).filter(|(_, method)| method.has_code());
        let omit = |(number, _)| Omission { number, obstacle: obstacle.clone(), announces: false };
        (class.pool.bytes.clone(), with_code.map(omit).collect())
    })
}

fn rewrite(
    class: &Class,
    first: usize,
    watched: &BTreeSet<String>,
) -> Result<(Vec<u8>, Vec<Omission>), Obstacle> {
    let (pool, bytes) = (&class.pool, &class.pool.bytes[..]);
    let mut constants = Constants::after(pool)?;
    let mut reader = Reader::new(bytes, pool.end, "the class");
    let (_access, this, _superclass) = (reader.u16()?, reader.u16()?, reader.u16()?);
    reader.list(Reader::u16)?;
    reader.list(|field| field.take(6).and_then(|_| attributes(field, pool)))?;
    reader.u16()?;
    let (mut rest, mut copied, mut omissions) = (Vec::new(), pool.end, Vec::new());
    for (number, method) in (first..).zip(&class.methods) {
        reader.take(6)?;
        let all = attributes(&mut reader, pool)?;
        let Some((_, body)) = all.into_iter().find(|(name, _)| name == b"Code") else { continue };
        let subject = Subject { class, this, method, number, watched };
        let mut attempt = |detail| code::rewrite(&subject, body.clone(), detail, &mut constants);
        let code = attempt(Detail::Everything).or_else(|obstacle| {
            let code = attempt(Detail::EntryOnly);
            omissions.push(Omission { number, obstacle, announces: code.is_ok() });
            code
        });
        if let Ok(code) = code {
            let length_at = body.position() - size_of::<u32>();
            rest.extend(&bytes[copied..length_at]);
            rest.put_section(&code);
            copied = body.rest().end;
        }
    }
    rest.extend(&bytes[copied..]);
    Ok(([constants.into_head(pool), rest].concat(), omissions))
}

/// Appends in the big-endian forms of a class file.
pub(crate) trait Put {
    fn put_u16(&mut self, value: u16);
    /// A length of four bytes, and then the contents.
    fn put_section(&mut self, contents: &[u8]);
}

impl Put for Vec<u8> {
    fn put_u16(&mut self, value: u16) {
        self.extend(value.to_be_bytes());
    }

    fn put_section(&mut self, contents: &[u8]) {
        self.extend((contents.len() as u32).to_be_bytes());
        self.extend(contents);
    }
}
