//! Watches a run, to tell which loops and recursions may be keeping it from ending.

use bytebound_frontend::MethodId;
use bytebound_polyhedra::Int;

use crate::machine::{Role, State, Value};
use crate::proof::{Claim, site_of};

/// A method with this many activations is suspected of recursing for ever.
const DEEP: usize = 4;
const MAX_LOOPS: usize = 8;
const MAX_RECURSIONS: usize = 2;

/// A claim about the activation that runs after `step` rules.
pub struct Suspect {
    pub step: usize,
    /// Earlier steps at which the same loop or method began. A set that is closed from there on is
    /// easier to read, as its bounds are nearer to the inputs.
    pub earlier: Vec<usize>,
    pub claim: Claim,
    /// When each method that is active then was first entered, for those calls that still are.
    pub entries: Vec<usize>,
}

struct Record {
    role: Role,
    /// The steps at which its method, or each iteration of its loop, began.
    beginnings: Vec<usize>,
    /// How many of them came before a variable outgrew a machine word.
    modest: usize,
}

#[derive(Default)]
pub struct Watch {
    /// One for each activation.
    records: Vec<Record>,
    /// Whether a loop has gone round or a method has been entered twice over.
    pub has_repeated: bool,
}

impl Watch {
    /// Notes the state after `step` rules.
    pub fn observe(&mut self, state: &State, step: usize, known: impl Fn(&Value) -> Option<Int>) {
        let Some(top) = state.stack.last() else { return };
        let depth = state.stack.len();
        let is_new =
            top.at_entry() || self.records.get(depth - 1).is_none_or(|own| own.role != top.role);
        self.records.truncate(depth - usize::from(is_new));
        let unseen = &state.stack[self.records.len()..];
        self.records.extend(unseen.iter().map(|own| Record {
            role: own.role,
            beginnings: Vec::new(),
            modest: 0,
        }));
        if top.at_entry() || top.at_loop_head() {
            let record = &mut self.records[depth - 1];
            let is_huge = |value: &Value| known(value).is_some_and(|own| own.to_i64().is_none());
            if record.modest == record.beginnings.len() && !top.vars.iter().any(is_huge) {
                record.modest += 1;
            }
            record.beginnings.push(step);
            let recurses = || {
                state.stack[..depth - 1].iter().rev().take(16).any(|own| own.method == top.method)
            };
            self.has_repeated =
                self.has_repeated || if top.at_entry() { recurses() } else { !is_new };
        }
    }

    /// Innermost first, as an outer loop never ends either if an inner one does not. Each is taken
    /// half way through, where a run has usually settled and its numbers are still small.
    pub fn suspects(&self, state: &State) -> Vec<Suspect> {
        let stack = &state.stack[..state.stack.len().min(self.records.len())];
        let (mut suspects, mut loops, mut recursions) =
            (Vec::new(), Vec::new(), Vec::<MethodId>::new());
        let calls_of = |method| {
            (0..stack.len())
                .filter(move |&at| stack[at].method == method && stack[at].role == Role::Call)
        };
        for (at, activation) in stack.iter().enumerate().rev() {
            let method = activation.method;
            if let Role::Loop(head) = activation.role {
                if loops.len() < MAX_LOOPS && !loops.contains(&(method, head)) {
                    loops.push((method, head));
                    let Record { beginnings, modest, .. } = &self.records[at];
                    let steps = &beginnings[..beginnings.len().min(modest / 2 + 1)];
                    suspects.extend(self.suspect(state, at, steps, Claim::Loops));
                }
            } else if recursions.len() < MAX_RECURSIONS
                && !recursions.contains(&method)
                && calls_of(method).nth(DEEP - 1).is_some()
            {
                recursions.push(method);
                let calls: Vec<usize> = calls_of(method).collect();
                let modest = calls.iter().take_while(|&&at| self.records[at].modest > 0).count();
                let chosen = (modest / 2).max(1);
                // The last calls may be about to return.
                let settled = &calls[chosen..=calls.len() * 3 / 4];
                let mut sites: Vec<_> =
                    settled.iter().filter_map(|&at| site_of(&stack[at - 1])).collect();
                sites.sort();
                sites.dedup();
                let steps: Vec<_> = calls[1..=chosen]
                    .iter()
                    .filter_map(|&at| self.records[at].beginnings.first().copied())
                    .collect();
                suspects.extend(self.suspect(
                    state,
                    settled[0],
                    &steps,
                    Claim::Recurses { method, sites },
                ));
            }
        }
        suspects
    }

    /// Suspects the last of these beginnings, which is that of the activation `at`.
    fn suspect(&self, state: &State, at: usize, steps: &[usize], claim: Claim) -> Option<Suspect> {
        let (&step, before) = steps.split_last()?;
        let earlier =
            [0, 4].into_iter().filter_map(|position| before.get(position).copied()).collect();
        let (mut methods, mut entries) = (Vec::new(), Vec::new());
        for (activation, record) in state.stack.iter().zip(&self.records).take(at + 1) {
            if !methods.contains(&activation.method) {
                methods.push(activation.method);
                entries.extend(record.beginnings.first());
            }
        }
        Some(Suspect { step, earlier, claim, entries })
    }
}
