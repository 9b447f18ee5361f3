//! Calls that are charged their amortized cost, and the potentials that go with them.

use bytebound_frontend::MethodId;

use super::call::Call;
use super::context::{Place, Resume};
use super::{Explorer, Prepaid, Stop};
use crate::flow::Gap;
use crate::metric::Price;
use crate::size::Size;
use crate::state::{Trace, Value};
use crate::summary::{Cost, Summary};

impl<'e> Explorer<'e, '_> {
    pub(super) fn prepaid_price(&self, call: Call) -> Option<&'e Prepaid> {
        let own = self.request.prepayment.filter(|_| call.site.method == self.request.method)?;
        own.calls.get(&call.site.origin.offset)
    }

    /// Whether `place` is within a prepaid call that was inlined.
    pub(super) fn is_paid_for(&self, place: Place) -> bool {
        let Some(own) = self.request.prepayment else { return false };
        self.contexts.chain(place.context).any(|context| {
            let Resume::Call(step) = context.resume else { return false };
            let call = self.contexts.rule(step).ok().and_then(|rule| rule.body.last());
            step.place.method == self.request.method
                && call.is_some_and(|call| own.calls.contains_key(&call.origin.offset))
        })
    }

    /// The method's arguments are on the stack.
    pub(super) fn pay_opening(&mut self, trace: &mut Trace, place: Place) {
        for potential in self.request.prepayment.into_iter().flat_map(|own| &own.opening) {
            let args = trace.state.stack.clone();
            self.prepay(trace, place, &args, potential);
        }
    }

    fn prepay(&mut self, trace: &mut Trace, place: Place, args: &[Value], price: &Prepaid) {
        let (names, sizes): (Vec<String>, Vec<Size>) = price.sizes.iter().cloned().unzip();
        let sizes = names.into_iter().zip(self.sizes_at(trace, args, &sizes)).collect();
        self.pay(trace, place, Price::Formula(price.formula.clone()), sizes, None);
    }

    /// An inlined callee is charged nothing more. One that is summarised has its writes recorded apart.
    pub(super) fn call_prepaid(
        &mut self,
        mut trace: Trace,
        call: Call,
        callee: MethodId,
        price: &Prepaid,
    ) -> Result<(), Stop> {
        self.prepay(&mut trace, call.step.place, call.args, price);
        if self.request.prepayment.is_some_and(|own| own.inlines) {
            return self.inline(trace, call, callee);
        }
        let Some(summary) = self.request.summaries.finished(call.site.method, callee) else {
            self.record.gaps.push((call.site, Gap::Unfollowed(callee)));
            self.return_anything(trace, call);
            return Ok(());
        };
        let free = Summary { cost: Cost::Constant(0), ..summary.clone() };
        self.swap_writes();
        self.call_summarised(trace, call, &[(callee, &free)]);
        self.swap_writes();
        Ok(())
    }

    fn swap_writes(&mut self) {
        let (own, prepaid) = (&mut self.record.behaviour, &mut self.record.prepaid);
        std::mem::swap(&mut own.writes, &mut prepaid.writes);
        std::mem::swap(&mut own.param_writes, &mut prepaid.param_writes);
    }
}
