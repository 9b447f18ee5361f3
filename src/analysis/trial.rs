//! Runs the methods that may hang, or that rest on conditions, in the interpreter that has the JDK's own code.
//!
//! A hang that is proved there is a witness. A trial's inputs come fresh from constructors, share nothing and
//! pass only functions that end. So a run that does not end, though no condition is on numbers, shows that
//! the code breaks a condition by itself, and the proof is withdrawn. That only takes claims away.

use std::collections::BTreeMap;

use bytebound_audit::{Effort, Unended, Workspace};
use bytebound_frontend::{Jdk, MethodId, is_jdk_class};
use bytebound_vm::Place;

use super::finding::{Assumption, Finding, Obstacle, Proved};
use super::{Analysis, witness};
use crate::timings::Work;

/// The interpreter's steps for a method whose own code has no proof, and for one that calls such code.
const OWN_STEPS: u64 = 120_000;
const CALLER_STEPS: u64 = 30_000;
/// The same for a proof that takes a structure or a source to have an end, and for one under other conditions.
const EXTENT_STEPS: u64 = 15_000;
const CONDITION_STEPS: u64 = 1_500;
/// The most calls between a method that is searched and the code that has no proof.
const MAX_DISTANCE: u32 = 3;

fn rests_on_extent(proved: &Proved) -> bool {
    proved.assumptions.iter().any(Assumption::is_on_extent)
}

/// Whether it has conditions, all of which every input of a trial meets.
fn is_on_trial(proved: &Proved) -> bool {
    !proved.assumptions.is_empty() && !proved.assumptions.iter().any(Assumption::is_on_numbers)
}

impl Analysis<'_> {
    /// The interpreter has a JVM's integers, and needs an installed JDK.
    pub(super) fn run_trials(&mut self, selected: &[MethodId]) {
        let (classes, settings) = (self.world.classes, self.settings);
        let efforts = selected.iter().filter_map(|id| Some((*id, self.effort_for(*id)?)));
        let efforts = BTreeMap::from_iter(efforts);
        let is_wanted = settings.wrapping && !settings.whole_program && !efforts.is_empty();
        let Some(jdk) = &is_wanted.then(Jdk::locate).flatten() else { return };
        let (jobs, recall) = (settings.jobs, self.recall);
        let workspace = Workspace { classes, jdk, jobs, progress: &|_, _| {}, recall };
        // A JDK that the interpreter cannot start leaves the verdicts as they are without one.
        let search = || workspace.unended_calls(&efforts, settings.closed_world);
        let Ok(results) = self.timed(Work::InterpretedHangs, search) else {
            return settings.cache.iter().for_each(|cache| cache.spoil());
        };
        let mut found = results.found;
        found.retain(|_, unended| match unended {
            Unended::Hangs(_) => true,
            Unended::RunsAway(_, place) => self.is_suspect(*place),
        });
        found.into_iter().for_each(|(method, unended)| self.apply_trial(method, unended));
        for method in results.faults {
            let fault = Finding::fault("the search for a hang failed".into());
            self.known.revise(method, |own| *own = fault);
        }
    }

    fn effort_for(&self, method: MethodId) -> Option<Effort> {
        let (finding, own) = (self.finding(method)?, self.world.classes.method(method));
        if finding.hang.is_some() || own.access.is_private() || is_jdk_class(&own.reference.class) {
            return None;
        }
        let is_open = finding.proof().is_none_or(Proved::may_hang);
        let tried = finding.proof().filter(|proved| is_on_trial(proved));
        let steps = match finding.distance {
            0 if is_open => OWN_STEPS,
            1..=MAX_DISTANCE if is_open => CALLER_STEPS,
            _ if rests_on_extent(tried?) => EXTENT_STEPS,
            _ => CONDITION_STEPS,
        };
        Some(Effort { steps, wants_runaway: tried.is_some(), wants_fresh_inputs: !is_open })
    }

    /// Whether a run may stay at this place for another reason than a large constant.
    fn is_suspect(&self, place: Place) -> bool {
        let is_counted = |proved: &Proved| {
            proved.assumptions.is_empty() || !rests_on_extent(proved) && self.has_loop(place.method)
        };
        !self.finding(place.method).and_then(Finding::proof).is_some_and(is_counted)
    }

    fn apply_trial(&mut self, method: MethodId, unended: Unended) {
        let classes = self.world.classes;
        let runaway =
            |place, call| Err(Obstacle::Runaway { site: witness::site_of(classes, place), call });
        self.known.revise(method, |own| match unended {
            Unended::RunsAway(call, place) => own.outcome = runaway(place, call),
            Unended::Hangs(found) => {
                if own.proof().is_some_and(|proved| !proved.may_hang()) {
                    own.outcome = runaway(found.hang.place, found.call.clone());
                }
                let (hang, witness) = witness::interpreted(classes, method, found);
                (own.hang, own.witness) = (Some(hang), Some(witness));
            }
        });
    }
}
