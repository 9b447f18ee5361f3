//! Each test damages one claim of a real proof, and expects the checker to name it.

use bytebound_clauses::{ProcId, Relations};
use bytebound_polyhedra::{Budget, Constraint, LinExpr, Var};

use super::Rejection;
use crate::proof::{Argument, Descent, Outcome, Pace, Reason, Refinement, Stride};
use crate::refine::{Detail, Stage};

const NEST: &str = "m(n) <- f(0, 0, n).
    f(i, j, n) <- {i < n, j < n}, f(i, j + 1, n).
    f(i, j, n) <- {i < n, j >= n}, f(i + 1, 0, n).";
const PHASES: &str = "m(a, b) <- f(a, b). f(a, b) <- {a > 0}, f(a + b, b - 1).";
const STRIDE: &str = "m(n) <- {n >= 0}, f(0, n).
    f(i, n) <- {i < 2*n}, f(i + 2, n).
    f(i, n) <- {i > 2*n}, f(i + 2, n).";
const SQUARE: &str = "m(x) <- f(x, 2). f(x, y) <- {2 <= y < x}, product z = (y) * (y), f(x, z).";
const SWAP: &str = "m(x, y) <- f(x, y). f(x, y) <- {y > 0}, f(y - 1, x).";

#[track_caller]
fn rejects(system: &str, claim: &'static str, damage: impl FnOnce(&mut Argument)) {
    let relations: Relations = system.parse().unwrap();
    let mut proof = crate::prove(&relations, &Budget::unlimited()).unwrap();
    damage(&mut proof.argument);
    assert_eq!(proof.check(&relations, &Budget::unlimited()), Err(Rejection::Unproved(claim)));
}

/// The reason for the system's only loop.
fn reason(argument: &mut Argument) -> &mut Reason {
    &mut argument.last_mut().unwrap().reason
}

fn descent(argument: &mut Argument) -> &mut Descent {
    let Reason::Descent(descent) = reason(argument) else { panic!("not a descent") };
    descent
}

fn refinement(argument: &mut Argument) -> &mut Refinement {
    match reason(argument) {
        Reason::Refine { refinement, .. } => refinement,
        Reason::Descent(descent) => refinement(&mut descent.rest),
        _ => panic!("not a refinement"),
    }
}

#[test]
fn parts() {
    rejects(NEST, "each transition is in one part", |a| drop(a.pop()));
    rejects(NEST, "each transition is in one part", |a| descent(a).rest.clear());
    rejects(NEST, "no transition follows one of a later part", |a| a.reverse());
    rejects(NEST, "no transition follows one of a later part", |a| *reason(a) = Reason::Once);
}

#[test]
fn descents() {
    let set = |function: LinExpr| {
        |a: &mut Argument| drop(descent(a).function.insert(ProcId(1), function))
    };
    rejects(NEST, "the function descends", set(Var(2) - Var(1)));
    rejects(NEST, "the function is positive", set(Var(2) - Var(0) - 1));
    rejects(NEST, "each location has a function of its parameters", set(Var(3).into()));
    rejects(NEST, "the function descends", |a| descent(a).decreasing = vec![1, 2]);
    rejects(NEST, "the function shrinks", |a| descent(a).pace = Pace::Shrinks(1));
    rejects(NEST, "the counter is positive", |a| {
        descent(a).pace = Pace::Doubles { limit: [(ProcId(1), Var(2).into())].into() }
    });
    rejects(PHASES, "the function is positive where it decreases", |a| descent(a).spent = None);
    rejects(PHASES, "each transition is in one part", |a| descent(a).spent = Some(Vec::new()));
}

#[test]
fn compositions() {
    rejects(SWAP, "each sequence of transitions is listed", |a| {
        *reason(a) = Reason::Compose { length: 2, paths: Vec::new(), rest: Vec::new() }
    });
}

#[test]
fn refinements() {
    let outcome = |outcome| |a: &mut Argument| refinement(a).cases[0].outcome = outcome;
    let taken = |guard, to| Outcome::Taken { guard, to: vec![ProcId(to)] };
    rejects(STRIDE, "each transition has a case for each version", |a| {
        drop(refinement(a).cases.pop())
    });
    rejects(STRIDE, "runs start outside the region", |a| refinement(a).region.push(ProcId(0)));
    rejects(STRIDE, "the part is refined", |a| refinement(a).region.clear());
    rejects(STRIDE, "a case is impossible", outcome(Outcome::Impossible));
    rejects(STRIDE, "a refined guard holds", outcome(taken(vec![Constraint::ge(Var(0), 1)], 1)));
    rejects(STRIDE, "a transition arrives in a version of its target", outcome(taken(vec![], 9)));
    rejects(STRIDE, "a version's strides hold", |a| {
        refinement(a).versions[0].strides.push(Stride { expr: Var(1).into(), modulus: 2.into() })
    });
    rejects(STRIDE, "a version's facts hold", |a| {
        refinement(a).versions[0].facts.push(Constraint::le(Var(0), 0))
    });
    rejects(SQUARE, "two factors agree in sign", |a| refinement(a).cases[1].lemmas[0].a = 9.into());
}

#[test]
fn refined_costs() {
    let relations: Relations = "m(n) <- f(0, n).
        f(up, n) <- {up = 0, n > 0}, spend 2, f(1, n - 1), f(0, n - 1).
        f(up, n) <- {up = 1}, spend 3."
        .parse()
        .unwrap();
    let refined = crate::refine(&relations, Detail::Tests, &Budget::unlimited()).unwrap();
    assert_eq!(refined.check(&relations, &Budget::unlimited()), Ok(()));
    let rejects = |claim, damage: fn(&mut Stage)| {
        let mut damaged = refined.clone();
        damage(&mut damaged.last);
        assert_eq!(
            damaged.check(&relations, &Budget::unlimited()),
            Err(Rejection::Unproved(claim))
        );
    };
    let copied = "each outcome is an equation";
    rejects(copied, |s| drop(s.relations.equations.pop()));
    rejects(copied, |s| s.relations.equations.iter_mut().for_each(|e| e.charges.clear()));
    rejects(copied, |s| s.relations.equations.iter_mut().for_each(|e| e.calls.truncate(1)));
    rejects(copied, |s| s.relations.equations[0].guard.push(Constraint::ge(Var(0), 1)));
    rejects("each equation has a case for each version", |s| drop(s.refinement.cases.pop()));
    rejects("a case is impossible", |s| s.refinement.cases[0].outcome = Outcome::Impossible);
    rejects("each call has a version", |s| {
        s.refinement.cases[0].outcome = Outcome::Taken { guard: Vec::new(), to: Vec::new() }
    });
    rejects("a version's facts hold", |s| {
        s.refinement.versions[0].facts.push(Constraint::le(Var(1), 0))
    });
}
