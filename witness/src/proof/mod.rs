//! Proofs that a loop or a call, in a state that a run has reached, never ends.
//!
//! Both kinds of proof start by forgetting every value. Whenever a run from the state tests one
//! that it has forgotten, that place is remembered and the proof starts again. So what is left out
//! cannot influence control, and a counter that only accumulates hides nothing.

mod closed_set;
mod guess;
mod harmless;
mod names;
mod repetition;
mod snapshot;
mod template;

use bytebound_frontend::MethodId;
use bytebound_frontend::rules::ProcId;
use bytebound_polyhedra::Budget;

use crate::Certificate;
use crate::machine::{Activation, Program, State, Step, Stop};
use snapshot::Memory;

/// The run leaves the loop or returns from the call, or may as far as the proof can tell.
const ESCAPES: Stop = Stop::GaveUp("the loop or call may end");

/// A rule that makes a call.
pub type Site = (MethodId, ProcId, usize);

pub fn site_of(caller: &Activation) -> Option<Site> {
    Some((caller.method, caller.procedure, caller.rule?))
}

/// What the running activation of a state is claimed to do for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Claim {
    /// It is at the head of a loop that it never leaves.
    Loops,
    /// It is at the entry of `method`, which never returns because its calls from `sites` do not.
    Recurses { method: MethodId, sites: Vec<Site> },
}

impl Claim {
    /// Whether the loop or the method begins anew, where the bottom activation is the claim's.
    fn restarts(&self, state: &State) -> bool {
        match (self, state.stack.as_slice()) {
            (Claim::Loops, [only]) => only.at_loop_head(),
            (Claim::Recurses { method, sites }, [.., caller, top]) => {
                top.at_entry()
                    && top.method == *method
                    && site_of(caller).is_some_and(|site| sites.contains(&site))
            }
            _ => false,
        }
    }
}

struct Prover<'a> {
    program: &'a Program<'a>,
    budget: &'a Budget,
    claim: &'a Claim,
    start: State,
    memory: Memory<'a>,
    /// How many rules a concrete run from `start` may apply.
    horizon: usize,
}

impl Prover<'_> {
    /// Repeats `attempt` for as long as it fails by having forgotten too much.
    fn remembering<T>(&mut self, attempt: impl Fn(&Self) -> Step<T>) -> Step<T> {
        loop {
            match attempt(self) {
                Err(Stop::Forgotten(place)) if self.memory.remember(place) => {}
                outcome => return outcome,
            }
        }
    }
}

/// Proves `claim` of the running activation of `state`, which holds no terms.
pub fn prove(
    program: &Program,
    mut state: State,
    claim: &Claim,
    horizon: usize,
    budget: &Budget,
) -> Option<Certificate> {
    // On a JVM an endless recursion overflows the stack, and a handler may make an ordinary run of it.
    let catches = |own: &Activation| program.classes.method(own.method).catches_stack_overflow();
    if *claim != Claim::Loops && state.stack.iter().any(catches) {
        return None;
    }
    let sharing = &program.sharing;
    sharing.synchronises.set(false);
    sharing.reads_memory.set(false);
    sharing.catches_overflow.set(false);
    state.stack.drain(..state.stack.len().checked_sub(1)?);
    let memory = Memory::new(budget);
    let mut prover = Prover { program, budget, claim, start: state, memory, horizon };
    let certificate = match prover.remembering(Prover::find_repetition) {
        Ok(Some(period)) => Some(Certificate::Repeats { period }),
        // Numbers that grow very fast stop a concrete run but not a symbolic one.
        Ok(None) | Err(Stop::Exhausted) => prover.find_closed_set(),
        Err(_) => None,
    };
    let waits_for_thread = sharing.synchronises.get() && sharing.reads_memory.get();
    let recovers = *claim != Claim::Loops && sharing.catches_overflow.get();
    certificate.filter(|_| !waits_for_thread && !recovers)
}
