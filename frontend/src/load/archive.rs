//! The classes of a jar or jmod.

use std::io::{Cursor, Read};

use flate2::CrcReader;
use flate2::bufread::DeflateDecoder;
use rayon::prelude::*;
use zip::{CompressionMethod, ZipArchive};

use super::{Contents, Found, MAX_CLASS_BYTES, MAX_EXPANDED_BYTES, is_class_entry, read_class};
use crate::class::Name;
use crate::classfile::Class;

/// Below this many classes, starting threads costs more than it saves.
const PARALLEL_FROM: usize = 128;

/// Reads the archive in `bytes`, which is called `label`. The error is a cause, in words.
pub(super) fn read(label: &str, bytes: &[u8]) -> Result<Contents, String> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| {
        match bytes.starts_with(b"PK") || bytes.starts_with(b"JM") {
            true => format!("the archive is damaged ({error})"),
            false => "it is not a jar, a jmod or a class file".to_owned(),
        }
    })?;
    let names = archive.file_names_raw().map(String::from_utf8_lossy).enumerate();
    let entries: Vec<(usize, String)> = names
        .filter(|(_, name)| is_class_entry(name))
        .map(|(index, name)| (index, format!("{label}!/{name}")))
        .collect();

    // No entry is read past the size that it declares, so this bounds the memory that is used.
    let declared = entries.iter().filter_map(|&(index, _)| archive.by_index_data(index).ok());
    let expanded: u64 =
        declared.map(|entry| entry.size()).filter(|&size| size <= MAX_CLASS_BYTES).sum();
    if expanded > MAX_EXPANDED_BYTES {
        return Err(format!("its classes expand to more than {} MiB", MAX_EXPANDED_BYTES >> 20));
    }

    let unpacker =
        || Unpacker { archive: archive.clone(), bytes, inflater: DeflateDecoder::new(&[]) };
    let class =
        |unpacker: &mut Unpacker<'_>, (index, input)| Found { input, class: unpacker.class(index) };
    let classes = if entries.len() < PARALLEL_FROM {
        let mut unpacker = unpacker();
        entries.into_iter().map(|entry| class(&mut unpacker, entry)).collect()
    } else {
        entries.into_par_iter().map_init(unpacker, class).collect()
    };
    let main_class = archive.by_name("META-INF/MANIFEST.MF").ok().and_then(main_class);
    Ok(Contents { classes, main_class })
}

/// Reads entries with one inflater. `zip` would allocate one for each, and the holes that they leave
/// between the classes take several times the classes' own memory.
struct Unpacker<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    bytes: &'a [u8],
    inflater: DeflateDecoder<&'a [u8]>,
}

impl Unpacker<'_> {
    fn class(&mut self, index: usize) -> Result<Class, String> {
        let entry = self.archive.by_index_raw(index).map_err(|error| error.to_string())?;
        let data = entry.data_start().and_then(|start| {
            self.bytes
                .get(start.try_into().ok()?..)?
                .get(..entry.compressed_size().try_into().ok()?)
        });
        let mut data = data.ok_or("the entry runs past the end of the archive")?;
        let source: &mut dyn Read = match entry.compression() {
            _ if entry.encrypted() => return Err("the entry is encrypted".to_owned()),
            CompressionMethod::Stored => &mut data,
            CompressionMethod::Deflated => {
                self.inflater.reset(data);
                &mut self.inflater
            }
            _ => return Err("the entry is compressed in a way that Java does not read".to_owned()),
        };
        let mut source = CrcReader::new(source);
        let class = read_class(entry.size(), &mut source)?;
        if source.crc().sum() != entry.crc32() {
            return Err("the entry does not match its checksum".to_owned());
        }
        Ok(class)
    }
}

/// The `Main-Class` of a manifest, in internal form.
pub(super) fn main_class(manifest: impl Read) -> Option<Name> {
    let mut bytes = Vec::new();
    manifest.take(MAX_CLASS_BYTES).read_to_end(&mut bytes).ok()?;
    // Lines are joined before they are decoded, as a break may fall inside a character.
    let mut joined = Vec::new();
    let line_end = if bytes.contains(&b'\n') { b'\n' } else { b'\r' };
    for line in bytes.split(|&byte| byte == line_end) {
        match line.strip_suffix(b"\r").unwrap_or(line) {
            [] => break,
            [b' ', continued @ ..] => joined.extend(continued),
            line => joined.extend(b"\n".iter().chain(line)),
        }
    }
    String::from_utf8_lossy(&joined).lines().find_map(|line| {
        let (key, value) = line.trim_start_matches('\u{feff}').split_once(':')?;
        key.eq_ignore_ascii_case("Main-Class").then(|| value.trim().replace('.', "/").into())
    })
}
