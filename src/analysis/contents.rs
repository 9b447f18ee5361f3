//! Retries that follow what arrays hold, for a loop that their lengths do not rank.

use bytebound_abstract::{Cells, Heap};
use bytebound_polyhedra::Budget;

use super::attempt::Subject;
use super::finding::Obstacle;
use super::prove::{Examined, improves};
use super::retry::Inquiry;
use super::solved::Memo;

/// These come after the searches that a large method spends all its steps on, so they have their own.
const CELL_STEPS: u64 = 40 * Budget::STEPS_PER_MILLISECOND;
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
        if !is_stuck || flow.weight() > HEAVIEST {
            return;
        }
        let (budget, used) = (&Budget::new(CELL_STEPS), &flow.cells);
        let marks = used
            .blanks
            .iter()
            .filter(|_| used.writes_numbers)
            .map(|blank| Cells::Marks { blank: *blank });
        let mut choices = Vec::from_iter(marks.chain(used.makes_table.then_some(Cells::Tables)));
        choices.extend((choices.is_empty() && used.tests_cell).then_some(Cells::Last));
        for cells in choices {
            let heap = Heap { cells: Some(cells), ..Heap::default() };
            let Ok(flow) =
                self.analysis.explore_on(budget, self.method, self.depth, &heap, &self.recursive)
            else {
                return;
            };
            let outcome =
                Subject { budget, memo: &Memo::default(), ..self.subject(&flow) }.prove(&[]);
            if outcome.is_ok() && improves(&outcome, &self.best.outcome) {
                self.best = Examined { heap: Some(Box::new(heap)), ..Examined::new(flow, outcome) };
                return;
            }
        }
    }
}
