//! What a report says of a method's own code: who can call it, its loops, and its calls of more than constant cost.

use std::collections::BTreeMap;

use bytebound_abstract::{Flow, Priced, Site};
use bytebound_frontend::class::MethodRef;
use bytebound_frontend::rules::{Constant, Effect, End, Handle, Procedure, Statement};
use bytebound_frontend::{Access, Classes, MethodId};
use bytebound_report::{CallReport, LoopReport, Visibility};

use super::Analysis;
use super::finding::{Finding, Proved};

pub(super) fn visibility(classes: &Classes, method: MethodId) -> Visibility {
    let of = |access: Access| match () {
        _ if access.is_public() => Visibility::Public,
        _ if access.is_protected() => Visibility::Protected,
        _ if access.is_private() => Visibility::Private,
        _ => Visibility::Package,
    };
    let class = classes.class(classes.owner(method));
    let declared = class.nesting.as_ref().map_or(class.access, |nesting| nesting.access);
    of(classes.method(method).access).max(of(declared))
}

fn procedures(classes: &Classes, method: MethodId) -> &[Procedure] {
    classes.rules(method).map_or(&[], |rules| &rules.procedures)
}

fn statements(procedure: &Procedure) -> impl Iterator<Item = &Statement> {
    procedure.rules.iter().flat_map(|rule| &rule.body)
}

/// For each procedure, the heads of the loops that it is in. A head is in its own loop.
fn nests(procedures: &[Procedure]) -> Vec<Vec<usize>> {
    let mut nests = vec![Vec::new(); procedures.len()];
    for (from, procedure) in procedures.iter().enumerate() {
        for rule in &procedure.rules {
            let next = match &rule.end {
                End::Return(_) => continue,
                End::Jump(next) => next,
                End::Loop { head, then } => {
                    let head = head.target.index();
                    nests[head] = [&nests[from][..], &[head]].concat();
                    then
                }
            };
            if next.target.index() > from {
                nests[next.target.index()] = nests[from].clone();
            }
        }
    }
    nests
}

/// The method's own recursion, if it has a ranking function, and all its loops.
pub(super) fn loops(
    classes: &Classes,
    method: MethodId,
    rankings: &[(Site, String)],
) -> Vec<LoopReport> {
    let procedures = procedures(classes, method);
    let nests = nests(procedures);
    let mut last_lines = vec![None; procedures.len()];
    for (procedure, nest) in procedures.iter().zip(&nests) {
        let last = statements(procedure).map(|statement| statement.origin.line).max().flatten();
        for head in nest {
            last_lines[*head] = last_lines[*head].max(last).max(procedure.origin.line);
        }
    }
    let starts_with_loop = procedures.iter().any(|p| p.is_loop && p.origin.offset == 0);
    let report = |(index, procedure): (usize, &Procedure)| {
        let site = Site { method, origin: procedure.origin };
        let ranking = rankings.iter().find(|(at, _)| *at == site).map(|(_, text)| text.clone());
        let is_recursion = index == 0 && ranking.is_some() && !starts_with_loop;
        (procedure.is_loop || is_recursion).then(|| LoopReport {
            line: procedure.origin.line,
            last_line: last_lines[index],
            depth: Some(nests[index].len() as u32),
            ranking,
        })
    };
    procedures.iter().enumerate().filter_map(report).collect()
}

/// The methods under contract whose cost depends on sizes.
pub(super) fn priced(flow: &Flow) -> Vec<MethodRef> {
    let named = |priced: &Priced| match priced {
        Priced::Formula { of, .. } => of.clone(),
        _ => None,
    };
    flow.costs.iter().filter_map(named).collect()
}

/// The method that an instruction calls, or makes a lambda of.
fn named_by(effect: &Effect) -> Option<&MethodRef> {
    match effect {
        Effect::Invoke { method, .. } => Some(method),
        Effect::InvokeDynamic { site, .. } => site.arguments.iter().find_map(|a| match a {
            Constant::MethodHandle(Handle::Method(_, method)) => Some(method),
            _ => None,
        }),
        _ => None,
    }
}

impl Analysis<'_> {
    /// They are read from the code, since a flow graph no longer shows the calls that it inlined.
    pub(super) fn non_constant_calls(
        &self,
        method: MethodId,
        finding: &Finding,
    ) -> Vec<CallReport> {
        if !self.settings.bounds {
            return Vec::new();
        }
        let procedures = procedures(self.world.classes, method);
        let mut deepest = BTreeMap::new();
        for (procedure, nest) in procedures.iter().zip(nests(procedures)) {
            for Statement { effect, origin } in statements(procedure) {
                let Some(named) = named_by(effect) else { continue };
                let site = deepest.entry(named).or_insert((nest.len(), origin.line));
                if nest.len() > site.0 {
                    *site = (nest.len(), origin.line);
                }
            }
        }
        let report = |(named, (depth, line)): (&MethodRef, (usize, _))| {
            let (callee, class) = self.costliest_target(method, finding, named)?;
            Some(CallReport { method: callee, line, depth: depth as u32, class })
        };
        let mut calls: Vec<CallReport> = deepest.into_iter().filter_map(report).collect();
        calls.sort_by_key(|call| call.line);
        calls
    }

    /// Its id and class. None if the call's cost is constant.
    fn costliest_target(
        &self,
        caller: MethodId,
        finding: &Finding,
        named: &MethodRef,
    ) -> Option<(String, Option<String>)> {
        let classes = self.world.classes;
        let may_run = |target: &MethodRef| {
            let inherits = |sub, sup| classes.is_subtype(sub, sup) != Some(false);
            let (target_class, named_class) = (&*target.class, &*named.class);
            (&target.name, &target.signature) == (&named.name, &named.signature)
                && (inherits(target_class, named_class) || inherits(named_class, target_class))
        };
        if finding.priced.iter().any(may_run) {
            return Some((named.to_string(), None));
        }
        let growth = |callee: &MethodId| {
            let bounded = self.finding(*callee)?.outcome.as_ref().ok().and_then(Proved::bounded);
            bounded.map(|bounded| bounded.bound.growth())
        };
        let callees = self.graph.callees(caller).iter();
        let targets = callees.filter(|callee| may_run(&classes.method(**callee).reference));
        let (callee, growth) = targets
            .map(|callee| (callee, growth(callee)))
            .max_by_key(|(_, growth)| (growth.is_none(), *growth))?;
        let id = classes.method(*callee).reference.to_string();
        (growth != Some(bytebound_cost::Growth::CONSTANT))
            .then(|| (id, growth.map(|growth| growth.to_string())))
    }
}
