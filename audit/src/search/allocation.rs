//! Confirms that a few bytes of input decide the size of a huge array.

use bytebound_vm::{Allocation, Stop};

use super::{Bench, MOST_STEPS, Search, solve, vm_error};
use crate::finding::Kind;
use crate::input::{Form, Input, shrink};

const SHRINK_ATTEMPTS: usize = 60;
/// A number above this is a size that the caller chose, and no byte of data.
const BYTE: u64 = 255;
const MAX_LEAVES: usize = 32;

/// The allocation that ends the run, if data decided its size.
fn allocation(bench: &mut Bench, input: &Input, steps: u64) -> Option<Allocation> {
    let Err(Stop::Threw(thrown)) = bench.builder.run_traced(input, steps) else { return None };
    let builder = &*bench.builder;
    let allocation = builder.vm.probe.allocation.filter(|_| builder.at_call.is_some())?;
    let nodes: Vec<&Input> = input.nodes().collect();
    let is_element = |node: &Input| {
        let holds = |array: &&&Input| array.parts.iter().any(|part| std::ptr::eq(part, node));
        nodes.iter().find(holds).is_some_and(|parent| parent.form == Form::Array)
    };
    let sources = solve::leaves(&builder.vm.trace, allocation.length, MAX_LEAVES);
    let sources: Vec<&Input> =
        sources.iter().map(|own| nodes[builder.leaves[*own as usize].node]).collect();
    let is_from_data =
        sources.iter().any(|node| matches!(node.form, Form::Text(_)) || is_element(node));
    (is_from_data && vm_error(bench, thrown)).then_some(allocation)
}

impl Search {
    /// `input` is that of the last run, which asked for a huge array.
    pub(super) fn try_allocation(&mut self, bench: &mut Bench, input: &Input) {
        let place = bench.builder.vm.probe.allocation.and_then(|own| own.place);
        let Some(place) = place.filter(|own| self.wants(bench, Kind::Allocation, *own)) else {
            return;
        };
        let steps = (4 * self.longest + 20_000).min(MOST_STEPS);
        let Some(mut found) = allocation(bench, input, steps) else { return };
        let input = shrink(input, SHRINK_ATTEMPTS, |simpler| {
            let own = allocation(bench, simpler, steps).filter(|own| own.place == Some(place));
            own.map(|own| found = own).is_some()
        });
        if input.nodes().all(|node| node.magnitude() <= BYTE) {
            let why = format!(
                "the input sets the length of an array, here one of {} MiB",
                found.bytes >> 20
            );
            self.report(bench, (Kind::Allocation, place), input, why);
        }
    }
}
