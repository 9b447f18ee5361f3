//! Which methods are reported.

mod pattern;
mod set;

use std::collections::BTreeSet;

use bytebound_frontend::{Classes, MethodId};

use crate::Error;
use crate::report::Report;
use pattern::nearest;
pub use pattern::{Pattern, matches_ending};
pub use set::PatternSet;

const MAIN_DESCRIPTOR: &str = "([Ljava/lang/String;)V";

/// The methods of the inputs that some pattern matches, or all of them if there is no pattern.
pub fn matching(classes: &Classes, patterns: &[String]) -> Result<Vec<MethodId>, Error> {
    if patterns.is_empty() {
        return Ok(reportable(classes).collect());
    }
    let all = Vec::from_iter(reportable(classes));
    let id = |method: &MethodId| classes.method(*method).reference.to_string();
    let matches =
        PatternSet::new(patterns.iter().map(String::as_str)).matches_among(all.iter().map(id));
    let mut selected = BTreeSet::new();
    for (pattern, matches) in patterns.iter().zip(matches) {
        if matches.is_empty() {
            let nearest = nearest(pattern, all.iter().map(|id| &classes.method(*id).reference));
            return Err(Error::NoMatch { pattern: pattern.clone(), nearest });
        }
        let matches = matches.iter().map(|position| all[*position]);
        // A full id means one method, though it may also be the end of a longer one.
        match matches.clone().find(|method| id(method) == *pattern) {
            Some(exact) => selected.extend([exact]),
            None => selected.extend(matches),
        }
    }
    Ok(selected.into_iter().collect())
}

/// Keeps the methods that [`Options::methods`](crate::Options::methods) would have selected.
pub fn retain_matching(report: &mut Report, globs: &[String]) {
    let patterns = PatternSet::new(globs.iter().map(String::as_str));
    report.methods.retain(|own| globs.is_empty() || patterns.matching(&own.id).next().is_some());
}

/// Where a whole program starts: at the one method that the patterns select, else in the
/// manifest's class, else at the only `main`.
pub fn entry(
    classes: &Classes,
    patterns: &[String],
    main_class: Option<&str>,
) -> Result<MethodId, Error> {
    if let (Some(class), []) = (main_class, patterns) {
        return main_of(classes, class);
    }
    let selected = matching(classes, patterns)?;
    let mains: Vec<_> = selected.iter().copied().filter(|&id| is_main(classes, id)).collect();
    let candidates = if mains.is_empty() && !patterns.is_empty() { selected } else { mains };
    match candidates[..] {
        [] => Err(Error::NoMain),
        [only] => Ok(only),
        _ => {
            let name = |&id| classes.method(id).reference.to_string();
            Err(Error::SeveralMains { candidates: candidates.iter().map(name).collect() })
        }
    }
}

/// The ids that these methods of `from` have in `to`, which has the same classes and maybe more.
pub fn renumbered(methods: Vec<MethodId>, from: &Classes, to: &Classes) -> Vec<MethodId> {
    if std::ptr::eq(from, to) {
        return methods;
    }
    let same = |id| {
        let method = &from.method(id).reference;
        to.declared_method(to.find(&method.class)?, &method.name, &method.signature.descriptor)
    };
    methods.into_iter().filter_map(same).collect()
}

fn reportable(classes: &Classes) -> impl Iterator<Item = MethodId> {
    let inputs = classes.class_ids().filter(|&class| classes.is_input(class));
    inputs.flat_map(|class| classes.methods_of(class)).filter(|&id| classes.method(id).has_code())
}

fn is_main(classes: &Classes, id: MethodId) -> bool {
    let method = classes.method(id);
    method.access.is_static()
        && method.has_code()
        && &*method.reference.name == "main"
        && &*method.reference.signature.descriptor == MAIN_DESCRIPTOR
}

fn main_of(classes: &Classes, class: &str) -> Result<MethodId, Error> {
    let bad = |defect| Error::BadMainClass { class: class.replace('/', "."), defect };
    let owner =
        classes.find(class).ok_or_else(|| bad("is not among the classes that were read"))?;
    // An inherited `main` will not do: its proof would miss the named class's initialiser.
    let main = classes.declared_method(owner, "main", MAIN_DESCRIPTOR);
    main.filter(|&id| is_main(classes, id))
        .ok_or_else(|| bad("declares no method `static void main(String[])`"))
}
