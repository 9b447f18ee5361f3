//! How the result of a method stands to its inputs: the post-condition of its entry.
//!
//! It costs polyhedra, so it is found only when a caller that cannot inline the method asks for it.
//! It holds of every run that returns on a JVM, and assumes no more than the method's proof does.

use std::collections::BTreeSet;

use bytebound_abstract::{Breadth, Ceilings, Exit, Overflow, Range, Relation, capped};
use bytebound_frontend::MethodId;
use bytebound_frontend::class::Type;
use bytebound_polyhedra::{Budget, Polyhedron};

use super::Analysis;
use super::attempt::{Grant, Model, Subject};
use super::finding::Finding;
use super::question::Task;
use super::solved::Memo;
use super::stages::Staged;

const EXIT_STEPS: u64 = 20 * Budget::STEPS_PER_MILLISECOND;
/// One exit waits for those below it, so the chain is kept short.
const LONGEST_CHAIN: u32 = 12;

impl Analysis<'_> {
    pub(super) fn exit_of(&self, method: MethodId) -> Option<&Exit> {
        self.finding(method).filter(|finding| finding.may_have_exit)?;
        let find = || self.find_exit(method, self.finding(method)?);
        self.known.exit(method, || self.cached(method, Task::Exit, find))
    }

    fn find_exit(&self, method: MethodId, finding: &Finding) -> Option<Exit> {
        let result = self.world.classes.method(method).reference.signature.result.as_ref()?;
        let has_length = has_length(result);
        // A caller mostly branches on a boolean, and a polyhedron cannot tell its two cases apart.
        let is_number =
            result.range().is_some_and(|(_, greatest)| greatest > Range::BOOLEAN.greatest);
        ((is_number || has_length) && !self.is_borrowed(method)).then_some(())?;
        let flow =
            self.explore_for_exit(method, finding.height.min(LONGEST_CHAIN), has_length).ok()?;
        let model = Model { keeps_result: true, ..Model::new(Breadth::Narrow, &[]) };
        let sorts = Ceilings { results: true, ..Ceilings::default() };
        let with_ceilings =
            has_length.then(|| capped(&self.world, &flow, &model.lowering(), sorts));
        let flow = &with_ceilings.flatten().map_or(flow, |own| own.flow);
        let (budget, memo) = (&Budget::new(EXIT_STEPS), &Memo::default());
        let grant = if finding.outcome.is_ok() { Grant::Nothing } else { Grant::All };
        let subject = Subject { analysis: self, flow, budget, memo, grant };
        let assumed = subject.only_calls(&[]).ok()?.proved.assumptions;
        finding.proof().is_none_or(|proved| assumed.is_subset(&proved.assumptions)).then_some(())?;

        let exact = subject.attempt(model.clone());
        let risky = exact.risky();
        let last_operation = risky.first().copied();
        let (attempt, last_operation) = match last_operation {
            Some(site) if risky.len() > 1 || !flow.only_returns(site) => {
                let none = &BTreeSet::new();
                (subject.until_safe(model, risky, Overflow::Wraps, none, |_| Some(()))?.0, None)
            }
            _ => (exact, last_operation),
        };
        let mut cases = attempt.invariants().post(attempt.program().entry)?.iter();
        let all = cases.try_fold(Polyhedron::bottom(), |all, case| all.hull(case, budget)).ok()?;
        let relation = Relation::over(&flow.inputs, all.constraints());
        let reads_result = |one: &bytebound_polyhedra::Constraint| {
            one.expr.vars().any(|var| var.index() == relation.sizes.len())
        };
        let says_something = !all.is_empty() && relation.constraints.iter().any(reads_result);
        says_something.then_some(Exit { relation, last_operation })
    }
}

fn has_length(ty: &Type) -> bool {
    let Type::Reference(class) = ty else { return false };
    let is_named = |name: &&str| class.strip_prefix("java/") == Some(name);
    class.starts_with('[')
        || [
            "lang/String",
            "lang/CharSequence",
            "util/List",
            "util/Set",
            "util/Collection",
            "util/Map",
        ]
        .iter()
        .any(is_named)
}
