//! Judges a private method in the contexts that call it.
//!
//! Only its nest can call it. Going up through private callers leads to *roots*, which anyone may
//! call with anything. Every call of the method then happens in a run of a root, so what holds at
//! the call in all of those holds on entry.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_abstract::{Breadth, Callee, Flow, Heap, Lowered, Overflow, World};
use bytebound_clauses::ProcId;
use bytebound_frontend::class::{MethodRef, Name};
use bytebound_frontend::rules::{Constant, Effect, Handle};
use bytebound_frontend::{ClassId, Classes, Lookup, MethodId};
use bytebound_polyhedra::{Constraint, Polyhedron};
use rayon::prelude::*;

use super::attempt::{Model, Subject};
use super::finding::{Assumption, Finding, Proved, Unbounded, better};
use super::inlining::{Depth, Watch};
use super::{Analysis, witness};

/// Each root costs an analysis.
const MOST_ROOTS: usize = 12;

/// Who refers to each private method. None stands for a method handle, which can get anywhere.
#[derive(Default)]
pub(super) struct Nests(BTreeMap<MethodId, BTreeSet<Option<MethodId>>>);

pub(super) struct Callers {
    pub roots: BTreeSet<MethodId>,
    /// The private methods between the roots and the method.
    through: BTreeSet<MethodId>,
}

impl Nests {
    /// For the nests of those selected methods that are private.
    pub(super) fn around(world: &World, selected: &[MethodId]) -> Nests {
        let classes = world.classes;
        let host = |class: ClassId| -> &Name {
            classes.class(class).nest_host.as_ref().unwrap_or(&classes.class(class).name)
        };
        let private = selected.iter().filter(|id| classes.method(**id).access.is_private());
        let mut hosts: BTreeSet<&Name> = private.map(|id| host(classes.owner(*id))).collect();
        // A member that is absent may call with anything.
        let is_whole =
            |id: ClassId| classes.class(id).nest_members.iter().all(|m| classes.find(m).is_some());
        hosts.retain(|host| classes.find(host).is_some_and(is_whole));
        let members = classes.class_ids().filter(|class| hosts.contains(host(*class)));
        let methods: Vec<MethodId> = members.flat_map(|class| classes.methods_of(class)).collect();
        let uses: Vec<_> =
            methods.par_iter().flat_map_iter(|id| private_uses(world, *id)).collect();
        let mut nests = Nests::default();
        for (used, user) in uses {
            nests.0.entry(used).or_default().insert(user);
        }
        nests
    }

    fn users(&self, method: MethodId) -> Option<Vec<MethodId>> {
        self.0.get(&method)?.iter().copied().collect()
    }

    /// None if the method must be judged for all inputs.
    pub(super) fn callers_of(&self, method: MethodId) -> Option<Callers> {
        let mut callers = Callers { roots: BTreeSet::new(), through: BTreeSet::new() };
        let mut pending = self.users(method)?;
        while let Some(caller) = pending.pop() {
            match self.users(caller) {
                Some(users) if callers.through.insert(caller) => pending.extend(users),
                Some(_) => {}
                None => drop(callers.roots.insert(caller)),
            }
        }
        (!callers.roots.is_empty()).then_some(callers)
    }
}

fn private_uses(world: &World, user: MethodId) -> Vec<(MethodId, Option<MethodId>)> {
    let classes: &Classes = world.classes;
    if classes.method(user).has_code() && classes.rules(user).is_err() {
        return classes.methods_of(classes.owner(user)).map(|used| (used, None)).collect();
    }
    let mut uses: Vec<(&MethodRef, Option<MethodId>)> = Vec::new();
    for effect in world.effects(user) {
        let constants = match effect {
            Effect::Invoke { method, .. } => {
                uses.push((method, Some(user)));
                continue;
            }
            Effect::InvokeDynamic { site, .. } => {
                uses.push((&site.bootstrap, None));
                &site.arguments[..]
            }
            Effect::Constant(constant) => std::slice::from_ref(constant),
            _ => continue,
        };
        uses.extend(constants.iter().filter_map(|constant| match constant {
            Constant::MethodHandle(Handle::Method(_, method)) => Some((method, None)),
            _ => None,
        }));
    }
    let private = |(method, user): (&MethodRef, _)| match classes.resolve_method(method) {
        Lookup::Found(used) if classes.method(used).access.is_private() => Some((used, user)),
        _ => None,
    };
    uses.into_iter().filter_map(private).collect()
}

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
        let flow = self.explore(method, Depth::Shallow, &Heap::default(), None).ok()?;
        let (condition, trusted) = self.entry_condition(method, &flow, callers)?;
        let budget = &self.budget();
        let mut proved =
            Subject { analysis: self, flow: &flow, budget }.prove(&condition).ok()?.proved;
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
        let shapes_summary = |assumption: &&Assumption| {
            !matches!(assumption, Assumption::Precondition(_) | Assumption::NoOverflow(_))
        };
        for (callee, _) in &flow.calls {
            match callee {
                Callee::Assumed(method, trust) => {
                    trusted.push(Assumption::Callee(method.clone(), *trust))
                }
                Callee::Summarised(callee) => match &self.finding(*callee)?.outcome {
                    Ok(proved) => {
                        let all = proved.assumptions.iter().filter(shapes_summary);
                        trusted.extend(all.map(|assumption| assumption.for_callers_of(*callee)));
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
            let flow = &self.explore(*root, Depth::Shallow, &Heap::default(), Some(&watch)).ok()?;
            trusted.extend(self.trusted_by(flow, method)?);
            let (model, none) = (Model::new(Breadth::Wide, &[]), BTreeSet::new());
            let subject = Subject { analysis: self, flow, budget };
            let (attempt, ()) =
                subject.until_safe(model, none.clone(), Overflow::Wraps, &none, |_| Some(()))?;
            let mut procedures = attempt.program.procedures.iter();
            if let Some(probe) =
                procedures.position(|p| p.name == Lowered::PROBE && p.place.is_none())
            {
                known = known.hull(attempt.invariants.pre(ProcId(probe as u32)), budget).ok()?;
            }
        }
        Some((known.constraints().to_vec(), trusted)).filter(|_| !known.is_empty())
    }
}
