//! The classes of a zip archive, such as a jar, war or jmod, and of the archives in it.

use std::io::Cursor;

use zip::{CompressionMethod, ZipArchive};

use super::contents::{Contents, Found};
use super::files::check_class_size;
use super::layout::{self, ClassFile, Layout};
use super::limits::{Allowance, MAX_CLASS_BYTES, MAX_EXPANDED_BYTES, MAX_NESTING, class_cost};
use super::manifest::{self, Manifest};
use super::packed::{self, Packed};
use super::{Reading, extent};

const JMOD_MAGIC: &[u8] = b"JM";

/// Reads the archive in `bytes`, which is called `label`. The error is a cause, in words.
pub(super) fn read(label: &str, bytes: &[u8], reading: Reading) -> Result<Contents, String> {
    read_nested(label, bytes, reading, 0, &mut Allowance::for_file(bytes.len() as u64))
}

fn read_nested(
    label: &str,
    bytes: &[u8],
    reading: Reading,
    depth: usize,
    allowance: &mut Allowance,
) -> Result<Contents, String> {
    let whole = bytes;
    let is_jmod = bytes.starts_with(JMOD_MAGIC);
    let bytes = extent::archive_in(bytes)?;
    let archive = ZipArchive::new(Cursor::new(bytes))
        .map_err(|error| format!("the archive is damaged ({error})"))?;
    let mut unpacker = Unpacker { archive: archive.clone(), bytes };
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
        match unpacker.entry(at).and_then(|entry| entry.bytes()) {
            Ok(bytes) => manifest = Manifest::parse(&bytes),
            Err(cause) => contents.fail(label_of(at), cause),
        }
    }
    contents.main_class = manifest.main_class;
    let Layout { classes, mut archives, archive_owner } =
        Layout::of(&paths, manifest.is_multi_release.then_some(reading.release));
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

    let file = |file: &ClassFile<'_>| {
        check_class_size(size(file.position)).and_then(|()| unpacker.entry(file.position))
    };
    let files: Vec<_> = classes.iter().map(file).collect();
    let build = || packed::index_of(&files);
    let stored = reading.store.map(|store| store.index(whole, reading.release, &build));
    let index = stored.filter(|index| index.rows.len() == files.len()).unwrap_or_else(build);
    let found =
        |(file, class): (&ClassFile, _)| Found::new(file, class, || label_of(file.position));
    contents.add(label, classes.iter().zip(packed::list(files, index)).map(found).collect());
    for position in archives {
        let label = label_of(position);
        let nested = match depth < MAX_NESTING {
            true => unpacker.entry(position).and_then(|entry| entry.bytes()),
            false => Err(format!("it is inside more than {MAX_NESTING} archives")),
        };
        let nested =
            nested.and_then(|bytes| read_nested(&label, &bytes, reading, depth + 1, allowance));
        contents.nest(label, nested, archive_owner);
    }
    Ok(contents)
}

/// Finds the data of entries.
struct Unpacker<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    bytes: &'a [u8],
}

impl Unpacker<'_> {
    /// The caller has checked the entry's size.
    fn entry(&mut self, position: usize) -> Result<Packed, String> {
        let entry = self.archive.by_index_raw(position).map_err(|error| error.to_string())?;
        debug_assert!(entry.size() <= MAX_EXPANDED_BYTES);
        let data = entry.data_start().and_then(|start| {
            self.bytes
                .get(start.try_into().ok()?..)?
                .get(..entry.compressed_size().try_into().ok()?)
        });
        let data = data.ok_or("the entry runs past the end of the archive")?;
        let is_deflated = match entry.compression() {
            _ if entry.encrypted() => return Err("the entry is encrypted".to_owned()),
            CompressionMethod::Stored => false,
            CompressionMethod::Deflated => true,
            _ => return Err("the entry is compressed in a way that Java does not read".to_owned()),
        };
        let (size, checksum) = (entry.size(), entry.crc32());
        Ok(Packed::Entry { data: data.into(), is_deflated, size, checksum })
    }
}
