//! Loops that try a blocking call again whenever it is interrupted.
//!
//! On the condition that absent code throws `InterruptedException` only finitely often, a variable
//! stands for at least the number of such throws that no handler has counted. A handler counts each
//! throw at most once, so the variable is positive there, and may fall by one.

use bytebound_frontend::class::MethodRef;
use bytebound_polyhedra::{Constraint, LinExpr};

use super::Explorer;
use crate::flow::Term;
use crate::range::Range;
use crate::slot::{Region, Slot};
use crate::state::{ObjectId, Trace, Value};

const INTERRUPTED: &str = "java/lang/InterruptedException";

impl Explorer<'_, '_> {
    /// An interrupt that the code in view raises itself is not among those that the condition limits.
    pub(super) fn note_interrupt(&mut self, trace: &mut Trace, method: &MethodRef) {
        if &*method.name == "interrupt" {
            self.overwrite_all(trace, &Region::Interrupts.into());
        }
    }

    /// `thrown` has turned out to be an instance of `class`.
    pub(super) fn count_interrupt(&mut self, trace: &mut Trace, thrown: ObjectId, class: &str) {
        self.memory.gains_by_optimism |= class == INTERRUPTED;
        if !trace.state[thrown].is_uncounted_throw || class != INTERRUPTED {
            return;
        }
        for other in trace.state.ids() {
            trace.state[other].is_uncounted_throw &= !trace.state.may_alias(thrown, other);
        }
        let before =
            self.memory.measure(trace, Value::Object(ObjectId::STATICS), &[Slot::Interrupts]);
        trace.guard(vec![Constraint::ge(before, 1)], false);
        let after = trace.unknown_var(Range::SIZE);
        trace.fact(after, vec![Constraint::eq(after, LinExpr::from(before) - 1)]);
        trace.state[ObjectId::STATICS].set_slot(Slot::Interrupts, Value::Int(Term::Var(after)));
        self.record.counts_interrupts = true;
    }
}
