//! A domain that is ours, and writes down what the fixpoint asks of it.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use bytebound::report::Ints;
use bytebound::{Analyzer, Options};
use bytebound_fixpoint::Backend;
use bytebound_polyhedra::{Budget, Constraint, Domain, Exhausted, LinExpr, Polyhedron};

/// Widening is left out, as it has no one right answer.
#[derive(Debug)]
pub enum Operation {
    Image(Vec<Constraint>, Vec<LinExpr>),
    Hull(Polyhedron, Polyhedron),
    /// Whether the first includes the second.
    Includes(Polyhedron, Polyhedron),
}

/// The operations of `check` on a whole program, and else of `bounds`.
pub fn operations(input: &Path, is_program: bool) -> Result<Vec<Operation>, String> {
    let mut options = Options::default();
    options.backend = Backend::of::<Recorder>();
    if is_program {
        (options.whole_program, options.ints) = (true, Ints::Math);
    }
    let analyse = if is_program { Analyzer::check } else { Analyzer::bounds };
    let report = Analyzer::open(&[input], &options).and_then(|analyzer| analyse(&analyzer));
    report.map_err(|cause| format!("cannot analyse {}: {cause}", input.display()))?;
    Ok(std::mem::take(&mut log()))
}

/// It is global because a domain's constructors get no context.
fn log() -> MutexGuard<'static, Vec<Operation>> {
    static LOG: Mutex<Vec<Operation>> = Mutex::new(Vec::new());
    LOG.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Clone)]
struct Recorder(Polyhedron);

impl From<Recorder> for Polyhedron {
    fn from(recorder: Recorder) -> Polyhedron {
        recorder.0
    }
}

impl Domain for Recorder {
    fn bottom() -> Self {
        Recorder(Polyhedron::bottom())
    }

    fn image(
        constraints: &[Constraint],
        exprs: &[LinExpr],
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        log().push(Operation::Image(constraints.to_vec(), exprs.to_vec()));
        Polyhedron::image(constraints, exprs, budget).map(Recorder)
    }

    fn constraints(&self) -> &[Constraint] {
        self.0.constraints()
    }

    fn includes(&self, other: &Self, budget: &Budget) -> Result<bool, Exhausted> {
        log().push(Operation::Includes(self.0.clone(), other.0.clone()));
        self.0.includes(&other.0, budget)
    }

    fn join(&self, other: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        log().push(Operation::Hull(self.0.clone(), other.0.clone()));
        self.0.hull(&other.0, budget).map(Recorder)
    }

    fn widen(
        &self,
        larger: &Self,
        thresholds: &[Constraint],
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        self.0.widen(&larger.0, thresholds, budget).map(Recorder)
    }
}
