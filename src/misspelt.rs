//! Warnings of globs and contracts that name nothing, and so would be passed over in silence.

use std::path::Path;

use bytebound_abstract::{Contracts, Described, Metric};
use bytebound_amortized::Annotations;
use bytebound_frontend::class::{MethodRef, Name};
use bytebound_frontend::{Class, Classes, Jdk, Library, MethodId, Sort, is_jdk_class};
use rustc_hash::FxHashSet;

use crate::AmortizedPromise;

/// A warning if the metric counts the calls of a method that the code neither declares nor names.
pub fn metric(classes: &Classes, metric: &Metric) -> Option<String> {
    let Metric::Calls(glob) = metric else { return None };
    let mut declared = classes.method_ids().map(|id| &classes.method(id).reference);
    let is_matched = calls(classes).any(|method| metric.counts_call(&method))
        || declared.any(|method| metric.counts_call(method));
    (!is_matched)
        .then(|| format!("`calls:{glob}` matches no method that the code declares or calls"))
}

/// The same for a glob of dear calls.
pub fn dear(classes: &Classes, glob: &str) -> Option<String> {
    metric(classes, &Metric::Calls(glob.to_owned()))?;
    Some(format!("the dear calls `{glob}` match no method that the code declares or calls"))
}

/// The same for each metric that an annotation of these methods names.
pub fn annotated_metrics(classes: &Classes, methods: &[MethodId]) -> Vec<String> {
    let mut names = Vec::new();
    for annotations in methods.iter().flat_map(|method| Annotations::of(classes, *method)) {
        names.extend(annotations.metric().map(str::to_owned));
        let promises = annotations.promise.into_iter().chain(annotations.amortized);
        names.extend(promises.map(|promise| promise.metric));
    }
    names.sort();
    names.dedup();
    names.iter().filter_map(|name| metric(classes, &name.parse().ok()?)).collect()
}

/// A warning for each promise that is about no method of the inputs that has code.
pub fn promises(classes: &Classes, all: &[AmortizedPromise]) -> Vec<String> {
    let is_idle = |own: &&AmortizedPromise| {
        let matched = crate::select::matching(classes, std::slice::from_ref(&own.method));
        !matched.is_ok_and(|all| all.iter().any(|id| !classes.method(*id).access.is_static()))
    };
    let warning = |own: &AmortizedPromise| {
        format!("the amortized promise on `{}` matches no instance method", own.method)
    };
    let inputs = classes.class_ids().filter(|id| classes.is_input(*id));
    let is_unchecked = |id: &MethodId| {
        classes.method(*id).access.is_abstract()
            && Annotations::of(classes, *id).is_ok_and(|own| !own.amortized.is_empty())
    };
    let unchecked = inputs.flat_map(|id| classes.methods_of(id)).filter(is_unchecked).map(|id| {
        let method = &classes.method(id).reference;
        format!("@Amortized on the abstract {method} is not checked: put it on each implementation")
    });
    all.iter().filter(is_idle).map(warning).chain(unchecked).collect()
}

/// A warning for each class and method in `own`, the contracts of `file`, that does not exist.
/// `all` are the contracts of the whole run.
pub fn contracts(classes: &Classes, all: &Contracts, own: &Contracts, file: &Path) -> Vec<String> {
    let named = classes.references(classes.class_ids(), Sort::Class).map(|own| own.class.into());
    let mut code = Code {
        classes,
        jdk: Jdk::locate().and_then(|jdk| jdk.open().ok()),
        named: named.chain(all.mentioned_classes().cloned()).collect(),
    };
    let mut warnings = Vec::new();
    for described in own.described().iter().filter(|described| described.class != "[]") {
        let class = described.class.replace('/', ".");
        match code.outline(described.class) {
            Found::Class(_) if described.and_subclasses => {}
            Found::Class(_) => {
                let missing = described.methods.iter().filter(|m| code.lacks(described.class, **m));
                warnings.extend(
                    missing.map(|(name, descriptor)| {
                        format!("{class} has no method {name}{descriptor}")
                    }),
                );
            }
            Found::Nothing => warnings.push(format!("the JDK has no class {class}")),
            Found::Unknown if is_jdk_class(described.class) => {}
            Found::Unknown if code.named.contains(described.class) => {
                warnings.extend(near_misses(classes, all, described));
            }
            Found::Unknown => {
                warnings.push(format!("no code that is read defines or uses a class {class}"));
            }
        }
    }
    warnings.into_iter().map(|warning| format!("{}: {warning}", file.display())).collect()
}

/// Only calls show what an absent class has, and a file may well describe more than is called. So
/// an unused contract is suspect only beside a call of its class that has no contract.
fn near_misses(classes: &Classes, all: &Contracts, described: &Described) -> Vec<String> {
    let calls: Vec<_> = calls(classes).collect();
    let is_bare = |call: &&MethodRef| {
        &*call.class == described.class && &*call.name != "<init>" && !all.covers(call, classes)
    };
    let Some(bare) = calls.iter().find(is_bare) else { return Vec::new() };
    let unused = described.methods.iter().filter(|m| !calls.iter().any(|call| fits(**m, call)));
    let warning = |(name, descriptor): &(&str, &str)| {
        let class = described.class.replace('/', ".");
        format!("nothing calls {class}.{name}{descriptor}, and {bare} has no contract")
    };
    unused.map(warning).collect()
}

fn calls(classes: &Classes) -> impl Iterator<Item = MethodRef> {
    classes.references(classes.class_ids(), Sort::Method).filter_map(|call| call.method())
}

/// As when a contract is looked up, the type of the result is not compared.
fn fits((name, descriptor): (&str, &str), method: &MethodRef) -> bool {
    let params = |descriptor| str::split(descriptor, ')').next();
    name == &*method.name
        && (descriptor == "(*)" || params(descriptor) == params(&method.signature.descriptor))
}

/// The classes that were loaded, and those of the installed JDK.
struct Code<'c> {
    classes: &'c Classes,
    jdk: Option<Library>,
    /// The classes that code or contracts refer to.
    named: FxHashSet<Name>,
}

enum Found {
    Class(Outline),
    /// It is in a package of the JDK, which does not have it.
    Nothing,
    /// It may be in a library that was not given.
    Unknown,
}

struct Outline {
    methods: Vec<MethodRef>,
    supertypes: Vec<Name>,
}

impl Code<'_> {
    fn outline(&mut self, name: &str) -> Found {
        let found = |class: &Class| {
            Found::Class(Outline {
                methods: class.methods.iter().map(|method| method.reference.clone()).collect(),
                supertypes: class.superclass.iter().chain(&class.interfaces).cloned().collect(),
            })
        };
        if let Some(id) = self.classes.find(name) {
            return found(self.classes.class(id));
        }
        match self.jdk.as_mut().filter(|_| is_jdk_class(name)).map(|jdk| jdk.class(name)) {
            Some(Ok(Some(class))) => found(&class),
            Some(Ok(None)) => Found::Nothing,
            Some(Err(_)) | None => Found::Unknown,
        }
    }

    /// Whether it is certain that the class neither declares nor inherits the method.
    fn lacks(&mut self, class: &str, method: (&str, &str)) -> bool {
        let (mut pending, mut seen) = (vec![Name::from(class)], FxHashSet::default());
        while let Some(name) = pending.pop() {
            let Found::Class(outline) = self.outline(&name) else { return false };
            if outline.methods.iter().any(|declared| fits(method, declared)) {
                return false;
            }
            if method.0 != "<init>" {
                pending.extend(outline.supertypes.into_iter().filter(|s| seen.insert(s.clone())));
            }
        }
        true
    }
}
