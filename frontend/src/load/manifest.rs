//! The main section of `META-INF/MANIFEST.MF`.

use crate::class::Name;

pub(super) const PATH: &str = "META-INF/MANIFEST.MF";

#[derive(Default)]
pub(super) struct Manifest {
    /// In internal form. With Spring Boot it is the application's class, and not the launcher.
    pub main_class: Option<Name>,
    pub is_multi_release: bool,
}

impl Manifest {
    pub fn parse(bytes: &[u8]) -> Manifest {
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
        let text = String::from_utf8_lossy(&joined);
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
            is_multi_release: value("Multi-Release")
                .is_some_and(|v| v.eq_ignore_ascii_case("true")),
        }
    }
}
