//! From a suspicion to a hang: replays the inputs in the plain interpreter, and proves the claim of
//! the state that this reaches. So a witness rests on nothing that the search believed.

use bytebound_frontend::MethodId;
use bytebound_frontend::rules::Origin;
use bytebound_polyhedra::Budget;

use super::watch::Suspect;
use crate::machine::{Machine, Plain, Program, State};
use crate::proof::{Claim, prove};
use crate::{ActiveCall, Certificate, Hang, Invocation};

pub struct Replay<'a> {
    pub program: &'a Program<'a>,
    pub start: &'a State,
    pub method: MethodId,
    pub invocation: &'a Invocation,
    pub is_extreme: bool,
}

impl Replay<'_> {
    pub fn confirm(&self, suspect: &Suspect, horizon: usize, budget: &Budget) -> Option<Hang> {
        let before = budget.remaining();
        let mut hang = self.confirm_at(suspect.step, suspect, horizon, budget)?;
        if matches!(hang.certificate, Certificate::ClosedSet { .. }) {
            let plainer = budget.capped(2 * (before - budget.remaining()), |budget| {
                suspect
                    .earlier
                    .iter()
                    .find_map(|&step| self.confirm_at(step, suspect, horizon, budget))
            });
            hang.certificate = plainer.map_or(hang.certificate, |plainer| plainer.certificate);
        }
        Some(hang)
    }

    fn confirm_at(
        &self,
        last: usize,
        suspect: &Suspect,
        horizon: usize,
        budget: &Budget,
    ) -> Option<Hang> {
        let classes = self.program.classes;
        budget.spend(self.start.size()).ok()?;
        let mut machine = Machine::new(self.program, self.start.clone(), Plain, budget);
        machine.start(self.method, self.invocation).ok()?;
        let mut chain = Vec::new();
        for step in 0..=last {
            if step > 0 && machine.step().ok()?.is_some() {
                return None;
            }
            if suspect.entries.contains(&step) {
                let top = machine.top().ok()?;
                let params = &classes.method(top.method).reference.signature.params;
                let args = top.vars.get(top.vars.len().checked_sub(params.len())?..)?;
                chain.push(ActiveCall {
                    method: top.method,
                    args: machine.state.describe(args, params),
                });
            }
        }
        let (method, origin) = self.blame(&machine.state, &suspect.claim)?;
        Some(Hang {
            certificate: prove(self.program, machine.state, &suspect.claim, horizon, budget)?,
            called: classes.method(self.method).reference.clone(),
            receiver: self.invocation.receiver.clone(),
            args: self.invocation.args.clone(),
            method,
            origin,
            is_recursion: suspect.claim != Claim::Loops,
            chain,
            is_extreme: self.is_extreme,
        })
    }

    /// The loop or call that the claim is about, if the state is indeed at its beginning.
    fn blame(&self, state: &State, claim: &Claim) -> Option<(MethodId, Origin)> {
        let procedure = |method, id| Some(self.program.rules(method).ok()?.procedure(id));
        match (claim, state.stack.as_slice()) {
            (Claim::Loops, [.., top]) if top.at_loop_head() => {
                Some((top.method, procedure(top.method, top.procedure)?.origin))
            }
            (Claim::Recurses { method, .. }, [.., caller, top])
                if top.at_entry() && top.method == *method =>
            {
                let rule = &procedure(caller.method, caller.procedure)?.rules[caller.rule?];
                Some((caller.method, rule.body.last()?.origin))
            }
            _ => None,
        }
    }
}
