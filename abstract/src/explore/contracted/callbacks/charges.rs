//! What the calls that absent code makes are charged: the cost of each, on the sizes that it may see, times
//! their number.

use bytebound_frontend::class::MethodRef;

use super::Run;
use crate::contracts::Contract;
use crate::explore::Explorer;
use crate::explore::call::Call;
use crate::explore::contracted::Calls;
use crate::explore::pipeline::is_of_stream;
use crate::explore::summarised::greatest_result;
use crate::flow::{Callee, Priced, Term, Trust};
use crate::metric::{Metric, Price};
use crate::range::Range;
use crate::size::Size;
use crate::slot::Slot;
use crate::state::{ObjectId, Trace, Value};
use crate::summary::Cost;

impl Explorer<'_, '_> {
    /// Charges what a reference to a method of the JDK allocates.
    pub(super) fn charge_allocations(
        &mut self,
        trace: &mut Trace,
        call: Call,
        calls: &Calls,
        method: &MethodRef,
        contract: &Contract,
    ) {
        if self.world.metric.counts_memory() {
            let (factor, term) = match self.world.metric.of_contract(contract).0 {
                Price::Units(0) => return,
                Price::Units(units) => (units, None),
                Price::Formula(_) => (1, Some(Callee::Assumed(method.clone(), Trust::Harmless))),
            };
            self.charge_each(trace, call, calls, factor, term, Vec::new());
        }
    }

    pub(super) fn charge_run(&mut self, trace: &mut Trace, call: Call, run: Run) {
        let Run { calls, method, args, summary, writes } = run;
        let assumed = Callee::Assumed(method.clone(), Trust::Harmless);
        // What a lazy call writes cannot always be placed in time.
        if summary.is_none() || calls.is_lazy && !writes.is_empty() && !self.is_run_at_once(call) {
            trace.calls.push((assumed.clone(), call.site));
        }
        let Some(target @ (callee, summary)) = summary else {
            return self.charge_each(trace, call, calls, 1, Some(assumed), Vec::new());
        };
        self.record.behaviour.join_ties(&summary.behaviour);
        // Which table it is given is not followed.
        if summary.needs_tables || self.may_break_shapes(trace, call.args, summary) {
            self.refuse(trace, call.site, callee);
        }
        let mut args = args;
        let is_sized = matches!(&summary.cost, Cost::Over(sizes) if !sizes.is_empty());
        let element =
            is_sized.then(|| self.pass_element(trace, call, calls, callee, &mut args)).flatten();
        let mut measure = |trace: &mut Trace, sizes: &[Size]| -> Vec<Term> {
            sizes
                .iter()
                .map(|size| self.size_for_run(trace, call, calls, (&args, element), size))
                .collect()
        };
        let sizes = match &summary.cost {
            Cost::Over(sizes) => measure(trace, sizes),
            Cost::Constant(_) => Vec::new(),
        };
        let required = measure(trace, &summary.precondition.sizes);
        self.require(trace, call.site, target, &required);
        trace.calls.push((Callee::Summarised(callee), call.site));
        self.charge_each(trace, call, calls, 1, Some(Callee::Summarised(callee)), sizes);
    }

    /// The value that a size of the callee has in each of the calls, whose first arguments are `args`.
    /// The one at `element` stands for each element of a collection.
    fn size_for_run(
        &mut self,
        trace: &mut Trace,
        call: Call,
        calls: &Calls,
        (args, element): (&[Value], Option<usize>),
        size: &Size,
    ) -> Term {
        if size.result.is_some() {
            return greatest_result(trace, size);
        }
        let start =
            size.param.map_or(Some(Value::Object(ObjectId::STATICS)), |at| args.get(at).copied());
        let is_constant = |start: Value| match (&size.slots[..], start.object()) {
            ([Slot::Length], Some(object)) => trace.state[object].types.have_fixed_length(),
            (slots, _) => slots.is_empty(),
        };
        // Only ceilings are known of the element that stands for each.
        let is_element = element.is_some() && size.param == element;
        match start.filter(|start| *start != Value::Ignored) {
            Some(start)
                if !calls.is_lazy
                    || is_constant(start)
                    || self.is_run_at_once(call)
                        && (self.pipelines.spare(size)
                            || is_element && self.pipelines.spare_ceilings()) =>
            {
                self.size_for_callee(trace, start, &size.slots)
            }
            _ => trace.unknown_term(Range::LONG),
        }
    }

    /// Charges `factor` times a callee's cost on `sizes`, if there is a callee, for each call.
    pub(super) fn charge_each(
        &mut self,
        trace: &mut Trace,
        call: Call,
        calls: &Calls,
        factor: u64,
        callee: Option<Callee>,
        sizes: Vec<Term>,
    ) {
        // A stream that is not run at once reads its source later, and at another depth of the stack.
        let is_stack = self.world.metric == Metric::Stack;
        // Nor does the cost of the call that adds a function cover what later calls pull through it.
        let is_by_cost = calls.times.as_ref().is_some_and(|own| own.contains("cost("));
        let is_late = calls.is_lazy
            && (is_stack || is_by_cost || !calls.sizes.is_empty())
            && is_of_stream(call)
            && !self.is_run_at_once(call);
        let (times, counted) = match calls.times.as_deref() {
            _ if is_stack && !is_late => ("1", Vec::new()),
            Some(times) if !is_late => (times, calls.sizes.clone()),
            _ => ("times", vec![("times".to_owned(), trace.unknown_term(Range::SIZE))]),
        };
        let (names, terms): (Vec<String>, Vec<Term>) = counted.into_iter().unzip();
        let priced = Priced::Formula {
            text: format!("{factor}*({times})"),
            sizes: names,
            times: callee,
            // The call that adds a stage does not run it, so its cost cannot stand in.
            of: (!is_late).then(|| call.method.clone()),
        };
        self.spend(trace, call.step.place, priced, [terms, sizes].concat());
    }
}
