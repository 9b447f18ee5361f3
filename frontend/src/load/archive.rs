//! The classes of a zip archive, such as a jar, war or jmod, and of the archives in it.

use std::io::{Cursor, Read};

use flate2::CrcReader;
use flate2::bufread::DeflateDecoder;
use rayon::prelude::*;
use zip::{CompressionMethod, ZipArchive};

use super::contents::{Contents, Found};
use super::files::{check_class_size, parse_class, read_sized};
use super::layout::{self, ClassFile, Layout};
use super::limits::{Allowance, MAX_CLASS_BYTES, MAX_EXPANDED_BYTES, MAX_NESTING, class_cost};
use super::manifest::{self, Manifest};
use super::{MANY_CLASSES, extent};

const JMOD_MAGIC: &[u8] = b"JM";

/// Reads the archive in `bytes`, which is called `label`, as a JVM of this release would. The error
/// is a cause, in words.
pub(super) fn read(label: &str, bytes: &[u8], release: u32) -> Result<Contents, String> {
    read_nested(label, bytes, release, 0, &mut Allowance::for_file(bytes.len() as u64))
}

fn read_nested(
    label: &str,
    bytes: &[u8],
    release: u32,
    depth: usize,
    allowance: &mut Allowance,
) -> Result<Contents, String> {
    let is_jmod = bytes.starts_with(JMOD_MAGIC);
    let bytes = extent::archive_in(bytes)?;
    let archive = ZipArchive::new(Cursor::new(bytes))
        .map_err(|error| format!("the archive is damaged ({error})"))?;
    let unpacker =
        || Unpacker { archive: archive.clone(), bytes, inflater: DeflateDecoder::new(&[]) };
    let size = |position| archive.by_index_data(position).map_or(0, |entry| entry.size());
    let paths: Vec<Vec<u8>> = archive.file_names_raw().map(layout::normalised).collect();
    let label_of =
        |position: usize| format!("{label}!/{}", String::from_utf8_lossy(&paths[position]));

    let mut contents = Contents::default();
    let mut manifest = Manifest::default();
    let is_manifest = |path: &Vec<u8>| path.eq_ignore_ascii_case(manifest::PATH.as_bytes());
    if let Some(at) = paths.iter().rposition(is_manifest).filter(|&at| size(at) <= MAX_CLASS_BYTES)
    {
        allowance.spend([size(at)])?;
        match unpacker().bytes(at) {
            Ok(bytes) => manifest = Manifest::parse(&bytes),
            Err(cause) => contents.fail(label_of(at), cause),
        }
    }
    contents.main_class = manifest.main_class;
    let Layout { classes, mut archives, archive_owner } =
        Layout::of(&paths, manifest.is_multi_release.then_some(release));
    if is_jmod {
        // They are no part of the module: `java.base` has one that repeats some of its classes.
        archives.clear();
    }

    let positions = || classes.iter().map(|class| class.position).chain(archives.iter().copied());
    // Entries that share their data could have the same bytes inflated again and again.
    let packed = positions().filter_map(|position| archive.by_index_data(position).ok());
    let packed = packed.map(|entry| entry.compressed_size()).filter(|&n| n <= bytes.len() as u64);
    if packed.sum::<u64>() > bytes.len() as u64 {
        return Err("the entries of the archive overlap".to_owned());
    }
    let sizes = classes.iter().map(|class| class_cost(size(class.position)));
    let labels = positions().map(|_| label.len() as u64);
    allowance.spend(sizes.chain(archives.iter().map(|&position| size(position))).chain(labels))?;

    let class = |unpacker: &mut Unpacker<'_>, file: &ClassFile<'_>| {
        let bytes =
            check_class_size(size(file.position)).and_then(|()| unpacker.bytes(file.position));
        Found::new(file, bytes.and_then(parse_class), || label_of(file.position))
    };
    let mut own = unpacker();
    let found = match classes.len() < MANY_CLASSES {
        true => classes.iter().map(|file| class(&mut own, file)).collect(),
        false => classes.par_iter().map_init(unpacker, class).collect(),
    };
    contents.add(label, found);
    for position in archives {
        let label = label_of(position);
        let nested = match depth < MAX_NESTING {
            true => own.bytes(position),
            false => Err(format!("it is inside more than {MAX_NESTING} archives")),
        };
        let nested =
            nested.and_then(|bytes| read_nested(&label, &bytes, release, depth + 1, allowance));
        contents.nest(label, nested, archive_owner);
    }
    Ok(contents)
}

/// Reads entries with one inflater. `zip` would allocate one for each, and the holes that they leave
/// between the classes take several times the classes' own memory.
struct Unpacker<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    bytes: &'a [u8],
    inflater: DeflateDecoder<&'a [u8]>,
}

impl Unpacker<'_> {
    /// The caller has checked the entry's size.
    fn bytes(&mut self, position: usize) -> Result<Vec<u8>, String> {
        let entry = self.archive.by_index_raw(position).map_err(|error| error.to_string())?;
        debug_assert!(entry.size() <= MAX_EXPANDED_BYTES);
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
        let bytes = read_sized(entry.size(), &mut source)?;
        if source.crc().sum() != entry.crc32() {
            return Err("the entry does not match its checksum".to_owned());
        }
        Ok(bytes)
    }
}
