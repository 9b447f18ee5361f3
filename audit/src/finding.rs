//! A fault, and the input that shows it.

use bytebound_frontend::MethodId;
use bytebound_vm::{Hang, Place};

use crate::catalog::Names;
use crate::input::{Input, Java, Reach};

/// From the worst to the mildest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    Hang,
    DeepRecursion,
    Allocation,
    Superlinear,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub kind: Kind,
    /// The loop, the recursion or the allocation.
    pub place: Place,
    /// The public method that is given the input.
    pub entry: MethodId,
    /// Other public methods that were seen to have the same fault.
    pub affects: Vec<MethodId>,
    pub why: String,
    /// Of a superlinear cost, its class.
    pub growth: Option<String>,
    pub reach: Reach,
    /// Whether the cost is that of a plain nest of loops, which its author will have seen.
    pub is_plain_nest: bool,
    /// Java statements that make the call.
    pub call: String,
    /// The source of a class `Reproducer`.
    pub reproducer: String,
    /// The interpreter's proof of a hang.
    pub(crate) hang: Option<Hang>,
    pub(crate) input: Input,
}

impl Finding {
    pub(crate) fn new(
        (kind, place): (Kind, Place),
        entry: MethodId,
        input: Input,
        why: String,
        names: &Names,
    ) -> Finding {
        let java = Java::of(&input, names);
        Finding {
            kind,
            place,
            entry,
            affects: Vec::new(),
            why,
            growth: None,
            reach: input.reach(),
            is_plain_nest: false,
            call: java.call(),
            reproducer: java.reproducer(),
            hang: None,
            input,
        }
    }

    /// A cost that is the product of two sizes surprises less than the square of one.
    fn intricacy(&self) -> (usize, usize) {
        (self.input.growing_parts(), self.input.weight())
    }

    /// What makes two findings one.
    pub(crate) fn root_cause(&self) -> (Kind, MethodId) {
        (self.kind, self.place.method)
    }
}

/// One finding for each root cause, with its most telling input. The most pressing come first.
pub(crate) fn merged(mut all: Vec<Finding>) -> Vec<Finding> {
    all.sort_by_cached_key(|own| (own.root_cause(), own.reach, own.intricacy(), own.entry));
    let mut merged: Vec<Finding> = Vec::new();
    for finding in all {
        match merged.last_mut().filter(|lead| lead.root_cause() == finding.root_cause()) {
            Some(lead) if lead.entry != finding.entry => lead.affects.push(finding.entry),
            Some(_) => {}
            None => merged.push(finding),
        }
    }
    for finding in &mut merged {
        finding.affects.sort();
        finding.affects.dedup();
    }
    merged.sort_by_cached_key(|own| {
        (own.reach, own.kind, own.is_plain_nest, own.intricacy(), own.place)
    });
    merged
}
