//! What stands in for code that the inputs call but do not hold: contracts, and the installed JDK.

use std::path::PathBuf;

use bytebound_abstract::Contracts;
use bytebound_cost::Bound;
use bytebound_frontend::{Classes, Jdk};
use bytebound_polyhedra::Var;

use crate::{Error, encoding, misspelt};

const MOST_PACKAGES_NAMED: usize = 12;

/// The contracts of the JDK, and then those in `files`, with warnings of any that name nothing.
pub fn contracts(files: &[PathBuf], classes: &Classes) -> Result<(Contracts, Vec<String>), Error> {
    let (mut all, mut each) = (Contracts::of_jdk(), Vec::new());
    for file in files {
        let mut own = Contracts::default();
        encoding::read(file, |text| {
            let added = all.add(text, &check_formula).and_then(|()| own.add(text, &check_formula));
            added.map_err(|error| error.to_string())
        })?;
        each.push((file, own));
    }
    let warnings =
        each.iter().flat_map(|(file, own)| misspelt::contracts(classes, &all, own, file));
    let warnings = warnings.collect();
    Ok((all, warnings))
}

fn check_formula(text: &str) -> Result<(), String> {
    let is_size = |name: &str| {
        let subject = name.strip_prefix("len(").map_or(name, |rest| rest.trim_end_matches(')'));
        matches!(subject, "this" | "result") || subject.starts_with("arg")
    };
    let bound = Bound::parse(text, |name| is_size(name).then_some(Var(0)));
    bound.map(drop).map_err(|error| format!("`{text}` is not a formula: {error}"))
}

/// Reads from the installed JDK what no contract covers. Gives warnings about what stays absent.
pub fn complete(classes: &mut Classes, contracts: &Contracts) -> Vec<String> {
    let mut warnings = Vec::new();
    // A whole program uses no summaries, and those are all that the JDK's code is read for.
    if !classes.is_whole_program() && classes.method_count() > 0 {
        let hierarchy = Classes::new(Vec::new(), Vec::new());
        match Jdk::locate() {
            Some(jdk) => warnings
                .extend(classes.borrow_from(&jdk, &|method| contracts.covers(method, &hierarchy))),
            None => warnings.push(
                "no JDK was found in JAVA_HOME or on PATH, so contracts alone stand for it"
                    .to_owned(),
            ),
        }
    }
    let missing = classes.missing_packages();
    if !missing.is_empty() {
        let (named, more) = missing.split_at(missing.len().min(MOST_PACKAGES_NAMED));
        let more =
            if more.is_empty() { String::new() } else { format!(" and {} more", more.len()) };
        warnings.push(format!(
            "calls into these packages become conditions, as they are not on the classpath: {}{more}",
            named.join(", ")
        ));
    }
    warnings
}
