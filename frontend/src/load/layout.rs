//! Which files of an archive or a folder hold code, and whose code it is.
//!
//! Paths are bytes with `/` between their parts, as they need not be UTF-8.

use rustc_hash::FxHashMap;

use super::contents::Owner;

/// The folders of a war and of a Spring Boot jar, which hold `classes/` and `lib/`.
const APPLICATION_FOLDERS: [&str; 2] = ["WEB-INF/", "BOOT-INF/"];
const ARCHIVE_EXTENSIONS: [&str; 5] = [".jar", ".war", ".ear", ".aar", ".jmod"];
/// The lowest folder of `META-INF/versions` that `java` reads, though the jar specification says 9.
const FIRST_RELEASE: u32 = 8;

pub(super) struct Layout<'a> {
    pub classes: Vec<ClassFile<'a>>,
    /// The positions of nested archives.
    pub archives: Vec<usize>,
    /// Archives are libraries if there are classes beside them, and otherwise all that there is.
    pub archive_owner: Owner,
}

pub(super) struct ClassFile<'a> {
    pub position: usize,
    /// The name under which a JVM would look for the file. It looks for no `A.CLASS`.
    pub name: Option<&'a [u8]>,
    pub owner: Owner,
    /// 0 outside `META-INF/versions`.
    release: u32,
}

impl<'a> Layout<'a> {
    /// `release` is that of the JVM if the archive is a multi-release one, and otherwise `None`.
    pub fn of(paths: &'a [Vec<u8>], release: Option<u32>) -> Layout<'a> {
        let visible = || paths.iter().enumerate().filter(|(_, path)| !is_macos_metadata(path));
        let is_application = visible().any(|(_, path)| {
            let is_class = after(path, "classes/").is_some() && stem(path, ".class").is_some();
            is_class || (is_library(path) && is_archive(path))
        });
        let class_file = |(position, path): (usize, &'a Vec<u8>)| {
            let is_exact = path.ends_with(b".class");
            let path = stem(path, ".class")?;
            // What an application has outside its `classes/` is a launcher.
            let (owner, path) = match after(path, "classes/") {
                Some(path) => (Owner::Input, path),
                None if is_application => (Owner::Library, path),
                None => (Owner::Input, path),
            };
            let (release, name) = match without_prefix(path, "META-INF/") {
                Some(_) => versioned(path).filter(|(own, _)| is_exact && Some(*own) <= release)?,
                None => (0, path),
            };
            (file_name(name) != b"module-info").then_some(ClassFile {
                position,
                name: is_exact.then_some(name),
                owner,
                release,
            })
        };
        let mut classes: Vec<ClassFile> = visible().filter_map(class_file).collect();
        if release.is_some() {
            let mut newest = FxHashMap::<_, u32>::default();
            for class in &classes {
                let release = newest.entry((class.owner, class.name)).or_default();
                *release = class.release.max(*release);
            }
            classes.retain(|class| class.release == newest[&(class.owner, class.name)]);
        }
        let has_own = classes.iter().any(|class| class.owner == Owner::Input);
        Layout {
            classes,
            archives: visible().filter(|(_, path)| is_archive(path)).map(|row| row.0).collect(),
            archive_owner: if has_own { Owner::Library } else { Owner::Input },
        }
    }
}

/// Whether the path is where an application keeps its libraries.
pub(super) fn is_library(path: &[u8]) -> bool {
    after(path, "lib").is_some()
}

/// Whether a file with this path may be read for its code, in some layout.
pub(super) fn may_hold_code(path: &[u8]) -> bool {
    is_archive(path) || stem(path, ".class").is_some()
}

fn is_archive(path: &[u8]) -> bool {
    ARCHIVE_EXTENSIONS.iter().any(|extension| stem(path, extension).is_some())
}

fn is_macos_metadata(path: &[u8]) -> bool {
    file_name(path).starts_with(b"._")
        || path.split(|&byte| byte == b'/').any(|part| part == b"__MACOSX")
}

/// What follows `part` in one of the folders of an application.
fn after<'a>(path: &'a [u8], part: &str) -> Option<&'a [u8]> {
    APPLICATION_FOLDERS
        .iter()
        .find_map(|folder| without_prefix(without_prefix(path, folder)?, part))
}

/// Splits `META-INF/versions/11/a/B` into 11 and `a/B`. `java` builds this path to look a class up,
/// so no other spelling counts: not `Versions`, `011` or `+11`.
fn versioned(path: &[u8]) -> Option<(u32, &[u8])> {
    let mut parts = path.strip_prefix(b"META-INF/versions/")?.splitn(2, |&byte| byte == b'/');
    let number = str::from_utf8(parts.next()?).ok()?;
    let release: u32 = number.parse().ok()?;
    (release >= FIRST_RELEASE && number == release.to_string()).then_some((release, parts.next()?))
}

fn file_name(path: &[u8]) -> &[u8] {
    path.rsplit(|&byte| byte == b'/').next().unwrap_or(path)
}

fn without_prefix<'a>(path: &'a [u8], prefix: &str) -> Option<&'a [u8]> {
    let (start, rest) = path.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix.as_bytes()).then_some(rest)
}

fn stem<'a>(path: &'a [u8], extension: &str) -> Option<&'a [u8]> {
    let (stem, end) = path.split_at(path.len().checked_sub(extension.len())?);
    end.eq_ignore_ascii_case(extension.as_bytes()).then_some(stem)
}

/// Tools on Windows write `\` between the parts of a path, even in archives.
pub(super) fn normalised(path: &[u8]) -> Vec<u8> {
    path.iter().map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect()
}
