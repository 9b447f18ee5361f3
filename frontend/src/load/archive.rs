//! The classes of a jar or jmod.

use std::io::{Cursor, Read};

use rayon::prelude::*;
use zip::ZipArchive;

use super::{Contents, Found, MAX_CLASS_BYTES, MAX_EXPANDED_BYTES, is_class_entry, read_class};
use crate::class::Name;

/// Below this many classes, starting threads costs more than it saves.
const PARALLEL_FROM: usize = 128;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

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

    let class = |archive: &mut Archive<'_>, (index, input): (usize, String)| {
        let entry = archive.by_index(index).map_err(|error| error.to_string());
        Found { input, class: entry.and_then(|entry| read_class(entry.size(), entry)) }
    };
    let classes = if entries.len() < PARALLEL_FROM {
        entries.into_iter().map(|entry| class(&mut archive, entry)).collect()
    } else {
        entries.into_par_iter().map_init(|| archive.clone(), class).collect()
    };
    let main_class = archive.by_name("META-INF/MANIFEST.MF").ok().and_then(main_class);
    Ok(Contents { classes, main_class })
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
