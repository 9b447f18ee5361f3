//! Streams without an end. One that the method has made must get its `limit` before anything else, since no
//! caller could meet a condition that it ends.

use std::collections::BTreeMap;

use super::Explorer;
use super::call::Call;
use super::pipeline::{STREAMS, gives_stream, is_of_stream};
use crate::flow::{Callee, Gap, Trust};
use crate::members::Site;
use crate::state::{Trace, Value};

/// Random numbers have no end unless their count is given, which comes before the two limits.
fn gives_endless(call: Call) -> bool {
    match &*call.method.name {
        "iterate" | "generate" => is_of_stream(call),
        "ints" | "longs" | "doubles" => {
            gives_stream(&call.signature.result) && call.signature.params.len().is_multiple_of(2)
        }
        _ => false,
    }
}

impl Explorer<'_, '_> {
    /// For a call that has no contract.
    pub(super) fn note_endless(&mut self, trace: &mut Trace, call: Call, result: Option<Value>) {
        // A stage that follows `iterate` or `generate` may let nothing through to a `limit`.
        let is_on_endless =
            call.args.iter().filter_map(|arg| arg.object()).any(|id| trace.state[id].is_endless);
        if is_of_stream(call) && is_on_endless || gives_endless(call) {
            let is_source = !is_on_endless && gives_stream(&call.signature.result);
            match result.and_then(Value::object).filter(|_| is_source) {
                Some(stream) => {
                    trace.state[stream].is_endless = true;
                    self.record.endless.insert(call.site);
                }
                None => self.record.gaps.push((call.site, Gap::Endless)),
            }
        }
    }

    /// Leaves the method without a proof if it may have lost sight of such a stream, and one of its
    /// `calls` takes some stream to end.
    pub(super) fn rule_out_lost_streams(&mut self, calls: &BTreeMap<Callee, Site>) {
        let reads_stream = |(callee, site): &(&Callee, &Site)| match callee {
            Callee::Assumed(method, trust) => {
                let may_read = *trust == Trust::Finite || !gives_stream(&method.signature.result);
                method.class.starts_with(STREAMS) && may_read && !self.record.endless.contains(site)
            }
            Callee::Summarised(id) => {
                self.summary_of_own(*id).is_some_and(|own| own.behaviour.reads_source)
            }
        };
        if self.record.endless.len() > self.record.limited.len() {
            let found = calls.iter().find(reads_stream).map(|(_, site)| (*site, Gap::Endless));
            self.record.gaps.extend(found);
        }
    }
}
