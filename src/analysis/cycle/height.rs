//! Recursion over the children of a tree, where those are in arrays, collections or maps.
//!
//! A call that passes what it found below a parameter lowers the *height* of the argument. There is
//! one if those links have no cycle, which is a condition, and if no method of the cycle adds a link.

use std::collections::BTreeSet;

use bytebound_abstract::{Descent, Links};
use bytebound_frontend::MethodId;

use super::edges::Member;
use super::size_change::{Change, Measure, Ranking, Step};
use crate::analysis::Analysis;
use crate::analysis::finding::Assumption;

fn descents(member: &Member) -> impl Iterator<Item = &Descent> {
    member.flow.cycle_calls.iter().flat_map(|call| &call.descents).flatten()
}

fn links_of(members: &[Member]) -> Links {
    members.iter().flat_map(descents).map(Descent::along).collect()
}

impl Analysis<'_> {
    /// The members with the changes of height on their edges. None if no call passes a child,
    /// or if an initialiser ties the children into a cycle.
    pub(super) fn with_heights(&self, members: &[Member]) -> Option<Vec<Member>> {
        let mut calls = members.iter().flat_map(|member| &member.flow.cycle_calls);
        calls.any(|call| call.passes_element).then_some(())?;
        let mut all: Vec<Member> = members
            .iter()
            .map(|own| self.member(own.flow.method, true).ok())
            .collect::<Option<_>>()?;
        let links = links_of(&all);
        all.iter().all(|own| !own.flow.meets_knot(&self.world, &links)).then_some(())?;
        let writes = members.iter().chain(&all).map(|own| self.known.provisional(own.flow.method));
        let writes: Vec<_> = writes.collect::<Option<_>>()?;
        for member in &mut all {
            for (edge, call) in member.edges.iter_mut().zip(&member.flow.cycle_calls) {
                let passed = call
                    .descents
                    .iter()
                    .enumerate()
                    .filter_map(|(to, own)| Some((to, own.as_ref()?)));
                for (to, descent) in
                    passed.filter(|(_, own)| writes.iter().all(|one| own.survives(&one.behaviour)))
                {
                    let step = Step { is_less: !descent.links.is_empty(), limit: Some(0) };
                    edge.changes.push(Change {
                        from: Measure::Height(descent.param),
                        to: Measure::Height(to),
                        step,
                    });
                }
                edge.changes
                    .sort_by_key(|change| (!change.step.is_less, change.step.limit.is_none()));
            }
        }
        Some(all)
    }

    /// What a method assumes of its own argument, if the calls are ranked by its height.
    pub(super) fn height_condition(
        &self,
        method: MethodId,
        members: &[Member],
        rankings: &[Ranking],
    ) -> Option<Assumption> {
        let param = rankings.iter().find_map(|ranking| match ranking.measures.get(&method)? {
            Measure::Height(param) => Some(*param),
            _ => None,
        })?;
        let links: BTreeSet<&str> = members
            .iter()
            .flat_map(descents)
            .flat_map(|own| &own.links)
            .map(|own| &**own)
            .collect();
        let root = bytebound_abstract::param_name(self.world.classes.method(method), param);
        Some(Assumption::Acyclic {
            root,
            links: Vec::from_iter(links).join(", "),
            along: links_of(members),
        })
    }
}
