//! Finds the least amortized costs, and the factors of a potential that goes with them.
//!
//! On each piece of each case, `cost + growth of the potential <= amortized cost` must hold. That is
//! linear in the unknowns at any one point. So unknowns are found for the points seen so far, and
//! each piece is searched for a point that refutes them, until none has one. That last search is an
//! exact check, whatever came before it.

use bytebound_clauses::PlaceId;
use bytebound_polyhedra::{Budget, Constraint, Exhausted, LinExpr, Rational, Solver, Var};

use super::pieces::{Piece, Wanted, pieces_of, scaled_sum, unknown};
use super::{Case, Layout};
use crate::Piecewise;

const MOST_ROUNDS: usize = 200;

/// What an operation is to cost.
#[derive(Clone, Debug, PartialEq)]
pub enum Price {
    /// A constant, which may have a limit.
    Constant(Option<Rational>),
    /// At most this, over the sizes on entry and the inputs.
    Within(Piecewise),
    /// A constant, unless that gets in the way of the operations before it.
    ConstantIfPossible,
}

#[derive(Clone)]
pub struct Demand<'d> {
    pub layout: Layout,
    pub cases: &'d [Case],
    pub is_constructor: bool,
    pub price: Price,
}

/// The potentials to choose from.
#[derive(Clone, Copy)]
pub enum Template<'t> {
    /// Any factors for these expressions.
    Terms(&'t [LinExpr]),
    Stated(&'t Piecewise),
    MultipleOf(&'t Piecewise),
}

pub struct Found {
    pub potential: Piecewise,
    /// For each demand, whether it is met.
    pub is_met: Vec<bool>,
}

/// The demand on which the potential ran out.
#[derive(Clone, Debug)]
pub struct Shortfall {
    pub demand: usize,
    pub place: Option<PlaceId>,
}

/// On each piece, the cost and the values times their factors add up to at most 0.
struct Claim {
    pieces: Vec<Piece>,
    cost: LinExpr,
    factors: Vec<Factor>,
    /// The unknown that is taken off as a constant, if any, and the number that is.
    constant: Factor,
}

/// A number, times an unknown if there is one.
type Factor = (Rational, Option<usize>);

/// The unknowns are never negative.
#[derive(Clone, Default)]
struct Search {
    unknowns: usize,
    learnt: Vec<Constraint>,
    /// To be made least, in this order.
    goals: Vec<LinExpr>,
}

impl Search {
    fn unknown(&mut self) -> usize {
        self.unknowns += 1;
        self.unknowns - 1
    }

    fn guess(&self, budget: &Budget) -> Result<Option<Vec<Rational>>, Exhausted> {
        let naturals = (0..self.unknowns).map(|at| Constraint::ge(unknown(at), 0));
        let all: Vec<Constraint> = naturals.chain(self.learnt.iter().cloned()).collect();
        let Some(mut solver) = Solver::new(&all, budget)? else { return Ok(None) };
        for goal in &self.goals {
            let least = solver.minimize(goal, budget)?.ok_or(Exhausted)?;
            let stays =
                Constraint::le(goal * least.denominator().clone(), least.numerator().clone());
            solver.add(&stays, budget)?;
        }
        Ok(Some((0..self.unknowns).map(|at| solver.value(Var::at(at))).collect()))
    }

    fn solve(
        &mut self,
        claims: &[(usize, Claim)],
        budget: &Budget,
    ) -> Result<Result<Vec<Rational>, Shortfall>, Exhausted> {
        let mut blamed = Shortfall { demand: 0, place: None };
        for _ in 0..MOST_ROUNDS {
            let Some(values) = self.guess(budget)? else { return Ok(Err(blamed)) };
            let known = self.learnt.len();
            for (demand, claim) in claims {
                for piece in &claim.pieces {
                    let Some(lesson) = claim.lesson(piece, &values, budget)? else { continue };
                    if piece.place.is_some() || blamed.place.is_none() {
                        blamed = Shortfall { demand: *demand, place: piece.place };
                    }
                    self.learnt
                        .extend(Some(lesson).filter(|own| !self.learnt[known..].contains(own)));
                }
            }
            if self.learnt.len() == known {
                return Ok(Ok(values));
            }
        }
        Err(Exhausted)
    }
}

fn value_of((number, unknown): &Factor, values: &[Rational]) -> Rational {
    unknown.map_or_else(|| number.clone(), |at| number * &values[at])
}

impl Claim {
    /// A constraint on the unknowns that `values` break, if the claim fails on this piece.
    fn lesson(
        &self,
        piece: &Piece,
        values: &[Rational],
        budget: &Budget,
    ) -> Result<Option<Constraint>, Exhausted> {
        let (plain, minus_one): (Factor, LinExpr) = ((Rational::ONE, None), (-1).into());
        let own = [(&plain, &self.cost), (&self.constant, &minus_one)];
        let terms = self.factors.iter().zip(&piece.values).chain(own);
        let excess =
            scaled_sum(terms.clone().map(|(factor, expr)| (value_of(factor, values), expr)));
        let Some(at) = piece.counterexample(&excess, budget)? else { return Ok(None) };
        let term = |((number, own), expr): (&Factor, &LinExpr)| {
            (number * &at.value(expr), own.map_or_else(|| 1.into(), unknown))
        };
        let terms: Vec<(Rational, LinExpr)> = terms.map(term).collect();
        let sum = scaled_sum(terms.iter().map(|(number, expr)| (number.clone(), expr)));
        Ok(Some(Constraint::le(sum, 0)))
    }

    /// `potential` and `price` are terms `factor * nat(e)`.
    fn new(
        demand: &Demand,
        potential: &[(Factor, LinExpr)],
        price: &[(Factor, LinExpr)],
        constant: Factor,
        budget: &Budget,
    ) -> Result<Claim, Exhausted> {
        let is_new = demand.is_constructor;
        let growths = potential.iter().map(|(_, expr)| Wanted::Growth { expr, is_new });
        let wanted: Vec<_> =
            growths.chain(price.iter().map(|(_, expr)| Wanted::Before(expr))).collect();
        let paid = price.iter().map(|((number, own), _)| (-number, *own));
        Ok(Claim {
            pieces: pieces_of(demand.layout, demand.cases, &wanted, budget)?,
            cost: demand.layout.cost().into(),
            factors: potential.iter().map(|(factor, _)| factor.clone()).chain(paid).collect(),
            constant,
        })
    }
}

fn fixed(terms: &[(Rational, LinExpr)], times: Option<usize>) -> Vec<(Factor, LinExpr)> {
    terms.iter().map(|(factor, expr)| ((factor.clone(), times), expr.clone())).collect()
}

fn solved(terms: &[(Factor, LinExpr)], values: &[Rational]) -> Vec<(Rational, LinExpr)> {
    let terms = terms.iter().map(|(factor, expr)| (value_of(factor, values), expr.clone()));
    terms.filter(|(factor, _)| !factor.is_zero()).collect()
}

/// A potential that meets the demands at the least sum of their constants.
pub fn find_potential(
    demands: &[Demand],
    template: Template,
    budget: &Budget,
) -> Result<Result<Found, Shortfall>, Exhausted> {
    let mut search = Search::default();
    let potential = match template {
        Template::Terms(all) => {
            all.iter().map(|expr| ((Rational::ONE, Some(search.unknown())), expr.clone())).collect()
        }
        Template::Stated(own) => fixed(&own.terms, None),
        Template::MultipleOf(own) => fixed(&own.terms, Some(search.unknown())),
    };
    let factors = (0..search.unknowns).fold(LinExpr::from(0), |sum, at| sum + unknown(at));
    search.goals = vec![0.into(), 0.into(), factors];
    let add = |search: &mut Search, at: usize| {
        let (demand, goal) =
            (&demands[at], usize::from(demands[at].price == Price::ConstantIfPossible));
        if let Price::Within(limit) = &demand.price {
            let (price, constant) = (fixed(&limit.terms, None), (limit.constant.clone(), None));
            return Ok((at, Claim::new(demand, &potential, &price, constant, budget)?));
        }
        let constant = search.unknown();
        search.goals[goal].add_term(Var::at(constant), 1.into());
        if let Price::Constant(Some(most)) = &demand.price {
            let scaled = unknown(constant) * most.denominator().clone();
            search.learnt.push(Constraint::le(scaled, most.numerator().clone()));
        }
        Ok((at, Claim::new(demand, &potential, &[], (Rational::ONE, Some(constant)), budget)?))
    };
    let (optional, firm): (Vec<usize>, Vec<usize>) =
        (0..demands.len()).partition(|at| demands[*at].price == Price::ConstantIfPossible);
    let claims = firm.into_iter().map(|at| add(&mut search, at));
    let mut claims = claims.collect::<Result<Vec<_>, Exhausted>>()?;
    let mut values = match search.solve(&claims, budget)? {
        Ok(values) => values,
        Err(shortfall) => return Ok(Err(shortfall)),
    };
    for at in optional {
        let mut wider = search.clone();
        let Ok(claim) = add(&mut wider, at) else { break };
        claims.push(claim);
        match wider.solve(&claims, budget) {
            Ok(Ok(found)) => (search, values) = (wider, found),
            _ => _ = claims.pop(),
        }
    }
    let is_met = (0..demands.len()).map(|at| claims.iter().any(|(own, _)| *own == at)).collect();
    let potential = Piecewise { constant: Rational::ZERO, terms: solved(&potential, &values) };
    Ok(Ok(Found { potential, is_met }))
}

/// The least amortized cost of one operation under a potential, over the sizes on entry and the
/// inputs. Without `counts_work`, it limits only what the operation adds to the potential. The
/// object's sizes are the last resort, and a constant the first.
pub fn least_cost(
    demand: &Demand,
    potential: &Piecewise,
    counts_work: bool,
    budget: &Budget,
) -> Result<Option<Piecewise>, Exhausted> {
    let Layout { sizes, inputs } = demand.layout;
    let is_read = |at: &usize| {
        let all = demand.cases.iter().flat_map(|case| &case.constraints);
        all.into_iter().any(|one| one.expr.coefficient(Var::at(*at)).is_some())
    };
    let own: Vec<usize> = (0..sizes).filter(|at| !demand.is_constructor && is_read(at)).collect();
    let given: Vec<usize> = (sizes..sizes + inputs).filter(is_read).collect();
    let mut choices = vec![Vec::new(), given.clone(), [own, given].concat()];
    choices.dedup();
    for read in choices {
        let mut search = Search { goals: vec![0.into(); 3], ..Search::default() };
        let mut price = Vec::new();
        for at in read {
            let factor = search.unknown();
            search.goals[usize::from(at >= sizes)].add_term(Var::at(factor), 1.into());
            price.push(((Rational::ONE, Some(factor)), unknown(at)));
        }
        let constant = search.unknown();
        search.goals[2] = unknown(constant);
        let terms = fixed(&potential.terms, None);
        let mut claim =
            Claim::new(demand, &terms, &price, (Rational::ONE, Some(constant)), budget)?;
        if !counts_work {
            claim.cost = 0.into();
        }
        if let Ok(values) = search.solve(&[(0, claim)], budget)? {
            let constant = values[constant].clone();
            return Ok(Some(Piecewise { constant, terms: solved(&price, &values) }));
        }
    }
    Ok(None)
}
