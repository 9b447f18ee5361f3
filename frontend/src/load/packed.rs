//! A class file as its archive holds it, which takes a tenth of the memory of a parsed class.

use std::io::Read;
use std::sync::Arc;

use flate2::CrcReader;
use flate2::bufread::DeflateDecoder;

use super::files::{parse_class, read_sized};
use crate::classfile::Class;
use crate::index::{Header, Index};

#[derive(Debug)]
pub(crate) enum Packed {
    Plain(Box<[u8]>),
    /// An entry of a zip archive. Its size has been held against the limits.
    Entry {
        data: Box<[u8]>,
        is_deflated: bool,
        size: u64,
        checksum: u32,
    },
}

/// A class that has been parsed once without error, and is kept packed.
#[derive(Debug)]
pub(crate) struct Listed {
    pub header: Header,
    pub file: Packed,
    pub index: Arc<Index>,
    pub row: usize,
}

impl Packed {
    /// The error is a cause, in words.
    pub fn bytes(&self) -> Result<Vec<u8>, String> {
        let (data, is_deflated, size, checksum) = match self {
            Packed::Plain(bytes) => return Ok(bytes.to_vec()),
            Packed::Entry { data, is_deflated, size, checksum } => {
                (&data[..], *is_deflated, *size, *checksum)
            }
        };
        let source: &mut dyn Read =
            if is_deflated { &mut DeflateDecoder::new(data) } else { &mut { data } };
        let mut source = CrcReader::new(source);
        let bytes = read_sized(size, &mut source)?;
        if source.crc().sum() != checksum {
            return Err("the entry does not match its checksum".to_owned());
        }
        Ok(bytes)
    }

    pub fn parse(&self) -> Result<Class, String> {
        parse_class(self.bytes()?)
    }
}

/// A class file, or why it cannot be had.
pub(crate) type File = Result<Packed, String>;

pub(crate) fn index_of(files: &[File]) -> Index {
    Index::of(files, |file| file.as_ref().map_err(String::clone)?.parse())
}

/// The class in each of `files`, whose index is given, or why it cannot be read.
pub(crate) fn list(files: Vec<File>, index: Index) -> Vec<Result<Listed, String>> {
    let index = Arc::new(index);
    let listed = |(row, (file, header)): (usize, (File, Result<Header, &str>))| {
        Ok(Listed { header: header?, file: file?, index: index.clone(), row })
    };
    files.into_iter().zip(index.headers()).enumerate().map(listed).collect()
}

/// The same for files that have no index yet.
pub(crate) fn index_and_list(files: Vec<File>) -> Vec<Result<Listed, String>> {
    let index = index_of(&files);
    list(files, index)
}
