//! Streams without an end. One that the method has made must get its `limit` before anything else, since no
//! caller could meet a condition that it ends.

use std::collections::BTreeMap;

use bytebound_frontend::class::{MethodRef, Type};

use super::Explorer;
use super::call::Call;
use super::pipeline::{STREAMS, gives_stream, is_of_stream};
use crate::flow::{Callee, Gap, Trust};
use crate::members::Site;
use crate::state::{Trace, Value};

/// Random numbers have no end unless their count is given, which comes before the two limits.
pub(super) fn gives_endless(method: &MethodRef) -> bool {
    let params = &method.signature.params;
    gives_stream(&method.signature.result)
        && match &*method.name {
            "iterate" | "generate" => method.class.starts_with(STREAMS),
            "ints" | "longs" | "doubles" => params.len().is_multiple_of(2),
            "splits" | "jumps" | "leaps" | "rngs" => params.first() != Some(&Type::Long),
            _ => false,
        }
}

impl Explorer<'_, '_> {
    /// For a call that has no contract.
    pub(super) fn note_endless(&mut self, trace: &mut Trace, call: Call, result: Option<Value>) {
        // A stage that follows `iterate` or `generate` may let nothing through to a `limit`.
        let is_on_endless =
            call.args.iter().filter_map(|arg| arg.object()).any(|id| trace.state[id].is_endless);
        if is_of_stream(call) && is_on_endless || gives_endless(call.method) {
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

    /// Notes that `value` goes where its end is not followed.
    pub(super) fn note_if_endless(&mut self, trace: &Trace, value: Value) {
        let is_endless = value.object().is_some_and(|id| trace.state[id].is_endless);
        self.record.behaviour.loses_endless |= is_endless;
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
        if self.record.behaviour.loses_endless {
            let found = calls.iter().find(reads_stream).map(|(_, site)| (*site, Gap::Endless));
            self.record.gaps.extend(found);
        }
    }
}
