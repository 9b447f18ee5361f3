//! The classes of a JDK's runtime image, `lib/modules`.
//!
//! An image is a header, a hash table in two parts, the location of each resource, the strings that
//! locations refer to, and then the resources. All locations are listed here, so the hash is unused.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use super::contents::Contents;
use super::files::{cause, check_class_size, open, read_sized};
use super::limits::{Allowance, class_cost};
use super::packed::{self, Packed};

const MAGIC: u32 = 0xcafe_dada;
const MAJOR_VERSION: u32 = 1;
const HEADER_BYTES: usize = 28;
/// The largest index, and the most that its names may add up to. A full JDK needs 2 MiB of each.
const MAX_INDEX_BYTES: usize = 64 << 20;

/// The attributes of a location. The first three are offsets of strings.
const PACKAGE: usize = 2;
const BASE_NAME: usize = 3;
const EXTENSION: usize = 4;
const OFFSET: usize = 5;
const COMPRESSED_SIZE: usize = 6;
const SIZE: usize = 7;

const DAMAGED: &str = "the runtime image is damaged";

pub(super) struct Image {
    file: File,
    /// Of the whole file.
    size: u64,
    /// In the order of their names.
    resources: Vec<Resource>,
}

pub(super) struct Resource {
    /// The name of the class, in internal form.
    name: String,
    start: u64,
    size: u64,
}

/// Reads all the classes of an image.
pub(super) fn read(path: &Path) -> Result<Contents, String> {
    let image = Image::open(path)?;
    let sizes = image.resources.iter().map(|resource| class_cost(resource.size));
    Allowance::for_file(image.size).spend(sizes)?;
    let mut contents = Contents::of(path.display().to_string(), Vec::new());
    let files = image.resources.iter().map(|resource| image.file(resource)).collect();
    for (resource, class) in image.resources.iter().zip(packed::index_and_list(files)) {
        match class {
            Ok(class) => contents.groups[0].classes.push(class),
            Err(cause) => {
                contents.fail(format!("{}!/{}.class", path.display(), resource.name), cause)
            }
        }
    }
    Ok(contents)
}

impl Image {
    /// Reads the index. The error is a cause, in words.
    pub fn open(path: &Path) -> Result<Image, String> {
        let (size, mut file) = open(path).map_err(|error| cause(&error))?;
        let mut header = [0; HEADER_BYTES];
        // An image has the byte order of the machine that it is for.
        let orders = [u32::from_le_bytes, u32::from_be_bytes];
        let word = (file.read_exact(&mut header).ok())
            .and_then(|()| orders.into_iter().find(|word| word(header.as_chunks().0[0]) == MAGIC))
            .ok_or("it is not a runtime image")?;
        let [_magic, version, _flags, _count, slots, locations, strings] =
            std::array::from_fn(|position| word(header.as_chunks().0[position]));
        if version >> 16 != MAJOR_VERSION {
            return Err(format!("the runtime image has the unknown version {}", version >> 16));
        }
        let length = 8 * u64::from(slots) + u64::from(locations) + u64::from(strings);
        if length > MAX_INDEX_BYTES as u64 {
            return Err(DAMAGED.to_owned());
        }
        let mut index = vec![0; length as usize];
        file.read_exact(&mut index).map_err(|_| DAMAGED)?;
        let (table, rest) = index.split_at(8 * slots as usize);
        let (locations, strings) = rest.split_at(locations as usize);

        let (mut resources, mut spelled) = (Vec::new(), 0);
        for &offset in &table.as_chunks().0[slots as usize..] {
            let location = locations.get(word(offset) as usize..).and_then(attributes);
            let location = location.ok_or(DAMAGED)?;
            let mut text = |attribute: usize| {
                let rest = strings.get(usize::try_from(location[attribute]).ok()?..)?;
                let length = rest.iter().position(|&byte| byte == 0)?;
                spelled += length;
                (spelled <= MAX_INDEX_BYTES).then(|| String::from_utf8_lossy(&rest[..length]))
            };
            if text(EXTENSION).ok_or(DAMAGED)? != "class" {
                continue;
            }
            let (package, base) = text(PACKAGE).zip(text(BASE_NAME)).ok_or(DAMAGED)?;
            // Outside a package there is only `module-info`.
            if package.is_empty() || package.starts_with("META-INF") {
                continue;
            }
            if location[COMPRESSED_SIZE] != 0 {
                return Err("the runtime image is compressed (by `jlink --compress`)".to_owned());
            }
            resources.push(Resource {
                name: [&*package, "/", &*base].concat(),
                start: location[OFFSET].saturating_add(HEADER_BYTES as u64 + length),
                size: location[SIZE],
            });
        }
        resources.sort_by(|left, right| left.name.cmp(&right.name));
        Ok(Image { file, size, resources })
    }

    pub fn find(&self, name: &str) -> Option<&Resource> {
        let position = self.resources.binary_search_by(|resource| resource.name.as_str().cmp(name));
        Some(&self.resources[position.ok()?])
    }

    pub fn file(&self, resource: &Resource) -> Result<Packed, String> {
        check_class_size(resource.size)?;
        let mut file = &self.file;
        file.seek(SeekFrom::Start(resource.start)).map_err(|_| DAMAGED)?;
        Ok(Packed::Plain(read_sized(resource.size, file.take(resource.size))?.into()))
    }
}

/// Each attribute is a byte with its kind and length, and then a big-endian value. Kind 0 ends them.
fn attributes(mut bytes: &[u8]) -> Option<[u64; 32]> {
    let mut values = [0; 32];
    for _ in 0..values.len() {
        let (&first, rest) = bytes.split_first()?;
        let (kind, length) = (usize::from(first >> 3), usize::from(first & 7) + 1);
        if kind == 0 {
            return Some(values);
        }
        let (value, rest) = rest.split_at_checked(length)?;
        values[kind] = value.iter().fold(0, |high, &byte| high << 8 | u64::from(byte));
        bytes = rest;
    }
    None
}
