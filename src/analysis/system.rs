//! The analysis of a `.koat` transition system, which starts as an abstract program.

use bytebound_clauses::{Program, Relations, simplify};
use bytebound_cost::{Solution, solve_thoroughly};
use bytebound_fixpoint::{Invariants, Options, cost_relations, transitions};
use bytebound_koat as koat;
use bytebound_polyhedra::Budget;
use bytebound_ranking::prove;
use bytebound_report::{MethodReport, Verdict};

use super::stages::{Stage, Staged, section};
use super::{Settings, describe, guarded, in_pool};

/// For each stage. The cost solver gets twice as many, as it keeps half back from each refinement.
const STEPS: u64 = 2_000 * Budget::STEPS_PER_MILLISECOND;

struct Abstracted {
    program: Program,
    invariants: Invariants,
}

impl Staged for Abstracted {
    fn program(&self) -> &Program {
        &self.program
    }

    fn invariants(&self) -> &Invariants {
        &self.invariants
    }

    fn transitions(&self) -> Relations {
        transitions(&self.program, &self.invariants, &Options::default(), &Budget::new(STEPS))
    }

    fn equations(&self) -> Relations {
        cost_relations(&self.program, &self.invariants, &Options::default(), &Budget::new(STEPS))
    }
}

impl Abstracted {
    fn new(program: &Program, settings: &Settings) -> Abstracted {
        let program = simplify(program, &Budget::new(STEPS));
        let invariants =
            settings.backend.analyse(&program, &Options::default(), &Budget::new(STEPS));
        Abstracted { program, invariants }
    }

    fn solve(&self) -> Option<Solution> {
        solve_thoroughly(&self.equations(), &[], &Budget::new(2 * STEPS)).ok()
    }

    fn report(&self, settings: &Settings) -> MethodReport {
        let names = &self.program.procedures[self.program.entry.index()].inputs;
        let solution = settings.bounds.then(|| self.solve()).flatten();
        let bound =
            solution.map(|solution| describe::bound(&solution.bound, names, settings.at.as_ref()));
        // Every transition costs one, so a bound is a proof of termination too.
        let failure = bound
            .is_none()
            .then(|| prove(&self.transitions(), &Budget::new(STEPS)).err())
            .flatten()
            .filter(|_| settings.bounds || self.solve().is_none());
        let reason = match failure {
            Some(failure) => {
                let location = &self.program.procedures[failure.location.index()].name;
                Some(format!(
                    "nothing was found that falls on every turn of the loop at {location}"
                ))
            }
            None => (settings.bounds && bound.is_none()).then(|| "no bound was found".to_owned()),
        };
        let verdict = if failure.is_some() { Verdict::Unknown } else { Verdict::Terminates };
        MethodReport { verdict, bound, reason, ..MethodReport::default() }
    }
}

pub fn analyse_system(name: &str, text: &str, settings: &Settings) -> Result<MethodReport, String> {
    let program = koat::parse(text).map_err(|error| error.to_string())?;
    let report =
        in_pool(settings, 1, || guarded(|| Abstracted::new(&program, settings).report(settings)));
    let faulty = |fault| MethodReport {
        reason: Some(format!("bytebound failed on this system: {fault}")),
        fault: true,
        ..MethodReport::default()
    };
    Ok(MethodReport { id: name.to_owned(), ..report.unwrap_or_else(faulty) })
}

pub fn explain_system(
    text: &str,
    settings: &Settings,
    stage: Option<Stage>,
) -> Result<String, String> {
    let system = Abstracted::new(&koat::parse(text).map_err(|error| error.to_string())?, settings);
    if let Some(stage) = stage {
        return Ok(system.stage(stage));
    }
    let mut text = String::new();
    system.write_stages(&mut text);
    let cost =
        system.solve().map_or("no bound was found".to_owned(), |solution| solution.to_string());
    section(&mut text, "Cost", &cost);
    Ok(text)
}
