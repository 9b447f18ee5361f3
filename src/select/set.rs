//! Many globs, matched against a method at about the cost of one.
//!
//! A name that a glob matches contains each run of the glob's plain characters. One run stands for each
//! glob, and one pass of an Aho-Corasick automaton finds the globs that are worth trying.

use aho_corasick::AhoCorasick;
use bytebound_report::names;
use rustc_hash::FxHashMap;

use super::Pattern;

pub struct PatternSet {
    patterns: Vec<Pattern>,
    /// None if it is too large to build, and then every pattern is tried.
    runs: Option<AhoCorasick>,
    /// By run, the patterns that it stands for.
    by_run: Vec<Vec<usize>>,
    /// Those that are always tried, such as `*`.
    others: Vec<usize>,
}

fn runs_of(glob: &str) -> impl Iterator<Item = &str> {
    glob.split(['*', '?']).filter(|run| !run.is_empty())
}

impl PatternSet {
    pub fn new<'g>(globs: impl IntoIterator<Item = &'g str>) -> PatternSet {
        let globs = Vec::from_iter(globs);
        let mut uses = FxHashMap::<&str, usize>::default();
        globs
            .iter()
            .flat_map(|glob| runs_of(glob))
            .for_each(|run| *uses.entry(run).or_default() += 1);
        let (mut chosen, mut others) = (FxHashMap::<&str, Vec<usize>>::default(), Vec::new());
        for (position, glob) in globs.iter().enumerate() {
            // A package that many globs share would not tell them apart.
            match runs_of(glob).min_by_key(|run| (uses[run], std::cmp::Reverse(run.len()))) {
                Some(run) => chosen.entry(run).or_default().push(position),
                None => others.push(position),
            }
        }
        let (runs, by_run): (Vec<_>, Vec<_>) = chosen.into_iter().unzip();
        let runs = AhoCorasick::new(runs).ok();
        if runs.is_none() {
            others = (0..globs.len()).collect();
        }
        PatternSet { patterns: globs.into_iter().map(Pattern::new).collect(), runs, by_run, others }
    }

    /// The positions of the globs that may match, in order.
    fn candidates(&self, id: &str) -> Vec<usize> {
        let (class, name, descriptor) = names::split(id);
        let mut found = self.others.clone();
        // Java writes a nested class with a dot where its file has a dollar.
        for class in [class.replace('/', "."), class.replace(['/', '$'], ".")] {
            let text = format!("{class}.{name}{descriptor}");
            let runs = self.runs.iter().flat_map(|runs| runs.find_overlapping_iter(&text));
            found.extend(runs.flat_map(|run| &self.by_run[run.pattern()]));
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The positions of the globs that match the method with this id, in order.
    pub fn matching(&self, id: &str) -> impl Iterator<Item = usize> {
        let candidates = if self.patterns.is_empty() { Vec::new() } else { self.candidates(id) };
        candidates.into_iter().filter(move |position| self.patterns[*position].matches_id(id))
    }

    /// For each glob, the positions of the ids that it matches, in order.
    pub fn matches_among(&self, ids: impl IntoIterator<Item: AsRef<str>>) -> Vec<Vec<usize>> {
        let mut matches = vec![Vec::new(); self.patterns.len()];
        for (position, id) in ids.into_iter().enumerate() {
            self.matching(id.as_ref()).for_each(|glob| matches[glob].push(position));
        }
        matches
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_matches_as_its_globs_do() {
        let ids =
            ["com.acme.Outer$Sort.quick([ILjava/util/List;)V", "A.lambda$f$0()V", "x.koat", ""];
        let globs = [
            ids[0],
            ids[1],
            "quick",
            "Sort.quick",
            "Outer$Sort",
            "Outer.Sort.*",
            "com.acme.*",
            "q?ick([I*",
            "*",
            "?",
            "",
            "uick",
            "*List*",
            "*(*List*",
            "lambda$f*",
            "*.koat",
            "quick",
        ];
        let set = PatternSet::new(globs);
        for id in ids {
            let expected = (0..globs.len()).filter(|at| Pattern::new(globs[*at]).matches_id(id));
            assert_eq!(Vec::from_iter(set.matching(id)), Vec::from_iter(expected), "{id}");
        }
    }

    #[test]
    fn few_of_ten_thousand_globs_are_tried() {
        let glob = |n: usize| match n % 4 {
            0 => format!("com.acme.C{n}.run"),
            1 => format!("com.acme.C{n}.*"),
            2 => format!("com.acme.services.*.m{n}"),
            _ => format!("*C{n}.r?n(*"),
        };
        let globs = Vec::from_iter((0..10_000).map(glob));
        let set = PatternSet::new(globs.iter().map(String::as_str));
        for n in (0..10_000).step_by(7) {
            let id = match n % 4 {
                2 => format!("com.acme.services.C.m{n}()V"),
                _ => format!("com.acme.C{n}.run()V"),
            };
            assert!(set.candidates(&id).len() <= 4, "{id}");
            assert_eq!(Vec::from_iter(set.matching(&id)), [n]);
        }
    }
}
