//! Proves the program's checks from PRE, the earlier steps and the hints among them.
//!
//! These premises hold whenever a run reaches the check, so a claim that they entail in every case
//! of the calls before it never fails. A product is known only by its linear consequences, and a
//! check that runs out of steps stays unproved.

use std::collections::BTreeSet;

use bytebound_clauses::{CheckId, ProcId, Product, Program, Rule, Step};
use bytebound_polyhedra::{Budget, Constraint, Exhausted, Int, LinExpr, Solver};

use crate::Invariants;
use crate::premises::{COPY_STEPS, Case, Premises};
use crate::refute::{failures, refutes};

/// For one check, so that a hard one leaves steps for the others.
const CHECK_STEPS: u64 = 300_000;

/// The ids of which some check may fail. Those that the budget does not reach are among them.
pub fn unproved_checks(
    program: &Program,
    invariants: &Invariants,
    budget: &Budget,
) -> BTreeSet<CheckId> {
    let mut unproved = BTreeSet::new();
    for id in program.ids().filter(|id| !invariants.pre(*id).is_empty()) {
        for rule in &program[id].rules {
            if check_rule(program, invariants, id, rule, &mut unproved, budget).is_err() {
                unproved.extend(rule.body.iter().filter_map(Step::check_id));
            }
        }
    }
    unproved
}

fn check_rule(
    program: &Program,
    invariants: &Invariants,
    id: ProcId,
    rule: &Rule,
    unproved: &mut BTreeSet<CheckId>,
    budget: &Budget,
) -> Result<(), Exhausted> {
    let is_open = |step: &Step, unproved: &BTreeSet<_>| {
        step.check_id().is_some_and(|id| !unproved.contains(&id))
    };
    let Some(last) = rule.body.iter().rposition(|step| is_open(step, unproved)) else {
        return Ok(());
    };
    let mut premises = Premises::new(program, invariants, id, rule, true);
    let (mut solver, mut added) = (Solver::default(), 0);
    for step in &rule.body[..=last] {
        premises.pass(step);
        if !is_open(step, unproved) {
            continue;
        }
        let Case { constraints: facts, products, .. } = &premises.certain;
        if !solver.add_all(&facts[added..], budget)? {
            break;
        }
        added = facts.len();
        let choices: Vec<_> = premises.choices.iter().map(Vec::as_slice).collect();
        let proof = |share: &Budget| proves(step, &mut solver, facts, products, choices, share);
        if budget.capped(CHECK_STEPS, proof) != Ok(true) {
            unproved.extend(step.check_id());
        }
    }
    premises.charge(budget)
}

fn proves(
    check: &Step,
    solver: &mut Solver,
    facts: &[Constraint],
    products: &[Product],
    choices: Vec<&[Case]>,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    if holds_directly(check, solver, budget)? {
        return Ok(true);
    }
    let mut solver = solver.clone();
    for product in products {
        if !solver.add_all(&envelope(product, &mut solver.clone(), budget)?, budget)? {
            return Ok(true);
        }
    }
    if let Step::Check(_, claim) = check {
        let goal = failures([claim.clone()].into_iter());
        return refutes(solver, facts, &[&[goal.as_slice()], choices.as_slice()].concat(), budget);
    }
    // The latest call is the likeliest to have made a factor, so it is split first.
    let mut open = vec![(solver, choices.as_slice())];
    while let Some((mut solver, choices)) = open.pop() {
        if holds_directly(check, &mut solver, budget)? {
            continue;
        }
        let Some((latest, earlier)) = choices.split_last() else { return Ok(false) };
        for case in *latest {
            budget.spend(COPY_STEPS * facts.len() as u64)?;
            let mut branch = solver.clone();
            if branch.add_all(&case.constraints, budget)? {
                open.push((branch, earlier));
            }
        }
    }
    Ok(true)
}

fn holds_directly(check: &Step, solver: &mut Solver, budget: &Budget) -> Result<bool, Exhausted> {
    let (left, right, least, greatest) = match check {
        Step::Check(_, claim) => return solver.entails(claim, budget),
        Step::CheckProduct { left, right, least, greatest, .. } => (left, right, least, greatest),
        _ => return Ok(true),
    };
    // A product lies between its values at the two ends of one factor's range.
    for (bounded, other) in [(left, right), (right, left)] {
        let [Some(low), Some(high)] = range(bounded, solver, budget)? else { continue };
        let mut holds = true;
        for end in [other * low, other * high] {
            holds = holds
                && solver.entails(&Constraint::ge(&end, least), budget)?
                && solver.entails(&Constraint::le(end, greatest), budget)?;
        }
        if holds {
            return Ok(true);
        }
    }
    Ok(false)
}

fn range(
    expr: &LinExpr,
    solver: &mut Solver,
    budget: &Budget,
) -> Result<[Option<Int>; 2], Exhausted> {
    let least = solver.minimize(expr, budget)?.map(|least| least.ceil());
    Ok([least, solver.maximize(expr, budget)?.map(|greatest| greatest.floor())])
}

/// Linear consequences of a product: its sign around each corner of the factors' ranges, and that a
/// bounded square has a bounded root.
fn envelope(
    product: &Product,
    solver: &mut Solver,
    budget: &Budget,
) -> Result<Vec<Constraint>, Exhausted> {
    let Product { result, left, right } = product;
    let mut facts = Vec::new();
    let right_ends = range(right, solver, budget)?;
    for (a, a_sign) in range(left, solver, budget)?.into_iter().zip([1, -1]) {
        for (b, b_sign) in right_ends.iter().zip([1, -1]) {
            let (Some(a), Some(b)) = (&a, b) else { continue };
            facts.push(Constraint::ge(product.around(a, b) * (a_sign * b_sign), 0));
        }
    }
    if left == right {
        facts.extend([Constraint::ge(result, left), Constraint::ge(result, -left)]);
        if let Some(square) = solver.maximize(result, budget)? {
            let root = Int::from(square.floor().max(Int::ZERO).to_big().sqrt());
            facts.extend([Constraint::le(left, root.clone()), Constraint::ge(left, -&root)]);
        }
    }
    Ok(facts)
}
