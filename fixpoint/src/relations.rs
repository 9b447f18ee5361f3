//! Transitions and cost relations: the rules with PRE and POST filled in, and outputs projected out.
//!
//! Where the budget does not allow more, an equation has only the constraints that need no choice
//! of a case. That is weaker, and so sound.

use std::collections::BTreeSet;

use bytebound_clauses::{
    Call, Charge, Equation, Location, ProcId, Program, Relations, Role, Rule, Step, Target,
};
use bytebound_polyhedra::{Budget, Constraint, Exhausted, LinExpr, Polyhedron, Solver, Var};

use crate::flow::last_observer;
use crate::paths::{covering_charges, paths};
use crate::premises::{Case, Premises};
use crate::refute::refutes;
use crate::{Invariants, Options};

/// One equation for each call and each feasible way to reach it, without charges.
pub fn transitions(
    program: &Program,
    invariants: &Invariants,
    options: &Options,
    budget: &Budget,
) -> Relations {
    let builder = Builder { program, invariants, options, budget };
    builder.relations(|source, rule, equations| {
        for (end, step) in rule.body.iter().enumerate() {
            let Some(call) = builder.kept_call(step) else { continue };
            for mut equation in
                builder.unfold(source, || builder.start(source, rule).up_to(rule, end))
            {
                equation.charges.clear();
                equation.calls.push(target(call));
                builder.add(equation, equations);
            }
        }
    })
}

/// One equation for each rule and each feasible way through it. They cover the runs in which every
/// call returns, and those of tail calls that stop.
pub fn cost_relations(
    program: &Program,
    invariants: &Invariants,
    options: &Options,
    budget: &Budget,
) -> Relations {
    let builder = Builder { program, invariants, options, budget };
    builder.relations(|source, rule, equations| {
        if builder.never_ends(source, rule) == Ok(true) {
            return;
        }
        // The cases of a POST that nothing looks at would only repeat the equation.
        let premises = || {
            let mut premises = builder.start(source, rule);
            let last = last_observer(program, rule);
            for (at, step) in rule.body.iter().enumerate() {
                match builder.kept_call(step) {
                    Some(call) if at >= last => premises.enter(call),
                    _ => premises.pass(step),
                }
            }
            premises
        };
        for mut equation in builder.unfold(source, premises) {
            equation
                .calls
                .extend(rule.body.iter().filter_map(|step| builder.kept_call(step)).map(target));
            builder.add(equation, equations);
        }
    })
}

fn target(call: &Call) -> Target {
    Target { location: call.callee, args: call.args.clone() }
}

struct Builder<'a> {
    program: &'a Program,
    invariants: &'a Invariants,
    options: &'a Options,
    budget: &'a Budget,
}

impl<'a> Builder<'a> {
    fn relations(&self, add_rule: impl Fn(ProcId, &Rule, &mut Vec<Equation>)) -> Relations {
        let mut relations =
            Relations { locations: Vec::new(), entry: self.program.entry, equations: Vec::new() };
        for id in self.program.ids() {
            let (procedure, pre) = (&self.program[id], self.invariants.pre(id));
            relations.locations.push(Location {
                name: procedure.name.clone(),
                place: procedure.place,
                params: procedure.inputs.clone(),
                invariant: pre.constraints().to_vec(),
            });
            if procedure.role != Role::Operation && !pre.is_empty() {
                let mut equations = Vec::new();
                procedure.rules.iter().for_each(|rule| add_rule(id, rule, &mut equations));
                relations.equations.append(&mut equations);
            }
        }
        relations
    }

    fn start(&self, source: ProcId, rule: &Rule) -> Premises<'a, Invariants> {
        Premises::new(self.program, self.invariants, source, rule, self.options.hints)
    }

    fn kept_call<'s>(&self, step: &'s Step) -> Option<&'s Call> {
        step.call().filter(|call| self.program[call.callee].role != Role::Operation)
    }

    /// Whether the assumptions after the last call contradict its POST.
    fn never_ends(&self, source: ProcId, rule: &Rule) -> Result<bool, Exhausted> {
        let rest = &rule.body[last_observer(self.program, rule)..];
        let call = rest.first().and_then(Step::call);
        if call.is_none_or(|call| self.invariants.post(call.callee).is_none())
            || !rest.iter().any(|step| step.fact(false).is_some())
        {
            return Ok(false);
        }
        let premises = self.start(source, rule).up_to(rule, rule.body.len());
        let facts = &premises.certain.constraints;
        let Some(solver) = Solver::new(facts, self.budget)? else { return Ok(true) };
        let choices: Vec<_> = premises.choices.iter().map(Vec::as_slice).collect();
        self.budget
            .capped(self.budget.remaining() / 8, |share| refutes(&solver, facts, &choices, share))
    }

    /// An equation without calls for each path.
    fn unfold(
        &self,
        source: ProcId,
        premises: impl Fn() -> Premises<'a, Invariants>,
    ) -> Vec<Equation> {
        let precise = premises();
        let cases = match precise
            .charge(self.budget)
            .and_then(|()| paths(precise, self.options.max_paths, self.budget))
        {
            Ok(paths) => paths.into_iter().map(|path| path.case).collect(),
            Err(Exhausted) => {
                let Premises { mut certain, choices, .. } = premises();
                certain
                    .charges
                    .extend(choices.iter().flat_map(|choice| covering_charges(choice.iter())));
                vec![certain]
            }
        };
        let equation = |case: Case| Equation {
            charges: covering_charges([&case].into_iter()),
            guard: case.constraints,
            products: case.products,
            ..Equation::new(source, 0)
        };
        cases.into_iter().map(equation).collect()
    }

    /// Tidies an equation, and keeps it unless it is infeasible or another one covers it.
    fn add(&self, mut equation: Equation, equations: &mut Vec<Equation>) {
        let params = self.program[equation.source].inputs.len();
        if project_locals(&mut equation, params, self.budget) == Ok(false) {
            return;
        }
        renumber(&mut equation, params);
        if self.budget.spend(2 * equations.len() as u64).is_ok() {
            if equations.iter().any(|other| covers(other, &equation)) {
                return;
            }
            equations.retain(|other| !covers(&equation, other));
        }
        equations.push(equation);
    }
}

/// Whether `wide` plainly allows all that `narrow` does, at no less cost.
fn covers(wide: &Equation, narrow: &Equation) -> bool {
    let no_cheaper = |(wide, narrow): (&Charge, &Charge)| match (wide, narrow) {
        (Charge::Units(wide), Charge::Units(narrow)) => wide >= narrow,
        _ => wide == narrow,
    };
    wide.calls == narrow.calls
        && wide.products == narrow.products
        && wide.charges.len() == narrow.charges.len()
        && wide.charges.iter().zip(&narrow.charges).all(no_cheaper)
        && wide.guard.iter().all(|claim| narrow.guard.iter().any(|fact| fact.subsumes(claim)))
}

/// The guard, and all other expressions.
fn parts(equation: &mut Equation) -> (&mut Vec<Constraint>, impl Iterator<Item = &mut LinExpr>) {
    let args = equation.calls.iter_mut().flat_map(|call| &mut call.args);
    let sizes = equation.charges.iter_mut().flat_map(|charge| match charge {
        Charge::Summary(_, sizes) => sizes.as_mut_slice(),
        Charge::Units(_) => &mut [],
    });
    let factors =
        equation.products.iter_mut().flat_map(|p| [&mut p.result, &mut p.left, &mut p.right]);
    (&mut equation.guard, args.chain(sizes).chain(factors))
}

/// Substitutes the locals that an equality defines, and tells whether there were any.
fn substitute_locals(equation: &mut Equation, params: usize) -> bool {
    let definition = |constraint: &Constraint| {
        let locals =
            constraint.expr.terms().iter().rev().take_while(|(var, _)| var.index() >= params);
        locals.into_iter().find_map(|(var, _)| Some((*var, constraint.solved_for(*var)?)))
    };
    let mut any = false;
    while let Some((var, value)) = equation.guard.iter().find_map(definition) {
        let (guard, others) = parts(equation);
        for expr in guard.iter_mut().map(|constraint| &mut constraint.expr).chain(others) {
            expr.replace(var, &value);
        }
        any = true;
    }
    any
}

/// Leaves a minimal guard over the variables that matter, and tells whether it may be feasible.
fn project_locals(
    equation: &mut Equation,
    params: usize,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    substitute_locals(equation, params);
    loop {
        let (guard, others) = parts(equation);
        let used: BTreeSet<_> = others.flat_map(|expr| LinExpr::vars(expr)).collect();
        let keep = |var: Var| var.index() < params || used.contains(&var);
        let projection = Polyhedron::projection(guard.clone(), keep, budget)?;
        if projection.is_empty() {
            return Ok(false);
        }
        *guard = projection.into_constraints();
        if !substitute_locals(equation, params) {
            return Ok(true);
        }
    }
}

/// Numbers the locals without gaps, in the order in which the arguments mention them.
fn renumber(equation: &mut Equation, params: usize) {
    let mut locals = Vec::new();
    let mut renamed = |var: Var| {
        if var.index() < params {
            return var;
        }
        let at = locals.iter().position(|known| *known == var).unwrap_or_else(|| {
            locals.push(var);
            locals.len() - 1
        });
        Var::at(params + at)
    };
    let (guard, others) = parts(equation);
    for expr in others.chain(guard.iter_mut().map(|constraint| &mut constraint.expr)) {
        if expr.vars().any(|var| var.index() >= params) {
            *expr = expr.rename(&mut renamed);
        }
    }
    equation.vars = (params + locals.len()) as u32;
}
