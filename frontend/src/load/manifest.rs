//! The main section of `META-INF/MANIFEST.MF`.

use crate::class::Name;

pub(super) const PATH: &str = "META-INF/MANIFEST.MF";
/// `java` looks for this text, in any letter case, before it parses the attribute.
const MULTI_RELEASE: &[u8] = b"Multi-Release: true";

#[derive(Default)]
pub(super) struct Manifest {
    /// In internal form. With Spring Boot it is the application's class, and not the launcher.
    pub main_class: Option<Name>,
    pub is_multi_release: bool,
}

impl Manifest {
    pub fn parse(bytes: &[u8]) -> Manifest {
        let text = main_section(bytes);
        let value = |wanted: &str| {
            text.lines().find_map(|line| {
                let (key, value) = line.trim_start_matches('\u{feff}').split_once(':')?;
                Some(value.trim())
                    .filter(|value| key.eq_ignore_ascii_case(wanted) && !value.is_empty())
            })
        };
        let main_class = value("Start-Class").or_else(|| value("Main-Class"));
        Manifest {
            main_class: main_class.map(|name| name.replace('.', "/").into()),
            is_multi_release: is_multi_release(bytes),
        }
    }
}

/// This decides which code runs, so it is as strict as `java.util.jar.JarFile`: the last value
/// counts, a space after it spoils it, and a line that does not end is not read.
fn is_multi_release(bytes: &[u8]) -> bool {
    let ended = bytes.iter().rposition(is_line_end).map_or(0, |at| at + 1);
    let text = main_section(&bytes[..ended]);
    let mut attributes = text.lines().filter_map(|line| line.split_once(": "));
    let last = attributes.rfind(|(key, _)| key.eq_ignore_ascii_case("Multi-Release"));
    last.is_some_and(|(_, value)| value.eq_ignore_ascii_case("true"))
        && bytes.windows(MULTI_RELEASE.len()).any(|part| part.eq_ignore_ascii_case(MULTI_RELEASE))
}

/// The attributes before the first empty line, one to a line.
fn main_section(mut bytes: &[u8]) -> String {
    // Lines are joined before they are decoded, as a break may fall inside a character.
    let mut joined = Vec::new();
    loop {
        let (line, rest) =
            bytes.split_at(bytes.iter().position(is_line_end).unwrap_or(bytes.len()));
        match line {
            [] => return String::from_utf8_lossy(&joined).into_owned(),
            [b' ', continued @ ..] => joined.extend(continued),
            line => joined.extend(b"\n".iter().chain(line)),
        }
        bytes = rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or_default();
    }
}

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}
