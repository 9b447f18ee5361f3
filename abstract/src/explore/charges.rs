//! Charging a path for what it does, under the metric that was asked for.

use bytebound_frontend::class::{MethodRef, Name};

use super::Explorer;
use super::context::{Place, Resume};
use super::record::intern;
use crate::flow::{Item, Priced, Term};
use crate::metric::{Metric, Price};
use crate::state::Trace;
use crate::target::Code;

impl Explorer<'_, '_> {
    /// The frames of the current routine at `place`, if frames are what is counted.
    pub(super) fn frames(&self, place: Place) -> u64 {
        if self.world.metric != Metric::Stack {
            return 0;
        }
        let added = self.contexts.chain(place.context).map(|context| match context.resume {
            Resume::Call(_) => 1,
            // The JDK's method is below the lambda.
            Resume::Callback(_) => 2,
            _ => 0,
        });
        1 + added.sum::<u64>()
    }

    /// Charges a step at `place`. For the stack, the units are the frames that the step adds.
    pub(super) fn charge(&self, trace: &mut Trace, place: Place, units: u64) {
        if self.is_paid_for(place) {
            return;
        }
        trace.units = match self.world.metric {
            Metric::Stack => trace.units.max(self.frames(place).saturating_add(units)),
            _ => trace.units.saturating_add(units),
        };
    }

    /// Whether the metric counts a call that names `method` and runs `code`.
    pub(super) fn counts_call(&self, method: &MethodRef, code: &Code) -> bool {
        let runs = code.method().map_or(method, |id| &self.world.classes.method(id).reference);
        let counts = |method: &MethodRef| self.world.metric.counts_call(method);
        // An absent class stands for those below it too.
        let may_run = |class: &Name| {
            let below = self.world.contracts.descendants(class).chain([class]);
            below
                .map(|own| MethodRef { class: own.clone(), ..method.clone() })
                .any(|own| counts(&own))
        };
        matches!(self.world.metric, Metric::Calls(_))
            && (counts(method)
                || counts(runs)
                || matches!(code, Code::Absent(class) | Code::Overridden(class) if &*method.name != "<init>" && may_run(class)))
    }

    /// Charges a price whose formula has these names for these sizes.
    pub(super) fn pay(
        &mut self,
        trace: &mut Trace,
        place: Place,
        price: Price,
        sizes: Vec<(String, Term)>,
        of: Option<&MethodRef>,
    ) {
        match price {
            Price::Units(units) => self.charge(trace, place, units),
            Price::Formula(text) => {
                let (sizes, terms) = sizes.into_iter().unzip();
                self.spend(
                    trace,
                    place,
                    Priced::Formula { text, sizes, times: None, of: of.cloned() },
                    terms,
                );
            }
        }
    }

    pub(super) fn spend(
        &mut self,
        trace: &mut Trace,
        place: Place,
        priced: Priced,
        sizes: Vec<Term>,
    ) {
        if self.is_paid_for(place) {
            return;
        }
        let cost = intern(&mut self.record.costs, priced);
        trace.items.push(Item::Spend { cost, sizes, frames: self.frames(place) });
    }
}
