//! Takes a polyhedron through one rule of an operation, with a path for each case of an `op_*` call.

use std::collections::BTreeSet;

use bytebound_clauses::{Call, Charge, CheckId, PlaceId, ProcId, Role, Rule, Step};
use bytebound_polyhedra::{Budget, Constraint, Exhausted, Int, LinExpr, Polyhedron, Solver, Var};

use super::{Case, Operation, is_vast};

/// The runs that have come to a procedure. Its inputs follow the fixed variables of the layout.
#[derive(Clone)]
pub(super) struct State {
    pub known: Polyhedron,
    pub place: Option<PlaceId>,
}

/// What the rules that were taken have led to.
#[derive(Default)]
pub(super) struct Effects {
    pub jumps: Vec<(ProcId, State)>,
    pub cases: Vec<Case>,
    pub unproved: BTreeSet<CheckId>,
}

/// A way through a rule, so far.
#[derive(Clone)]
struct Path {
    constraints: Vec<Constraint>,
    /// The ranges of types. They rule out paths and prove checks, but enter no state.
    hints: Vec<Constraint>,
    /// None if it has no limit.
    spent: Option<LinExpr>,
    vars: usize,
    place: Option<PlaceId>,
    /// The object's sizes, once the operation has ended. The rule may still charge for its steps.
    at_end: Option<Vec<LinExpr>>,
}

impl Path {
    fn new_var(&mut self) -> Var {
        self.vars += 1;
        Var::at(self.vars - 1)
    }

    fn solver(&self, budget: &Budget) -> Result<Option<Solver>, Exhausted> {
        let tight = self.constraints.iter().map(Constraint::tightened);
        Solver::new(&Vec::from_iter(tight.chain(self.hints.iter().cloned())), budget)
    }
}

pub(super) struct Stepper<'s> {
    pub operation: &'s Operation<'s>,
    pub budget: &'s Budget,
}

impl Stepper<'_> {
    pub(super) fn step(
        &self,
        at: ProcId,
        from: &State,
        into: &mut Effects,
    ) -> Result<(), Exhausted> {
        let (fixed, procedure) = (self.operation.layout.fixed(), &self.operation.program[at]);
        for rule in &procedure.rules {
            let start = Path {
                constraints: from.known.constraints().to_vec(),
                hints: self.operation.ranges.to_vec(),
                spent: Some(0.into()),
                vars: fixed + rule.vars as usize,
                place: from.place,
                at_end: None,
            };
            let mut paths = vec![start];
            for step in &rule.body {
                let mut step = step.clone();
                let shift = |var: Var| Var::at(fixed + var.index());
                shifted(&mut step, shift);
                let mut next = Vec::new();
                for path in paths {
                    self.take(path, &step, procedure.place, &mut next, into)?;
                }
                paths = next;
            }
            for path in paths.iter().filter(|path| path.at_end.is_some()) {
                self.end(path, into)?;
            }
        }
        Ok(())
    }

    fn take(
        &self,
        mut path: Path,
        step: &Step,
        here: Option<PlaceId>,
        next: &mut Vec<Path>,
        into: &mut Effects,
    ) -> Result<(), Exhausted> {
        self.budget.spend(20)?;
        match step {
            Step::Assume(constraint) => path.constraints.push(constraint.clone()),
            Step::Hint(constraint) => path.hints.push(constraint.clone()),
            Step::Product(_) => {}
            Step::Check(id, claim) => {
                if let Some(mut solver) = path.solver(self.budget)?
                    && !solver.entails(claim, self.budget)?
                {
                    into.unproved.insert(*id);
                }
            }
            Step::CheckProduct { id, .. } => {
                into.unproved.extend(path.solver(self.budget)?.map(|_| *id));
            }
            Step::Spend(Charge::Units(units)) => {
                let units = i64::try_from(*units).ok();
                path.spent = path.spent.zip(units).map(|(spent, units)| spent + units);
            }
            Step::Spend(Charge::Summary(id, sizes)) => {
                path.place = if sizes.is_empty() { path.place } else { here };
                return self.spend(path, id.0 as usize, sizes, next);
            }
            Step::Call(call) => return self.call(path, call, here, next, into),
        }
        next.push(path);
        Ok(())
    }

    /// Factors are rounded up, since all variables are integers.
    fn spend(
        &self,
        mut path: Path,
        id: usize,
        sizes: &[LinExpr],
        next: &mut Vec<Path>,
    ) -> Result<(), Exhausted> {
        let price = self.operation.prices.get(id).and_then(Option::as_ref);
        path.spent = path.spent.zip(price).map(|(spent, own)| spent + own.constant.ceil());
        let mut paths = vec![path];
        for (factor, expr) in price.iter().flat_map(|price| &price.terms) {
            let (size, mut signed) = (expr.at(sizes), Vec::new());
            for path in paths {
                for (guard, paid) in [
                    (Constraint::ge(&size, 0), factor.ceil()),
                    (Constraint::lt(&size, 0), Int::ZERO),
                ] {
                    let mut own = path.clone();
                    own.constraints.push(guard);
                    own.spent = own.spent.map(|spent| spent + &size * paid);
                    signed.extend(own.solver(self.budget)?.map(|_| own));
                }
            }
            paths = signed;
        }
        next.extend(paths);
        Ok(())
    }

    fn call(
        &self,
        mut path: Path,
        call: &Call,
        here: Option<PlaceId>,
        next: &mut Vec<Path>,
        into: &mut Effects,
    ) -> Result<(), Exhausted> {
        let Operation { program, entry, exit, .. } = self.operation;
        let callee = &program[call.callee];
        match callee.role {
            Role::Operation => {
                for rule in &callee.rules {
                    let own = with_case(path.clone(), call, rule);
                    next.extend(own.solver(self.budget)?.map(|_| own));
                }
            }
            Role::Block | Role::Loop => {
                let place = if callee.role == Role::Loop { callee.place } else { path.place };
                let known = self.image(&path, &call.args)?;
                into.jumps.extend(known.map(|known| (call.callee, State { known, place })));
            }
            Role::Method if callee.name == *entry => {
                let sizes = call.args.iter().enumerate();
                path.constraints.extend(sizes.map(|(at, size)| Constraint::eq(Var::at(at), size)));
                next.push(path);
            }
            Role::Method if callee.name == *exit => {
                next.push(Path { at_end: Some(call.args.clone()), ..path })
            }
            // A recursion may cost anything, return anything, or never return.
            Role::Method => {
                (path.spent, path.place) = (None, callee.place.or(here));
                self.end(&path, into)?;
                next.push(path);
            }
        }
        Ok(())
    }

    fn end(&self, path: &Path, into: &mut Effects) -> Result<(), Exhausted> {
        let sizes = path.at_end.as_deref();
        let case = |known: Polyhedron| Case {
            constraints: known.into_constraints(),
            ends: sizes.is_some(),
            place: path.place,
        };
        into.cases.extend(self.image(path, sizes.unwrap_or_default())?.map(case));
        Ok(())
    }

    /// What is known of the fixed variables and of `values`, unless the path is impossible.
    fn image(&self, path: &Path, values: &[LinExpr]) -> Result<Option<Polyhedron>, Exhausted> {
        if path.constraints.iter().any(is_vast) && path.solver(self.budget)?.is_none() {
            return Ok(None);
        }
        let cost = self.operation.layout.cost();
        let total = match &path.spent {
            Some(spent) => spent + cost,
            None => path.clone().new_var().into(),
        };
        let fixed = (0..cost.index()).map(|at| LinExpr::from(Var::at(at))).chain([total]);
        let exprs: Vec<LinExpr> = fixed.chain(values.iter().cloned()).collect();
        let known = Polyhedron::image(&path.constraints, &exprs, self.budget)?;
        Ok((!known.is_empty()).then_some(known))
    }
}

fn shifted(step: &mut Step, shift: impl Fn(Var) -> Var + Copy) {
    step.exprs_mut().for_each(|expr| expr.rename_in_place(shift));
    if let Step::Call(call) = step {
        call.results.iter_mut().for_each(|result| *result = shift(*result));
    }
}

/// Goes on where one rule of an `op_*` procedure holds.
fn with_case(mut path: Path, call: &Call, rule: &Rule) -> Path {
    let mut actual: Vec<LinExpr> = call.args.clone();
    actual.extend(call.results.iter().map(|result| LinExpr::from(*result)));
    while actual.len() < rule.vars as usize {
        actual.push(path.new_var().into());
    }
    let facts = rule.body.iter().filter_map(|step| step.fact(false));
    path.constraints.extend(facts.map(|fact| fact.at(&actual)));
    path
}
