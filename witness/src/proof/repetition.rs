//! Proof by a state that comes back.
//!
//! A run is a function of its snapshot. If it gets from one snapshot to an equal one without ending
//! the activation that the first was taken of, then it does so again from the second, for ever.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{ESCAPES, Prover};
use crate::machine::{Machine, Plain, State, Step};

impl Prover<'_> {
    /// After how many iterations or nested calls the state repeats, if it does within the horizon.
    pub(super) fn find_repetition(&self) -> Step<Option<usize>> {
        self.budget.spend(self.start.size())?;
        let mut machine = Machine::new(self.program, self.start.clone(), Plain, self.budget);
        // The snapshots of activations that have not ended, with their depths, and their positions here.
        let mut open: Vec<(usize, Rc<State>)> = Vec::new();
        let mut positions: FxHashMap<Rc<State>, usize> = FxHashMap::default();
        for step in 0..self.horizon {
            let depth = machine.state.stack.len();
            while let Some((_, ended)) = open.pop_if(|(own, _)| *own > depth) {
                positions.remove(&ended);
            }
            if step == 0 || self.claim.restarts(&machine.state) {
                let snapshot =
                    Rc::new(self.memory.snapshot(&mut machine.state, depth - 1, false)?);
                if let Some(earlier) = positions.insert(snapshot.clone(), open.len()) {
                    return Ok(Some(open.len() - earlier));
                }
                open.push((depth, snapshot));
            }
            if machine.step()?.is_some() {
                return Err(ESCAPES);
            }
        }
        Ok(None)
    }
}
