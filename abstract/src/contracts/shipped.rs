//! The JDK's contracts, of which each class is parsed when it is first asked about.
//!
//! To parse them all would take longer than the analysis of a small program. One quick pass finds the
//! `class` lines, and the few clauses that are asked for by a method's name alone.

use std::sync::OnceLock;

use super::{ClassEntry, Contracts, parse};

pub(super) const JDK: [&str; 9] = [
    include_str!("../../contracts/lang.contracts"),
    include_str!("../../contracts/util.contracts"),
    include_str!("../../contracts/io.contracts"),
    include_str!("../../contracts/stream.contracts"),
    include_str!("../../contracts/concurrent.contracts"),
    include_str!("../../contracts/text.contracts"),
    include_str!("../../contracts/time.contracts"),
    include_str!("../../contracts/math.contracts"),
    include_str!("../../contracts/logging.contracts"),
];

/// A `class` line and the lines below it.
#[derive(Clone, Debug)]
pub(super) struct Section {
    text: &'static str,
    parsed: OnceLock<Box<Contracts>>,
}

impl Section {
    /// Those of this section alone.
    pub(super) fn contracts(&self) -> &Contracts {
        self.parsed.get_or_init(|| {
            let mut own = Box::<Contracts>::default();
            let read = own.add(self.text, &|_| Ok(()));
            debug_assert_eq!(read, Ok(()));
            own
        })
    }

    pub(super) fn entry(&self) -> Option<&ClassEntry> {
        let own = self.contracts();
        own.classes.values().next().or(own.families.first().map(|(_, entry)| entry))
    }
}

impl Contracts {
    pub fn of_jdk() -> Contracts {
        let mut contracts = Contracts::default();
        JDK.into_iter().for_each(|text| contracts.add_sections(text));
        contracts
    }

    fn add_sections(&mut self, text: &'static str) {
        let (mut section, mut methods, mut start) = (None, "", 0);
        for line in text.split_inclusive('\n') {
            let words = line.trim_ascii_start();
            let starts_with = |keyword: &str| {
                let rest = words.strip_prefix(keyword);
                rest.is_some_and(|rest| rest.starts_with(|next: char| next.is_ascii_whitespace()))
            };
            let names = || {
                let methods = parse::without_comment(methods).split_whitespace().skip(1);
                methods.filter_map(|method| Some(Box::from(method.split_once('(')?.0)))
            };
            match words.as_bytes().first() {
                Some(b'c') if starts_with("class") => {
                    if let Some((heading, from)) = section.replace((line, start)) {
                        self.add_section(heading, &text[from..start]);
                    }
                }
                Some(b'm') if starts_with("method") => methods = words,
                Some(b'h') if starts_with("holds") => self.holder_makers.extend(names()),
                Some(b'i') if starts_with("implements") => self.function_makers.extend(names()),
                _ => {}
            }
            start += line.len();
        }
        if let Some((heading, from)) = section {
            self.add_section(heading, &text[from..]);
        }
    }

    fn add_section(&mut self, heading: &'static str, text: &'static str) {
        let added = parse::add_section(self, heading, Section { text, parsed: OnceLock::new() });
        debug_assert_eq!(added, Ok(()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sections_give_what_parsing_all_at_once_does() {
        let (lazy, mut whole) = (Contracts::of_jdk(), Contracts::default());
        for text in JDK {
            assert_eq!(whole.add(text, &|_| Ok(())), Ok(()));
        }
        assert_eq!(lazy.holder_makers, whole.holder_makers);
        assert_eq!(lazy.function_makers, whole.function_makers);
        assert_eq!(lazy.described(), whole.described());
        let pairs = whole.classes.iter().map(|(class, entry)| (&lazy.classes[class], entry));
        let families = lazy.families.iter().zip(&whole.families).map(|(a, b)| (&a.1, &b.1));
        for (own, entry) in pairs.chain(families) {
            assert_eq!(own.extends, entry.extends);
            for name in entry.methods.keys() {
                let texts = [(own, &lazy), (entry, &whole)]
                    .map(|(entry, all)| format!("{:?}", Vec::from_iter(entry.declared(name, all))));
                assert_eq!(texts[0], texts[1], "{name}");
            }
        }
    }
}
