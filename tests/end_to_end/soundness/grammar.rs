//! The rules that programs are drawn from. To add a family of statements, add a file to `FILES`.
//!
//! A line `rule NAME` or `rule NAME WEIGHT` starts one alternative for `NAME`, and the lines of Java
//! that follow are its template. A line `member` within it starts a method that the template needs.
//! Any file may add alternatives to any name.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use fastrand::Rng;

const FILES: [&str; 4] = [
    include_str!("grammar/expressions.txt"),
    include_str!("grammar/statements.txt"),
    include_str!("grammar/loops.txt"),
    include_str!("grammar/calls.txt"),
];

/// An alternative is listed once for each unit of its weight.
static RULES: LazyLock<BTreeMap<&str, Vec<Rule>>> = LazyLock::new(|| {
    let mut rules = BTreeMap::<_, Vec<_>>::new();
    for text in FILES.iter().flat_map(|file| file.split("\nrule ").skip(1)) {
        let (header, text) = text.split_once('\n').unwrap_or((text, ""));
        let (name, weight) = header.split_once(' ').unwrap_or((header, "1"));
        let mut parts = text.split("\nmember\n").map(without_comments);
        let rule = Rule { template: parts.next().unwrap(), members: parts.collect() };
        rules.entry(name).or_default().extend(vec![rule; weight.parse().unwrap()]);
    }
    rules
});

#[derive(Clone)]
pub struct Rule {
    pub template: String,
    pub members: Vec<String>,
}

pub fn choose(name: &str, rng: &mut Rng) -> &'static Rule {
    let alternatives = RULES.get(name).unwrap_or_else(|| panic!("the grammar has no rule {name}"));
    rng.choice(alternatives).unwrap()
}

fn without_comments(text: &str) -> String {
    let lines = text.lines().map(str::trim);
    lines.filter(|line| !line.is_empty() && !line.starts_with("//")).collect::<Vec<_>>().join("\n")
}
