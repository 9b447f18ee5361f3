//! Globs over the names of methods, and what a mistyped one may have meant.

use std::collections::BTreeSet;
use std::iter;

use bytebound_frontend::class::MethodRef;
use bytebound_report::names;
use wildmatch::WildMatch;

/// A glob over a class, a method or a method with its descriptor. Leading packages may be left out.
pub struct Pattern {
    glob: WildMatch,
    has_descriptor: bool,
}

impl Pattern {
    pub fn new(text: &str) -> Pattern {
        Pattern { glob: WildMatch::new(text), has_descriptor: text.contains('(') }
    }

    pub fn matches_id(&self, id: &str) -> bool {
        let (class, name, descriptor) = names::split(id);
        let descriptor = if self.has_descriptor { descriptor } else { "" };
        let matches_end = |name: &str| endings(name).any(|ending| self.glob.matches(ending));
        let matches_as = |class: String| {
            matches_end(&class) || matches_end(&format!("{class}.{name}{descriptor}"))
        };
        // Java writes a nested class with a dot where its file has a dollar.
        matches_as(class.replace('/', "."))
            || class.contains('$') && matches_as(class.replace(['/', '$'], "."))
    }
}

/// Whether a glob matches a dotted name, whose leading parts may be left out.
pub fn matches_ending(glob: &str, name: &str) -> bool {
    let glob = WildMatch::new(glob);
    endings(name).any(|ending| glob.matches(ending))
}

/// A dotted name, and what is left of it as each leading part is dropped.
fn endings(name: &str) -> impl Iterator<Item = &str> {
    iter::successors(Some(name), |name| Some(name.split_once('.')?.1))
}

/// The names of the methods that a mistyped pattern most probably meant.
pub(super) fn nearest<'a>(
    pattern: &str,
    methods: impl Iterator<Item = &'a MethodRef>,
) -> Vec<String> {
    const SUGGESTIONS: usize = 3;
    let (wanted, has_descriptor) =
        pattern.split_once('(').map_or((pattern, false), |(name, _)| (name, true));
    let tolerance = (wanted.len() / 4).clamp(1, 3);
    let distance = |name: &str| {
        let similar = endings(name).filter(|end| end.len().abs_diff(wanted.len()) <= tolerance);
        similar.map(|ending| strsim::osa_distance(ending, wanted)).min()
    };
    let mut close = BTreeSet::new();
    for method in methods {
        let class = method.class.replace('/', ".");
        let name = format!("{class}.{}", method.name);
        close.extend(distance(&class).filter(|&d| d <= tolerance).map(|d| (d, class)));
        if let Some(distance) = distance(&name).filter(|&d| d <= tolerance) {
            close.insert((distance, if has_descriptor { method.to_string() } else { name }));
        }
    }
    close.into_iter().take(SUGGESTIONS).map(|(_, name)| name).collect()
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use bytebound_frontend::class::Signature;

    use super::*;

    fn quick() -> MethodRef {
        let signature = Arc::new(Signature::parse("([ILjava/util/List;)V").unwrap());
        MethodRef { class: "com/acme/Outer$Sort".into(), name: "quick".into(), signature }
    }

    #[test]
    fn a_pattern_may_leave_out_leading_packages_and_the_descriptor() {
        let id = "com.acme.Outer$Sort.quick([ILjava/util/List;)V";
        let patterns = [id, "quick", "Sort.quick", "Outer$Sort", "com.acme.*", "q?ick([I*", "*"];
        for pattern in patterns {
            assert!(Pattern::new(pattern).matches_id(&quick().to_string()), "{pattern}");
        }
    }

    #[test]
    fn a_pattern_matches_only_whole_parts_of_a_name() {
        for pattern in ["", "uick", "qui", "ort.quick", "com.acme", "*List*", "quick()V"] {
            assert!(!Pattern::new(pattern).matches_id(&quick().to_string()), "{pattern}");
        }
    }

    #[test]
    fn a_slip_gets_a_suggestion_and_another_word_gets_none() {
        let nearest = |pattern| nearest(pattern, iter::once(&quick()));
        assert_eq!(nearest("qiuck"), ["com.acme.Outer$Sort.quick"]);
        assert_eq!(nearest("quick()V"), [quick().to_string()]);
        assert_eq!(nearest("merge"), [""; 0]);
    }
}
