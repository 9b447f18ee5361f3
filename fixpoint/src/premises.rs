//! What holds part of the way through a rule: a conjunction, and a disjunction for each call.

use std::borrow::Cow;

use bytebound_clauses::{Call, Charge, ProcId, Product, Program, Role, Rule, Step};
use bytebound_polyhedra::{Budget, Constraint, Exhausted, Var};

/// What it costs to copy or instantiate one constraint.
pub(crate) const COPY_STEPS: u64 = 6;

/// PRE and POST, whether final or still growing.
pub(crate) trait Tables {
    fn pre_of(&self, id: ProcId) -> &[Constraint];

    /// `None` if nothing is known.
    fn post_of(&self, id: ProcId) -> Option<impl Iterator<Item = &[Constraint]>>;
}

/// Things that hold or happen together.
#[derive(Clone, Default)]
pub(crate) struct Case {
    pub constraints: Vec<Constraint>,
    pub products: Vec<Product>,
    pub charges: Vec<Charge>,
}

impl Case {
    pub fn of(constraints: Vec<Constraint>) -> Case {
        Case { constraints, ..Case::default() }
    }

    pub fn extend(&mut self, other: &Case) {
        self.constraints.extend_from_slice(&other.constraints);
        self.products.extend_from_slice(&other.products);
        self.charges.extend_from_slice(&other.charges);
    }

    fn record(&mut self, step: &Step, hints: bool) {
        match step {
            Step::Product(product) => self.products.push(product.clone()),
            Step::Spend(charge) => self.charges.push(charge.clone()),
            _ => self.constraints.extend(step.fact(hints).map(Constraint::tightened)),
        }
    }
}

pub(crate) struct Premises<'a, T> {
    program: &'a Program,
    tables: &'a T,
    hints: bool,
    /// The rule's own variables are below this. Those of the operations that it calls follow.
    pub rule_vars: u32,
    vars: u32,
    pub certain: Case,
    /// One case of each holds.
    pub choices: Vec<Vec<Case>>,
}

impl<'a, T: Tables> Premises<'a, T> {
    /// At the start of a rule of `id`.
    pub fn new(program: &'a Program, tables: &'a T, id: ProcId, rule: &Rule, hints: bool) -> Self {
        let pre = tables.pre_of(id);
        let mut constraints = Vec::with_capacity(pre.len() + rule.body.len() + 8);
        constraints.extend_from_slice(pre);
        constraints.extend(program[id].naturals().filter(|n| !pre.iter().any(|c| c.subsumes(n))));
        let (certain, vars) = (Case::of(constraints), rule.vars);
        Premises { program, tables, hints, rule_vars: vars, vars, certain, choices: Vec::new() }
    }

    /// Just after the call at step `end` has been entered, or at the end of the rule.
    pub fn up_to(mut self, rule: &Rule, end: usize) -> Self {
        rule.body[..end].iter().for_each(|step| self.pass(step));
        if let Some(Step::Call(call)) = rule.body.get(end) {
            self.enter(call);
        }
        self
    }

    pub fn charge(&self, budget: &Budget) -> Result<(), Exhausted> {
        let cases = self.choices.iter().flatten().chain([&self.certain]);
        budget.spend(COPY_STEPS * cases.map(|case| 1 + case.constraints.len() as u64).sum::<u64>())
    }

    /// Learns that the natural arguments are not negative.
    pub fn enter(&mut self, call: &Call) {
        for (input, arg) in self.program[call.callee].inputs.iter().zip(&call.args) {
            if input.natural {
                let fact = Constraint::ge(arg, 0);
                if !self.certain.constraints.iter().any(|known| known.subsumes(&fact)) {
                    self.certain.constraints.push(fact);
                }
            }
        }
    }

    /// Goes past a step. A call has then returned.
    pub fn pass(&mut self, step: &Step) {
        let Step::Call(call) = step else { return self.certain.record(step, self.hints) };
        self.enter(call);
        let cases: Vec<_> = if self.program[call.callee].role == Role::Operation {
            self.operation_cases(call)
        } else if let Some(post) = self.tables.post_of(call.callee) {
            let actual = |formal| call.actual(formal).unwrap_or_default();
            post.map(|case| Case::of(case.iter().map(|c| c.substitute(actual)).collect())).collect()
        } else {
            return;
        };
        match cases.as_slice() {
            [] => self.certain.constraints.push(Constraint::contradiction()),
            [only] => self.certain.extend(only),
            _ => self.choices.push(cases),
        }
    }

    fn operation_cases(&mut self, call: &Call) -> Vec<Case> {
        let operation = &self.program[call.callee];
        let first_local = self.vars;
        self.vars += operation.rules.iter().map(|rule| rule.vars).max().unwrap_or(0);
        let actual = |formal: Var| {
            call.actual(formal).unwrap_or_else(|| Cow::Owned(Var(first_local + formal.0).into()))
        };
        let cases = operation.rules.iter().map(|rule| {
            let mut case = Case::default();
            for step in rule.body.iter().filter(|step| self.hints || !matches!(step, Step::Hint(_)))
            {
                if let Some(fact) = step.fact(true) {
                    let mut fact = fact.substitute(actual);
                    fact.tighten();
                    case.constraints.push(fact);
                    continue;
                }
                let mut step = step.clone();
                step.exprs_mut().for_each(|expr| *expr = expr.substitute(actual));
                case.record(&step, self.hints);
            }
            case
        });
        cases.filter(|case| case.constraints.iter().all(|c| c.truth() != Some(false))).collect()
    }
}
