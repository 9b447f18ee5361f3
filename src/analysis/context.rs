//! Judges a private method in the contexts that call it.
//!
//! Every call of it happens in a run of one of its nest's roots, so what holds at the call in all of
//! those holds on entry.

use std::collections::BTreeSet;

use bytebound_abstract::{Breadth, Callee, Flow, Overflow, Probe};
use bytebound_frontend::MethodId;
use bytebound_polyhedra::{Constraint, Polyhedron};

use super::attempt::{Grant, Model, Subject};
use super::finding::{Assumption, Finding, Proved, Unbounded, better};
use super::inlining::{Depth, Watch};
use super::nests::Callers;
use super::solved::Memo;
use super::{Analysis, witness};

/// Each root costs an analysis.
const MOST_ROOTS: usize = 12;

impl Analysis<'_> {
    /// None if the finding for all inputs is the one to report.
    pub(super) fn in_context(&self, method: MethodId) -> Option<Finding> {
        let general = self.finding(method)?;
        if general.outcome.as_ref().is_ok_and(Proved::is_complete) {
            return None;
        }
        let callers = self.graph.nests.callers_of(method)?;
        let roots = callers.roots.iter().map(|root| self.finding(*root));
        let roots: Vec<&Finding> = roots.collect::<Option<_>>()?;
        let mut finding = general.clone();
        // What a callee spoils is seldom mended by knowing more of this method's own inputs.
        if general.distance == 0
            && let Some(proved) = self.prove_for_callers(method, &callers)
        {
            finding.outcome = better(finding.outcome, Ok(proved));
        }
        let ends = |root: &&Finding| root.outcome.as_ref().is_ok_and(|p| p.assumptions.is_empty());
        if roots.iter().all(ends) && !ends(&&finding) {
            let bound = self.settings.bounds.then_some(Err(Unbounded::Context));
            finding.outcome = Ok(Proved { bound, ..Proved::default() });
        }
        let mut hangs = roots.iter().filter_map(|root| root.hang.as_ref());
        let inside = |hang| Some((hang, witness::inside(self.world.classes, hang, method)?));
        let (hang, witness) = hangs.find_map(inside).unzip();
        (finding.hang, finding.witness) = (hang.cloned(), witness);
        Some(finding)
    }

    fn prove_for_callers(&self, method: MethodId, callers: &Callers) -> Option<Proved> {
        let flow = self.explore(method, Depth::Shallow, None).ok()?;
        let (condition, trusted) = self.entry_condition(method, &flow, callers)?;
        let budget = &self.budget();
        let mut proved = Subject {
            analysis: self,
            flow: &flow,
            budget,
            memo: &Memo::default(),
            grant: Grant::Nothing,
        }
        .prove(&condition)
        .ok()?
        .proved;
        proved.assumptions.extend(trusted);
        Some(proved)
    }

    /// What a flow graph takes on trust, itself or through summaries. None if that is not known: a
    /// callee without a proof does not list what its summary rests on. The proof of `judged` will
    /// list its own.
    fn trusted_by(&self, flow: &Flow, judged: MethodId) -> Option<Vec<Assumption>> {
        let mut trusted =
            Vec::from_iter(flow.assumes_apart.then_some(Assumption::Apart(flow.method)));
        // A summary comes from an exploration, which knows nothing of these two.
        let shapes_summary = |assumption: &&Assumption| !assumption.is_on_numbers();
        for (callee, _) in &flow.calls {
            match callee {
                Callee::Assumed(method, trust) => {
                    trusted.push(Assumption::Callee(method.clone(), *trust))
                }
                Callee::Summarised(callee) => match &self.finding(*callee)?.outcome {
                    Ok(proved) => {
                        let all = proved.assumptions.iter().filter(shapes_summary);
                        trusted.extend(
                            all.filter_map(|assumption| assumption.for_callers_of(*callee)),
                        );
                    }
                    Err(_) if *callee == judged => {}
                    Err(_) => return None,
                },
            }
        }
        Some(trusted)
    }

    /// What holds of a method's inputs at all its calls, unless that is nothing, and what the
    /// callers assume on the way there.
    fn entry_condition(
        &self,
        method: MethodId,
        flow: &Flow,
        callers: &Callers,
    ) -> Option<(Vec<Constraint>, Vec<Assumption>)> {
        if callers.roots.len() > MOST_ROOTS || flow.inputs.is_empty() {
            return None;
        }
        let sizes: Vec<_> = flow.inputs.iter().map(|input| input.size.clone()).collect();
        let watch = Watch { method, sizes: &sizes, through: &callers.through };
        let budget = &self.budget();
        let (mut known, mut trusted) = (Polyhedron::bottom(), Vec::new());
        for root in &callers.roots {
            let flow = &self.explore(*root, Depth::Shallow, Some(&watch)).ok()?;
            trusted.extend(self.trusted_by(flow, method)?);
            let (model, none) = (Model::new(Breadth::Wide, &[]), BTreeSet::new());
            let subject = Subject {
                analysis: self,
                flow,
                budget,
                memo: &Memo::default(),
                grant: Grant::Nothing,
            };
            let (attempt, ()) =
                subject.until_safe(model, none.clone(), Overflow::Wraps, &none, |_| Some(()))?;
            if let Some(probed) = attempt.probed(Probe::Watched) {
                known = known.hull(probed, budget).ok()?;
            }
        }
        Some((known.constraints().to_vec(), trusted)).filter(|_| !known.is_empty())
    }
}
