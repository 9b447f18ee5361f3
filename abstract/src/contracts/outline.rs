//! What a contract says of the shape of a call's work, for readers that solve no constraints.

use bytebound_frontend::Classes;
use bytebound_frontend::class::MethodRef;

use super::{Contracts, Formula, Quantity, Returned, Subject, Yield};

/// Arguments are given by position, the receiver first if there is one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outline {
    /// The arguments in whose length the cost is linear, or worse.
    pub walks: Vec<usize>,
    /// Whether it is so in the length of the result.
    pub walks_result: bool,
    /// The argument for each of whose elements it calls back.
    pub repeats: Option<usize>,
    /// The argument that is the result.
    pub returns: Option<usize>,
    /// Whether the result is an element of an argument.
    pub gives_element: bool,
}

impl Contracts {
    /// Whether the contracts say that `class` is `ancestor`, or has its contracts.
    pub fn inherits(&self, class: &str, ancestor: &str) -> bool {
        self.extends(class, ancestor)
    }

    /// Of the contract that `class`, which is absent, has under the name of `method`.
    pub fn outline(
        &self,
        class: &str,
        method: &MethodRef,
        has_receiver: bool,
        classes: &Classes,
    ) -> Option<Outline> {
        let contract = self.find(class, method, classes)?;
        let position = |subject| match subject {
            Subject::This => has_receiver.then_some(0),
            Subject::Param(index) => Some(index + usize::from(has_receiver)),
            Subject::Result | Subject::Held(_) => None,
        };
        let walked: Vec<Subject> = contract.cost.iter().flat_map(linear_lengths).collect();
        let repeated = contract.calls.iter().flat_map(|call| linear_lengths(&call.times));
        Some(Outline {
            walks_result: walked.contains(&Subject::Result),
            walks: walked.into_iter().filter_map(position).collect(),
            repeats: repeated.filter_map(position).next(),
            returns: if let Returned::Same(own) = contract.returned { position(own) } else { None },
            gives_element: matches!(contract.yields, Some((Yield::Element, _))),
        })
    }
}

/// The subjects whose length a formula reads outside a logarithm.
fn linear_lengths(formula: &Formula) -> Vec<Subject> {
    let is_in_logarithm = |at: usize| {
        let mut open = Vec::new();
        for (at, c) in formula.text[..at].char_indices() {
            match c {
                '(' => open.push(formula.text[..at].ends_with("log2")),
                ')' => _ = open.pop(),
                _ => {}
            }
        }
        open.contains(&true)
    };
    let linear = |size: &Quantity| {
        let Quantity::Length(subject) = *size else { return None };
        let name = size.to_string();
        formula.text.match_indices(&name).any(|(at, _)| !is_in_logarithm(at)).then_some(subject)
    };
    formula.sizes.iter().filter_map(linear).collect()
}
