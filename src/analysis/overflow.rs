//! Carries a proof over unbounded integers over to those of a JVM.
//!
//! The operations that the proof reads are first shown to stay in range. One that may not is then
//! taken as unknown, or given its wrapping cases, and the proof is sought again. Only what resists
//! both becomes a `no-overflow` condition.

use std::collections::BTreeSet;
use std::rc::Rc;

use bytebound_abstract::{Overflow, Site};
use bytebound_ranking::Proof;

use super::attempt::{Attempt, Model, Subject};
use super::finding::{Assumption, Bounded, Proved, Unbounded};

/// Relaxing one operation weakens the invariants, which can put others at risk.
const ROUNDS: usize = 4;
/// Each condition costs two attempts to rule out, so longer lists are left as they are.
const MOST_CONDITIONS_TO_PRUNE: usize = 6;

/// A result, and the model in which it was proved.
#[derive(Clone)]
pub(super) struct Settled {
    pub proved: Proved,
    pub model: Model,
}

impl Attempt<'_> {
    fn settled(
        self,
        proof: &Proof,
        assumed: &BTreeSet<Site>,
        bound: Option<Result<Bounded, Unbounded>>,
    ) -> Settled {
        let assumptions = assumed.iter().copied().map(Assumption::NoOverflow).collect();
        let proved =
            Proved { assumptions, bound, rankings: self.rankings(proof), precondition: Vec::new() };
        Settled { proved, model: self.model }
    }

    /// The best result that holds on a JVM, given a proof for this attempt.
    pub(super) fn settle(self, proof: &Proof) -> Settled {
        let (subject, risky, bound) = (self.subject, self.risky(), self.bound());
        let exact = self.settled(proof, &risky, bound);
        if risky.is_empty() {
            return exact;
        }
        if let Some(unconditional) = subject.relax(&exact, &risky, &BTreeSet::new()) {
            return unconditional;
        }
        let (mut best, mut assumed) = (exact, risky.clone());
        if (2..=MOST_CONDITIONS_TO_PRUNE).contains(&risky.len()) {
            for site in risky {
                let one = BTreeSet::from([site]);
                let rest = &assumed - &one;
                let relaxed =
                    (!rest.is_empty()).then(|| subject.relax(&best, &one, &rest)).flatten();
                if let Some(relaxed) = relaxed.filter(|relaxed| relaxed.keeps_growth_of(&best)) {
                    (best, assumed) = (relaxed, rest);
                }
            }
        }
        best
    }
}

impl Settled {
    fn keeps_growth_of(&self, other: &Settled) -> bool {
        let growth = |settled: &Settled| settled.proved.bounded().map(|b| b.bound.growth());
        growth(other).is_none_or(|theirs| growth(self).is_some_and(|own| own <= theirs))
    }
}

impl<'s> Subject<'s> {
    /// A proof that no longer takes `sites` to stay in range, and assumes it only of `assumed`.
    fn relax(
        self,
        from: &Settled,
        sites: &BTreeSet<Site>,
        assumed: &BTreeSet<Site>,
    ) -> Option<Settled> {
        let mut best: Option<Settled> = None;
        for overflow in [Overflow::Unknown, Overflow::Wraps] {
            let Some((attempt, proof)) =
                self.prove_with(from.model.clone(), sites.clone(), overflow, assumed)
            else {
                continue;
            };
            let bound = match (&from.proved.bound, overflow) {
                // Knowing less of a result finds no bound where there was none.
                (none @ Some(Err(_)), Overflow::Unknown) => none.clone(),
                _ => attempt.bound(),
            };
            let found = attempt.settled(&proof, assumed, bound);
            if found.keeps_growth_of(from) {
                return Some(found);
            }
            best = best.into_iter().chain([found]).min_by_key(|settled| settled.proved.rank());
        }
        best
    }

    fn prove_with(
        self,
        model: Model,
        sites: BTreeSet<Site>,
        overflow: Overflow,
        assumed: &BTreeSet<Site>,
    ) -> Option<(Attempt<'s>, Rc<Proof>)> {
        self.until_safe(model, sites, overflow, assumed, |attempt| attempt.prove().ok())
    }

    /// Relaxes `sites`, and whatever that puts at risk, for as long as `goal` is still reached.
    pub(super) fn until_safe<T>(
        self,
        mut model: Model,
        mut sites: BTreeSet<Site>,
        overflow: Overflow,
        assumed: &BTreeSet<Site>,
        goal: impl Fn(&Attempt) -> Option<T>,
    ) -> Option<(Attempt<'s>, T)> {
        for _ in (0..ROUNDS).take_while(|_| self.can_retry()) {
            model.overflows.extend(sites.iter().map(|site| (*site, overflow)));
            let attempt = self.attempt(model.clone());
            let reached = goal(&attempt)?;
            sites = &attempt.risky() - assumed;
            if sites.is_empty() {
                return Some((attempt, reached));
            }
        }
        None
    }
}

impl Attempt<'_> {
    /// For a loop that may end only because something wraps, such as a count up to a negative number.
    pub(super) fn prove_by_wrapping(&self) -> Option<Settled> {
        let sites = self.unchecked();
        if sites.is_empty() {
            return None;
        }
        let none = BTreeSet::new();
        let (attempt, proof) =
            self.subject.prove_with(self.model.clone(), sites, Overflow::Wraps, &none)?;
        let bound = attempt.bound();
        Some(attempt.settled(&proof, &none, bound))
    }
}
