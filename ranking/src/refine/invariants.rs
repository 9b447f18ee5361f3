//! Polyhedral invariants of a refined system, which may be stronger than those of the original.

use bytebound_clauses::{Call, ProcId, Procedure, Program, Role, Rule, Step};
use bytebound_fixpoint::{Options, analyse};
use bytebound_polyhedra::{Budget, Exhausted};

use super::Table;
use crate::premise::Premise;
use crate::proof::Version;
use crate::system::TransitionSystem;

/// The invariants of `region`. The table is empty if its locations already state them all.
pub fn invariants(
    system: &TransitionSystem,
    region: &[ProcId],
    budget: &Budget,
) -> Result<Table, Exhausted> {
    let found = analyse(&program(system, region), &Options::default(), budget);
    let mut table = Table::new();
    let mut has_news = false;
    for (at, &location) in region.iter().enumerate() {
        let facts = found.pre(ProcId::at(at + 1)).constraints();
        let mut known = Premise::new(&system.locations[location.index()].invariant, budget);
        for fact in facts {
            has_news = has_news || !known.entails(fact)?;
        }
        table.insert(location, Version::of(location, facts.to_vec()));
    }
    Ok(if has_news { table } else { Table::new() })
}

/// A procedure for each location of the region, after an entry that stands for all the others.
fn program(system: &TransitionSystem, region: &[ProcId]) -> Program {
    let procedure = |inputs| Procedure {
        name: String::new(),
        role: Role::Loop,
        place: None,
        inputs,
        outputs: 0,
        rules: Vec::new(),
    };
    let inputs = region.iter().map(|location| system.locations[location.index()].params.clone());
    let mut procedures: Vec<_> = [Vec::new()].into_iter().chain(inputs).map(procedure).collect();
    // The checker knows only the guards, so nothing else may be assumed.
    procedures.iter_mut().flat_map(|p| &mut p.inputs).for_each(|param| param.natural = false);

    let position = |location| region.binary_search(&location).map(|at| at + 1).ok();
    for equation in &system.equations {
        for target in &equation.calls {
            let Some(callee) = position(target.location).map(ProcId::at) else { continue };
            let call = Step::Call(Call { callee, args: target.args.clone(), results: Vec::new() });
            let body = equation.guard.iter().cloned().map(Step::Assume).chain([call]).collect();
            let rule = Rule { vars: equation.vars, body };
            procedures[position(equation.source).unwrap_or(0)].rules.push(rule);
        }
    }
    Program { procedures, entry: ProcId(0) }
}
