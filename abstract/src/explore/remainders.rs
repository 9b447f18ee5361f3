//! Euclid's algorithm on numbers of any sign: each remainder is of the last divisor by the last remainder.
//!
//! Let p be `|y| + |r|` after `r = x % y`. The next remainder r' is below `|r|`, and at most `|y| - |r|`.
//! So `p' <= |y|` and `p' < 2|r|`, which give `3p' <= 2p`.

use bytebound_frontend::rules::BinaryOp;
use bytebound_polyhedra::{Constraint, LinExpr};

use super::Explorer;
use crate::flow::{Arithmetic, End, Flow, Item, Operation, Path, Term};
use crate::heap::Cells;
use crate::range::Range;
use crate::slot::Slot;
use crate::state::{ObjectId, Trace, Value};

const SLOTS: [Slot; 3] = [Slot::Divisor, Slot::Remainder, Slot::Magnitudes];

impl Explorer<'_, '_> {
    pub(super) fn note_remainder(
        &mut self,
        trace: &mut Trace,
        op: BinaryOp,
        [x, y]: [Value; 2],
        result: Value,
    ) -> Option<()> {
        (op == BinaryOp::Rem && self.request.heap.cells == Some(Cells::Bits)).then_some(())?;
        let [divisor, remainder, before] =
            SLOTS.map(|own| trace.state[ObjectId::STATICS].slot(own));
        let (by, sum) = (y.term()?, trace.unknown_var(Range::SIZE));
        let cases = match before
            .and_then(Value::term)
            .filter(|_| (divisor, remainder) == (Some(x), Some(y)))
        {
            Some(before) => vec![vec![Constraint::le(sum * 3, LinExpr::from(before) * 2)]],
            None => {
                [1, -1].map(|sign| vec![Constraint::le(sum, LinExpr::from(by) * (2 * sign))]).into()
            }
        };
        trace.items.push(Item::Fact { about: vec![sum], cases });
        // As a guard, this brings the sum into the slice.
        trace.guard(vec![Constraint::ge(sum, 1)], false);
        for (slot, value) in SLOTS.into_iter().zip([y, result, Value::Int(Term::Var(sum))]) {
            trace.state[ObjectId::STATICS].set_slot(slot, value);
        }
        Some(())
    }
}

impl Flow {
    /// Whether some path hands on a remainder and its divisor, but not what was divided.
    pub fn chains_remainders(&self) -> bool {
        let hands_on = |path: &Path, own: &Arithmetic| {
            let calls = path.items.iter().filter_map(|item| match item {
                Item::Call { args, .. } => Some(args),
                _ => None,
            });
            let jump = if let End::Jump { args, .. } = &path.end { Some(args) } else { None };
            let [x, y] = own.operands;
            let is_moved =
                |args: &Vec<Term>| y.var().is_some_and(|var| args.get(var.index()) != Some(&y));
            calls.chain(jump).any(|args| {
                args.contains(&Term::Var(own.result))
                    && args.contains(&y)
                    && !args.contains(&x)
                    && is_moved(args)
            })
        };
        self.blocks.iter().flat_map(|block| &block.paths).any(|path| {
            path.items.iter().any(|item| {
                matches!(item, Item::Arithmetic(own) if own.operation == Operation::Binary(BinaryOp::Rem) && hands_on(path, own))
            })
        })
    }
}
