//! Finds a condition of an amortized promise that the class breaks by itself: an overflow, or a throw, that
//! comes in every sequence of calls that is tried. That only rejects promises, so no proof rests on it.

use std::collections::BTreeSet;

use bytebound_frontend::class::MethodRef;
use bytebound_frontend::{ClassId, Classes, Jdk, MethodId};
use bytebound_vm::{Library, Mishap, Place, Stop, Vm};

use super::refute::{RUN_STEPS, Scope, call};
use crate::analysis::Assumption;

/// The constructor's number, and how often each method is called.
const SIZE: i64 = 40;
/// How many methods are tried for filling an object.
const MOST_FILLERS: usize = 4;

/// What a condition rules out.
fn mishap(assumption: &Assumption) -> Option<(Mishap, Place)> {
    let (mishap, site) = match assumption {
        Assumption::NoOverflow(site) => (Mishap::Wraps, site),
        Assumption::NoThrow(site) => (Mishap::Throws, site),
        _ => return None,
    };
    Some((mishap, Place { method: site.method, offset: site.origin.offset }))
}

/// `promised` has each method with a promise, and what its proof assumes.
pub(super) fn self_broken<'p>(
    classes: &Classes,
    class: ClassId,
    promised: &[(MethodId, &'p BTreeSet<Assumption>)],
) -> Option<(MethodId, &'p Assumption)> {
    let assumed = || promised.iter().flat_map(|own| own.1);
    assumed().find_map(mishap)?;
    let library = Library::new(classes, &Jdk::locate()?).ok()?;
    let vm = &mut Vm::new(&library).ok()?;
    let method = |id: MethodId| &classes.method(id).reference;
    // A throw is no fault of the class if it comes of the object that a caller passes.
    let passes_objects = !assumed().any(|own| matches!(own, Assumption::NoThrow(_)));
    let scope = Scope::Blameless { passes_objects };
    let constructor = method(scope.constructor(classes, class)?);
    let callable = Vec::from_iter(promised.iter().filter(|own| scope.has_call_of(method(own.0))));
    callable.iter().find_map(|(last, _)| {
        let mut left = Vec::from_iter(assumed().filter_map(|own| Some((own, mishap(own)?))));
        // By itself, a method that empties the object has nothing to do.
        let fillers = callable.iter().filter(|own| own.0 != *last || callable.len() == 1);
        for (filler, _) in fillers.take(MOST_FILLERS) {
            for number in [Some(1), None] {
                let seen = run(vm, constructor, [method(*filler), method(*last)], number)?;
                left.retain(|(_, mishap)| seen.contains(mishap));
                left.first()?;
            }
        }
        Some((*last, left.first()?.0))
    })
}

/// The mishaps of `last`, when it is called in turn with `filler` on a new object. Both are given this
/// number, or else the round's.
fn run(
    vm: &mut Vm,
    constructor: &MethodRef,
    [filler, last]: [&MethodRef; 2],
    number: Option<i64>,
) -> Option<BTreeSet<(Mishap, Place)>> {
    let calls = |vm: &mut Vm| {
        let (this, mut seen) = (vm.instantiate(&constructor.class)?, BTreeSet::new());
        call(vm, this, constructor, SIZE)?;
        for (round, method) in (0..SIZE).flat_map(|round| [(round, filler), (round, last)]) {
            vm.probe.mishaps = (method == last).then(BTreeSet::new);
            match call(vm, this, method, number.unwrap_or(round)) {
                Ok(()) | Err(Stop::Threw(_)) => {}
                Err(stop) => return Err(stop),
            }
            seen.extend(vm.probe.mishaps.take().into_iter().flatten());
        }
        Ok(seen)
    };
    vm.attempt(RUN_STEPS, calls).ok()
}
