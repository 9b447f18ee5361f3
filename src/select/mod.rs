//! Which methods are reported.

mod pattern;

use std::collections::BTreeSet;

use bytebound_frontend::{Classes, MethodId};

use crate::Error;
use crate::report::Report;
use pattern::nearest;
pub use pattern::{Pattern, matches_ending};

const MAIN_DESCRIPTOR: &str = "([Ljava/lang/String;)V";

/// The methods of the inputs that some pattern matches, or all of them if there is no pattern.
pub fn matching(classes: &Classes, patterns: &[String]) -> Result<Vec<MethodId>, Error> {
    if patterns.is_empty() {
        return Ok(reportable(classes).collect());
    }
    let mut selected = BTreeSet::new();
    for pattern in patterns {
        selected.extend(matching_one(classes, pattern)?);
    }
    Ok(selected.into_iter().collect())
}

/// Keeps the methods that [`Options::methods`](crate::Options::methods) would have selected.
pub fn retain_matching(report: &mut Report, globs: &[String]) {
    let patterns: Vec<Pattern> = globs.iter().map(|glob| Pattern::new(glob)).collect();
    let matches = |id: &str| patterns.iter().any(|pattern| pattern.matches_id(id));
    report.methods.retain(|method| patterns.is_empty() || matches(&method.id));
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

fn matching_one(classes: &Classes, text: &str) -> Result<Vec<MethodId>, Error> {
    let reference = |id| &classes.method(id).reference;
    let pattern = Pattern::new(text);
    let matches: Vec<_> =
        reportable(classes).filter(|&id| pattern.matches(reference(id))).collect();
    // A full id means one method, though it may also be the end of a longer one.
    if let Some(&exact) = matches.iter().find(|&&id| reference(id).to_string() == text) {
        return Ok(vec![exact]);
    }
    if matches.is_empty() {
        let nearest = nearest(text, reportable(classes).map(reference));
        return Err(Error::NoMatch { pattern: text.to_owned(), nearest });
    }
    Ok(matches)
}
