//! Splits the cases of an operation until each `nat(..)` is linear on them, and finds where a claim
//! about them fails.

use bytebound_clauses::PlaceId;
use bytebound_polyhedra::{Budget, Constraint, Exhausted, Int, LinExpr, Rational, Solver, Var};

use super::{Case, Layout};

/// A convex part of a case.
#[derive(Clone)]
pub(super) struct Piece {
    pub constraints: Vec<Constraint>,
    /// The value of each expression that was asked for.
    pub values: Vec<LinExpr>,
    pub place: Option<PlaceId>,
}

/// What a piece is to give the value of.
pub(super) enum Wanted<'w> {
    /// `nat(e)` on entry.
    Before(&'w LinExpr),
    /// How much `nat(e)` grows. It is 0 before a constructor, and after a call that has not ended.
    Growth { expr: &'w LinExpr, is_new: bool },
}

pub(super) fn pieces_of(
    layout: Layout,
    cases: &[Case],
    wanted: &[Wanted],
    budget: &Budget,
) -> Result<Vec<Piece>, Exhausted> {
    let mut all = Vec::new();
    for case in cases {
        let Some(mut whole) = Solver::new(&case.modest(), budget)? else { continue };
        let mut pieces =
            vec![Piece { constraints: case.modest(), values: Vec::new(), place: case.place }];
        for own in wanted {
            let (added, taken) = match *own {
                Wanted::Before(expr) => (Some(expr.clone()), None),
                Wanted::Growth { expr, is_new } => {
                    (case.ends.then(|| layout.after(expr)), (!is_new).then(|| expr.clone()))
                }
            };
            pieces.iter_mut().for_each(|piece| piece.values.push(0.into()));
            if let (Some(added), Some(taken)) = (&added, &taken)
                && whole.entails(&Constraint::eq(added, taken), budget)?
            {
                continue;
            }
            for (expr, sign) in [(added, 1), (taken, -1)] {
                let Some(expr) = expr else { continue };
                pieces = by_sign(pieces, &expr, sign, budget)?;
            }
        }
        all.extend(pieces);
    }
    Ok(all)
}

/// Adds `sign * nat(expr)` to the last value of each piece.
fn by_sign(
    pieces: Vec<Piece>,
    expr: &LinExpr,
    sign: i64,
    budget: &Budget,
) -> Result<Vec<Piece>, Exhausted> {
    let (positive, negative) = (Constraint::ge(expr, 0), Constraint::le(expr, 0));
    let mut split = Vec::new();
    for mut piece in pieces {
        let Some(mut solver) = Solver::new(&piece.constraints, budget)? else { continue };
        if solver.entails(&negative, budget)? {
            piece.constraints.push(negative.clone());
            split.push(piece);
            continue;
        }
        if !solver.entails(&positive, budget)? {
            let mut below = piece.clone();
            below.constraints.push(Constraint::lt(expr, 0).tightened());
            split.push(below);
        }
        piece.constraints.push(positive.tightened());
        piece.values.last_mut().into_iter().for_each(|last| last.add_scaled(expr, &sign.into()));
        split.push(piece);
    }
    Ok(split)
}

/// A point of a piece, or with `is_ray` a direction in which the piece has no end.
pub(super) struct Counterexample {
    solver: Solver,
    is_ray: bool,
}

impl Counterexample {
    pub(super) fn value(&self, expr: &LinExpr) -> Rational {
        self.solver.evaluate(&if self.is_ray { homogeneous(expr) } else { expr.clone() })
    }
}

impl Piece {
    /// Where `excess` is above 0, if anywhere.
    pub(super) fn counterexample(
        &self,
        excess: &LinExpr,
        budget: &Budget,
    ) -> Result<Option<Counterexample>, Exhausted> {
        let Some(mut solver) = Solver::new(&self.constraints, budget)? else { return Ok(None) };
        if let Some(most) = solver.maximize(excess, budget)? {
            return Ok((most.signum() > 0).then_some(Counterexample { solver, is_ray: false }));
        }
        let direction = |one: &Constraint| Constraint { expr: homogeneous(&one.expr), ..*one };
        let mut cone: Vec<Constraint> = self.constraints.iter().map(direction).collect();
        cone.push(Constraint::eq(homogeneous(excess), 1));
        let solver = Solver::new(&cone, budget)?.ok_or(Exhausted)?;
        Ok(Some(Counterexample { solver, is_ray: true }))
    }
}

fn homogeneous(expr: &LinExpr) -> LinExpr {
    expr - LinExpr::from(expr.constant().clone())
}

/// A positive multiple of the sum of these products.
pub(super) fn scaled_sum<'e>(
    terms: impl Iterator<Item = (Rational, &'e LinExpr)> + Clone,
) -> LinExpr {
    let scale = terms.clone().fold(Int::ONE, |scale, (own, _)| scale.lcm(own.denominator()));
    let mut sum = LinExpr::from(0);
    for (factor, expr) in terms {
        sum.add_scaled(expr, &(factor.numerator() * &scale.div_floor(factor.denominator())));
    }
    sum
}

pub(super) fn unknown(at: usize) -> LinExpr {
    Var::at(at).into()
}
