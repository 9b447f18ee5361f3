//! Transitions and cost relations: the rules with PRE and POST filled in, and outputs projected out.
//!
//! Where the budget does not allow more, an equation has only the constraints that need no choice
//! of a case. That is weaker, and so sound.

use bytebound_clauses::{
    Call, Equation, Location, ProcId, Program, Relations, Role, Rule, Step, Target,
};
use bytebound_polyhedra::{Budget, Exhausted, Solver};

use crate::equation::add_equation;
use crate::flow::last_observer;
use crate::paths::{Path, covering_charges, paths};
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
                builder.add(equation, program[source].inputs.len(), equations);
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
            builder.add(equation, program[source].inputs.len(), equations);
        }
    })
}

fn target(call: &Call) -> Target {
    Target { location: call.callee, args: call.args.clone() }
}

pub(crate) struct Builder<'a> {
    pub program: &'a Program,
    pub invariants: &'a Invariants,
    pub options: &'a Options,
    pub budget: &'a Budget,
}

impl<'a> Builder<'a> {
    pub fn relations(&self, add_rule: impl Fn(ProcId, &Rule, &mut Vec<Equation>)) -> Relations {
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

    pub fn start(&self, source: ProcId, rule: &Rule) -> Premises<'a, Invariants> {
        Premises::new(self.program, self.invariants, source, rule, self.options.hints)
    }

    pub fn kept_call<'s>(&self, step: &'s Step) -> Option<&'s Call> {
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
            .capped(self.budget.remaining() / 8, |share| refutes(solver, facts, &choices, share))
    }

    pub fn add(&self, equation: Equation, params: usize, equations: &mut Vec<Equation>) {
        add_equation(equation, params, equations, self.budget);
    }

    /// An equation without calls for each path.
    pub fn unfold(
        &self,
        source: ProcId,
        premises: impl Fn() -> Premises<'a, Invariants>,
    ) -> Vec<Equation> {
        let precise = premises();
        let cases = precise.charge(self.budget).and_then(|()| {
            // A lone path needs no solver, as its projection shows whether it is feasible.
            if precise.choices.is_empty() {
                return Ok(vec![precise.certain]);
            }
            let paths = paths(precise, self.options.max_paths, self.budget)?;
            Ok(paths.into_iter().map(Path::into_case).collect())
        });
        let cases = match cases {
            Ok(cases) => cases,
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
}
