//! The dearest run of some relations on an input, by trying them all.

use std::collections::BTreeMap;

use bytebound_clauses::{Charge, Equation, ProcId, Relations};
use bytebound_cost::Bound;
use bytebound_polyhedra::{Int, LinExpr, Var};

/// The summaries that tests may charge: a formula, and a cost that it bounds.
type Summary = (&'static str, fn(i64) -> i64);
pub const SUMMARIES: [Summary; 3] =
    [("a", |a| a), ("a^2", |a| a * a), ("log2(a)", |a| i64::from(a.max(1).ilog2()))];

pub fn summaries() -> [Bound; 3] {
    SUMMARIES.map(|(text, _)| Bound::parse(text, |_| Some(Var(0))).unwrap())
}

/// A run may stop anywhere, so cutting one short, or missing a choice, only understates the cost.
pub struct Runs<'a> {
    relations: &'a Relations,
    dearest: BTreeMap<(ProcId, Vec<i64>), i64>,
}

fn value(expr: &LinExpr, values: &[i64]) -> i64 {
    expr.evaluate(|var| values[var.index()].into()).to_i64().unwrap()
}

impl Runs<'_> {
    pub fn new(relations: &Relations) -> Runs<'_> {
        Runs { relations, dearest: BTreeMap::new() }
    }

    pub fn dearest(&mut self, input: &[i64]) -> Int {
        self.starting_at(self.relations.entry, input.to_vec(), 0).into()
    }

    fn starting_at(&mut self, location: ProcId, state: Vec<i64>, depth: usize) -> i64 {
        let key = (location, state);
        if let Some(known) = self.dearest.get(&key) {
            return *known;
        }
        if depth > 400 || self.dearest.len() > 5000 || key.1.iter().any(|value| value.abs() > 500) {
            return 0;
        }
        self.dearest.insert(key.clone(), 0);
        let mut dearest = 0;
        for equation in self.relations.equations.iter().filter(|e| e.source == location) {
            for values in applications(equation, &key.1) {
                let charged = |charge: &Charge| match charge {
                    Charge::Units(units) => *units as i64,
                    Charge::Summary(id, args) => {
                        SUMMARIES[id.0 as usize].1(value(&args[0], &values).max(0))
                    }
                };
                let mut cost: i64 = equation.charges.iter().map(charged).sum();
                for call in &equation.calls {
                    let next = call.args.iter().map(|arg| value(arg, &values)).collect();
                    cost = cost.saturating_add(self.starting_at(call.location, next, depth + 1));
                }
                dearest = dearest.max(cost);
            }
        }
        self.dearest.insert(key, dearest);
        dearest
    }
}

/// Values for all variables of an equation that meet its guard. Its own are small, or products.
fn applications(equation: &Equation, state: &[i64]) -> Vec<Vec<i64>> {
    let mut all = vec![state.to_vec()];
    for own in (state.len()..equation.vars as usize).map(Var::at) {
        let product = equation.products.iter().find(|product| product.result == own.into());
        let extended = |known: &Vec<i64>| {
            let fixed =
                product.map(|product| value(&product.left, known) * value(&product.right, known));
            let choices = fixed.map_or(-4..=12, |fixed| fixed..=fixed);
            choices.map(|choice| [&known[..], &[choice]].concat()).collect::<Vec<_>>()
        };
        all = all.iter().flat_map(extended).collect();
    }
    all.retain(|values| {
        equation.guard.iter().all(|c| c.holds_at(|var| values[var.index()].into()))
    });
    all
}
