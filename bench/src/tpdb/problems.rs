//! Which problems of a checkout to run.

use std::fs;
use std::path::Path;

use super::{Options, Problem, Suite, known};

impl Suite {
    /// The folders of the checkout, and how a problem's name ends.
    fn layout(self) -> (&'static [&'static str], &'static str) {
        match self {
            Suite::Java => (&["Java_Bytecode", "Java_Bytecode_Recursive"], ".jar"),
            Suite::Its => (&["Complexity_ITS"], ".koat"),
        }
    }
}

/// At least one, in the order of their paths.
pub fn select(options: &Options) -> Result<Vec<Problem>, String> {
    let Options { suite, checkout, families, answers, .. } = options;
    let mut problems = match answers {
        Some(file) => {
            let text = fs::read_to_string(file).map_err(|cause| cause.to_string());
            let listed = text.and_then(|text| known::parse(&text));
            listed.map_err(|cause| format!("cannot read {}: {cause}", file.display()))?
        }
        None => find(*suite, checkout)?,
    };
    let (folders, ending) = suite.layout();
    problems.retain(|Problem { path, .. }| {
        path.ends_with(ending) && (families.is_empty() || families.iter().any(|f| path.contains(f)))
    });
    problems.sort_by(|a, b| a.path.cmp(&b.path));
    let is_unmatched = |family: &&String| problems.iter().all(|p| !p.path.contains(*family));
    if let Some(absent) = problems.iter().find(|problem| !checkout.join(&problem.path).is_file()) {
        Err(format!("{} has no problem {}", checkout.display(), absent.path))
    } else if problems.is_empty() && families.is_empty() {
        let source = answers.as_ref().unwrap_or(checkout).display();
        Err(format!("{source} has no {ending} problem under {}", folders.join(" or ")))
    } else if let Some(family) = families.iter().find(is_unmatched) {
        Err(format!("no problem has {family:?} in its path"))
    } else {
        Ok(problems)
    }
}

/// Every file in the suite's folders.
fn find(suite: Suite, checkout: &Path) -> Result<Vec<Problem>, String> {
    let present = suite.layout().0.iter().filter(|folder| checkout.join(folder).is_dir());
    let mut pending: Vec<String> = present.map(|&folder| folder.to_owned()).collect();
    let mut found = Vec::new();
    while let Some(folder) = pending.pop() {
        let place = checkout.join(&folder);
        let unreadable = |cause| format!("cannot read {}: {cause}", place.display());
        for entry in fs::read_dir(&place).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let path = format!("{folder}/{}", entry.file_name().to_string_lossy());
            match entry.file_type().map_err(unreadable)?.is_dir() {
                true => pending.push(path),
                false => found.push(Problem { path, known: None }),
            }
        }
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;
    use crate::Benchmark;

    #[test]
    fn problems_are_selected_by_suite_and_family() {
        let checkout = tempfile::tempdir().unwrap();
        let (a, b) = ("Java_Bytecode/One/deep/a.jar", "Java_Bytecode_Recursive/Two/b.jar");
        for file in [a, b, "Java_Bytecode/One/README", "Other/c.jar"] {
            let file = checkout.path().join(file);
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, "").unwrap();
        }
        let paths = |suite, families: &[&str]| {
            let args = [&["bench", "tpdb", suite, checkout.path().to_str().unwrap()], families];
            let Benchmark::Tpdb(options) = Benchmark::parse_from(args.concat()) else {
                panic!("another benchmark")
            };
            select(&options).map(|all| all.into_iter().map(|p| p.path).collect::<Vec<_>>())
        };
        assert_eq!(paths("java", &[]).unwrap(), [a, b]);
        assert_eq!(paths("java", &["Two"]).unwrap(), [b]);
        assert!(paths("java", &["Two", "Three"]).unwrap_err().contains("\"Three\""));
        assert!(paths("its", &[]).unwrap_err().ends_with("under Complexity_ITS"));
    }
}
