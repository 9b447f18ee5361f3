//! Retries that follow what arrays, numbers, sets and trees hold, for a loop that sizes alone rank poorly
//! or not at all. What the best flow graph so far does with them suggests what to follow.

use bytebound_abstract::{Cells, Flow, Heap, Walk};
use bytebound_cost::Growth;
use bytebound_polyhedra::Budget;

use super::attempt::{Grant, Subject};
use super::finding::Obstacle;
use super::inlining::Depth;
use super::prove::{Examined, improves};
use super::retry::Inquiry;
use super::shapes::{can_be_met, shape_conditions};
use super::solved::Memo;

/// These come after the searches that a large method spends all its steps on, so they have their own.
const CELL_STEPS: u64 = 40 * Budget::STEPS_PER_MILLISECOND;
const WALK_STEPS: u64 = 100 * Budget::STEPS_PER_MILLISECOND;
/// A flood fill calls itself four times, and each call has the outputs of the one before.
const SEARCH_STEPS: u64 = 400 * Budget::STEPS_PER_MILLISECOND;
/// A heavier method is not tried.
const HEAVIEST: usize = 200;
/// Nor is it for a walk over a table.
const LIGHT: usize = 60;
/// No more sorts of key or of tree are tried.
const FEW: usize = 2;

fn following(cells: Cells) -> Heap {
    Heap { cells: Some(cells), ..Heap::default() }
}

fn marks(flow: &Flow) -> impl Iterator<Item = Cells> {
    let blanks = flow.cells.blanks.iter().filter(|_| flow.cells.writes_numbers);
    blanks.map(|blank| Cells::Marks { blank: *blank })
}

/// Those of the choices that are due.
fn due<const N: usize>(choices: [(bool, Cells); N]) -> impl Iterator<Item = Cells> {
    choices.into_iter().filter_map(|(is_due, own)| is_due.then_some(own))
}

impl Inquiry<'_> {
    fn is_stuck_at_loop(&self) -> bool {
        matches!(self.best.outcome, Err(Obstacle::Loop { .. }))
            && self.best.flow.weight() <= HEAVIEST
            && !self.analysis.settings.whole_program
    }

    /// A private callee may end on what this method gives it.
    fn is_stuck(&self) -> bool {
        self.best.flow.weight() <= HEAVIEST
            && match &self.best.outcome {
                Err(Obstacle::Loop { .. } | Obstacle::Precondition { .. }) => true,
                Err(Obstacle::Call { callee, .. }) => {
                    self.analysis.world.classes.method(*callee).access.is_private()
                }
                _ => false,
            }
    }

    pub(super) fn count_visits(&mut self) {
        if self.is_stuck_at_loop() {
            let choices = self.best.flow.cells.visits.iter().take(FEW).cloned();
            self.try_heaps(
                choices.map(|own| Heap { visits: Some(own), ..Heap::default() }).collect(),
                WALK_STEPS,
            );
        }
    }

    pub(super) fn weigh_trees(&mut self) {
        if self.is_stuck_at_loop() {
            let is_closed = !self.best.flow.cells.meets_strangers;
            let choices = self.best.flow.trees(&self.analysis.world).into_iter().take(FEW);
            let heaps = choices.map(|own| Heap { trees: Some(own), is_closed, ..Heap::default() });
            self.try_heaps(heaps.collect(), WALK_STEPS);
        }
    }

    pub(super) fn follow_cells(&mut self) {
        if !self.is_stuck() {
            return;
        }
        let (flow, used) = (&self.best.flow, &self.best.flow.cells);
        let others = due([
            (used.makes_table, Cells::Tables),
            (used.tests_cell || used.reads_states, Cells::Last),
            (used.reads_bits, Cells::Bits),
            (used.writes_numbers && used.drains_worklist, Cells::Positives),
            (used.counts_reals, Cells::Counters),
            (used.steps_cell, Cells::Stepped),
        ]);
        let may_flood = flow.is_recursive() && marks(flow).next().is_some();
        let heaps = marks(flow).chain(others).map(following).collect();
        self.try_heaps(heaps, if may_flood { SEARCH_STEPS } else { CELL_STEPS });
    }

    /// For a search that marks cells, and whose edges or worklist are linked lists.
    pub(super) fn mark_along_links(&mut self) {
        let flow = &self.best.flow;
        let Some(cells) = marks(flow).next().filter(|_| self.is_stuck_at_loop()) else { return };
        let measures = flow.chains(&self.analysis.world);
        if !measures.is_empty() {
            self.try_heaps(
                vec![Heap { measures, all_acyclic: true, ..following(cells) }],
                SEARCH_STEPS,
            );
        }
    }

    /// These need a condition on a table, so they come after all that need none.
    pub(super) fn walk_tables(&mut self) {
        let used = &self.best.flow.cells;
        if self.is_stuck()
            && self.best.flow.weight() <= LIGHT
            && !self.analysis.settings.whole_program
        {
            let walks = due([
                (used.probes, Cells::Walks(Walk::Probes)),
                (used.reads_table, Cells::Walks(Walk::ToRoot)),
                (used.reads_table, Cells::Walks(Walk::ToEnd)),
            ]);
            self.try_heaps(walks.map(following).collect(), CELL_STEPS);
        }
    }

    /// For a linear bound that may be a logarithmic one.
    pub(super) fn follow_bits(&mut self) {
        let Examined { flow, outcome: Ok(best), heap: None, .. } = &self.best else { return };
        let is_linear =
            best.proved.bounded().is_some_and(|own| own.bound.growth() >= Growth::LINEAR);
        if is_linear
            && flow.weight() <= HEAVIEST
            && (flow.cells.reads_bits || flow.chains_remainders())
        {
            self.try_heaps(vec![following(Cells::Bits)], CELL_STEPS);
        }
    }

    /// Keeps the first that gives a better result.
    fn try_heaps(&mut self, choices: Vec<Heap>, steps: u64) {
        let budget = &Budget::new(steps);
        for heap in choices {
            let mut heap = Heap { is_optimistic: self.best.flow.assumes_apart, ..heap };
            let mut found = self.examine_with(&heap, budget);
            let is_search = heap.cells.is_none_or(|own| matches!(own, Cells::Marks { .. }));
            let may_gain = |own: &Examined| own.outcome.is_err() && own.flow.gains_by_optimism;
            if is_search && !heap.is_optimistic && found.as_ref().is_some_and(may_gain) {
                heap.is_optimistic = true;
                found = self.examine_with(&heap, budget);
            }
            let Some(found) = found else { continue };
            // A bound is not worth another condition.
            let is_as_sure = found.outcome.as_ref().is_ok_and(|own| {
                let best = self.best.outcome.as_ref().ok();
                best.is_none_or(|best| own.proved.assumptions.is_subset(&best.proved.assumptions))
            });
            if is_as_sure && improves(&found.outcome, &self.best.outcome) {
                self.best = Examined { heap: Some(Box::new(heap)), ..found };
                return;
            }
        }
    }

    /// None if it cannot be explored, or has nothing to offer.
    fn examine_with(&self, heap: &Heap, budget: &Budget) -> Option<Examined> {
        // Another method may make the table.
        let is_deeper = heap.cells == Some(Cells::Tables) && self.depth == Depth::Shallow;
        let depth = if is_deeper { Depth::Deep } else { self.depth };
        (budget.remaining() > 0).then_some(())?;
        let flow =
            self.analysis.explore_on(budget, self.method, depth, heap, &self.recursive).ok()?;
        (!matches!(heap.cells, Some(Cells::Walks(_))) || !flow.tables.is_empty()).then_some(())?;
        let subject = Subject { budget, memo: &Memo::default(), ..self.subject(&flow) };
        let is_restricted =
            self.best.outcome.as_ref().is_ok_and(|own| !own.proved.precondition.is_empty());
        let mut outcome = match subject.prove(&[]) {
            Err(Obstacle::Loop { site, .. }) if is_restricted && subject.grant != Grant::Cycle => {
                subject.get_past(site, &[], true)?
            }
            outcome => outcome,
        };
        if let (Ok(settled), true) =
            (&mut outcome, heap.trees.is_some() || !heap.measures.is_empty())
        {
            // A structure whose size the proof does not read may have any shape.
            let reads = subject.lower(&settled.model).reads;
            let sizes = settled.proved.bounded().map_or(&[][..], |own| &own.sizes);
            let inputs = flow.inputs.iter().zip(reads);
            let read = inputs.filter(|(input, is_read)| {
                *is_read || sizes.iter().any(|own| own.size == input.size)
            });
            let conditions =
                shape_conditions(&self.analysis.world, heap, &flow, read.map(|(input, _)| input));
            can_be_met(&self.analysis.world, &flow, &conditions).then_some(())?;
            settled.proved.assumptions.extend(conditions);
        }
        Some(Examined::new(flow, outcome))
    }
}
