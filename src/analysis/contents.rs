//! Retries that follow what arrays and numbers hold, for a loop that sizes alone rank poorly or not at all.

use bytebound_abstract::{Cells, Heap};
use bytebound_cost::Growth;
use bytebound_polyhedra::Budget;

use super::attempt::Subject;
use super::finding::{Bounded, Obstacle};
use super::inlining::Depth;
use super::prove::{Examined, improves};
use super::retry::Inquiry;
use super::solved::Memo;

/// These come after the searches that a large method spends all its steps on, so they have their own.
const CELL_STEPS: u64 = 40 * Budget::STEPS_PER_MILLISECOND;
/// A flood fill calls itself four times, and each call has the outputs of the one before.
const RECURSION_STEPS: u64 = 400 * Budget::STEPS_PER_MILLISECOND;
/// A heavier method is not tried.
const HEAVIEST: usize = 200;

impl Inquiry<'_> {
    pub(super) fn follow_cells(&mut self) {
        let flow = &self.best.flow;
        let is_stuck = match &self.best.outcome {
            Err(Obstacle::Loop { .. } | Obstacle::Precondition { .. }) => true,
            Err(Obstacle::Call { callee, .. }) => {
                self.analysis.world.classes.method(*callee).access.is_private()
            }
            _ => false,
        };
        let is_linear = |own: &Bounded| own.bound.growth() >= Growth::LINEAR;
        let bounded = self.best.outcome.as_ref().ok().and_then(|own| own.proved.bounded());
        let has_bits = flow.cells.reads_lowest_bit
            && self.best.heap.is_none()
            && bounded.is_some_and(is_linear);
        if !is_stuck && !has_bits || flow.weight() > HEAVIEST {
            return;
        }
        let used = &flow.cells;
        let may_flood = flow.is_recursive() && used.writes_numbers && !used.blanks.is_empty();
        let budget = &Budget::new(if may_flood { RECURSION_STEPS } else { CELL_STEPS });
        let marks = used
            .blanks
            .iter()
            .filter(|_| used.writes_numbers)
            .map(|blank| Cells::Marks { blank: *blank });
        let mut choices = Vec::from_iter(marks.chain(used.makes_table.then_some(Cells::Tables)));
        choices.extend(used.tests_cell.then_some(Cells::Last));
        if has_bits {
            choices = vec![Cells::Bits];
        }
        for cells in choices {
            let heap = Heap { cells: Some(cells), ..Heap::default() };
            // Another method may make the table.
            let depth = if cells == Cells::Tables && self.depth == Depth::Shallow {
                Depth::Deep
            } else {
                self.depth
            };
            let Ok(flow) =
                self.analysis.explore_on(budget, self.method, depth, &heap, &self.recursive)
            else {
                return;
            };
            let outcome =
                Subject { budget, memo: &Memo::default(), ..self.subject(&flow) }.prove(&[]);
            // A bound is not worth another condition.
            let is_as_sure = outcome.as_ref().is_ok_and(|own| {
                self.best
                    .outcome
                    .as_ref()
                    .map_or(true, |best| own.proved.assumptions == best.proved.assumptions)
            });
            if is_as_sure && improves(&outcome, &self.best.outcome) {
                self.best = Examined { heap: Some(Box::new(heap)), ..Examined::new(flow, outcome) };
                return;
            }
        }
    }
}
