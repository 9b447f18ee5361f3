//! The rules that programs are drawn from. `family.rs` lists the files that hold them.
//!
//! A line `rule NAME` or `rule NAME WEIGHT` starts one alternative for `NAME`, and the lines of Java
//! that follow are its template. A line `member` within it starts a method or class that it needs.
//! Any file may add alternatives to any name.

use std::collections::BTreeMap;

use fastrand::Rng;

/// An alternative is listed once for each unit of its weight.
pub struct Grammar(BTreeMap<&'static str, Vec<Rule>>);

#[derive(Clone)]
pub struct Rule {
    pub template: String,
    pub members: Vec<String>,
}

impl Grammar {
    pub fn read(files: &[&'static str]) -> Grammar {
        let mut rules = BTreeMap::<_, Vec<_>>::new();
        for text in files.iter().flat_map(|file| file.split("\nrule ").skip(1)) {
            // The line break stays, as a member may follow an empty template.
            let (header, text) = text.split_at(text.find('\n').unwrap_or(text.len()));
            let (name, weight) = header.split_once(' ').unwrap_or((header, "1"));
            let mut parts = text.split("\nmember\n").map(without_comments);
            let rule = Rule { template: parts.next().unwrap(), members: parts.collect() };
            rules.entry(name).or_default().extend(vec![rule; weight.parse().unwrap()]);
        }
        Grammar(rules)
    }

    pub fn choose(&self, name: &str, rng: &mut Rng) -> &Rule {
        let alternatives =
            self.0.get(name).unwrap_or_else(|| panic!("the grammar has no rule {name}"));
        rng.choice(alternatives).unwrap()
    }
}

fn without_comments(text: &str) -> String {
    let lines = text.lines().map(str::trim);
    lines.filter(|line| !line.is_empty() && !line.starts_with("//")).collect::<Vec<_>>().join("\n")
}
