//! Linear programs whose unknowns are the coefficients of linear functions.
//!
//! By Farkas' lemma, a satisfiable guard entails `f >= 0` over the rationals exactly when `f` is a
//! non-negative combination of the guard's constraints, plus a non-negative constant. That is linear
//! in the coefficients of `f`. It is sound for any guard, but an unsatisfiable one may be asked for
//! more than is needed, so drop those first.

use std::collections::BTreeMap;
use std::ops::{Add, Mul, Sub};

use bytebound_polyhedra::{Budget, Constraint, Exhausted, Int, LinExpr, Rational, Solver, Var};

/// A linear function of program variables, whose coefficients are linear in the unknowns.
#[derive(Clone, Debug, Default)]
pub struct Template {
    coefficients: BTreeMap<Var, LinExpr>,
    constant: LinExpr,
}

impl Template {
    /// A function that is known.
    pub fn known(function: &LinExpr) -> Template {
        Template::scaled(&LinExpr::from(1), function)
    }

    /// `factor * function`, where `factor` is over the unknowns and `function` is known.
    pub fn scaled(factor: &LinExpr, function: &LinExpr) -> Template {
        let mut template = Template::default();
        template.add_product(factor, function);
        template
    }

    /// A constant function, whose value is an expression over the unknowns.
    pub fn level(constant: impl Into<LinExpr>) -> Template {
        Template { coefficients: BTreeMap::new(), constant: constant.into() }
    }

    /// The function applied to a call's arguments, of which there is one for each of its variables.
    pub fn at(&self, args: &[LinExpr]) -> Template {
        let mut applied = Template::level(&self.constant);
        for (var, coefficient) in &self.coefficients {
            applied.add_product(coefficient, &args[var.index()]);
        }
        applied
    }

    /// Each variable's coefficient, over the unknowns.
    pub fn coefficients(&self) -> impl Iterator<Item = (Var, &LinExpr)> {
        self.coefficients.iter().map(|(var, coefficient)| (*var, coefficient))
    }

    /// The constant term, over the unknowns.
    pub fn constant(&self) -> &LinExpr {
        &self.constant
    }

    fn add_product(&mut self, factor: &LinExpr, function: &LinExpr) {
        for (var, coefficient) in function.terms() {
            self.coefficients.entry(*var).or_default().add_scaled(factor, coefficient);
        }
        self.constant.add_scaled(factor, function.constant());
    }

    fn plus(mut self, other: &Template, factor: &Int) -> Template {
        for (var, coefficient) in &other.coefficients {
            self.coefficients.entry(*var).or_default().add_scaled(coefficient, factor);
        }
        self.constant.add_scaled(&other.constant, factor);
        self
    }
}

impl Add<&Template> for Template {
    type Output = Template;

    fn add(self, other: &Template) -> Template {
        self.plus(other, &Int::ONE)
    }
}

impl Sub<&Template> for Template {
    type Output = Template;

    fn sub(self, other: &Template) -> Template {
        self.plus(other, &Int::from(-1))
    }
}

impl Mul<&Int> for &Template {
    type Output = Template;

    fn mul(self, factor: &Int) -> Template {
        Template::default().plus(self, factor)
    }
}

/// A linear program over rational unknowns. Clone it after [`Farkas::solve`] to try several further
/// requirements without solving the common ones again.
#[derive(Clone, Debug, Default)]
pub struct Farkas {
    solver: Solver,
    pending: Vec<Constraint>,
    unknowns: usize,
}

impl Farkas {
    /// A new unknown of any sign.
    pub fn unknown(&mut self) -> Var {
        self.unknowns += 1;
        Var::at(self.unknowns - 1)
    }

    /// A new unknown that is not negative.
    pub fn non_negative(&mut self) -> Var {
        let unknown = self.unknown();
        self.constrain(Constraint::ge(unknown, 0));
        unknown
    }

    /// A function of `vars` whose coefficients and constant are new unknowns.
    pub fn template(&mut self, vars: impl IntoIterator<Item = Var>) -> Template {
        let coefficients = vars.into_iter().map(|var| (var, self.unknown().into())).collect();
        Template { coefficients, constant: self.unknown().into() }
    }

    /// Adds a constraint over the unknowns.
    pub fn constrain(&mut self, constraint: Constraint) {
        self.pending.push(constraint);
    }

    /// Requires that `function >= 0` wherever `guard` holds.
    pub fn require(&mut self, guard: &[Constraint], mut function: Template) {
        for Constraint { expr, is_equality } in guard {
            let multiplier = if *is_equality { self.unknown() } else { self.non_negative() };
            function.add_product(&-multiplier, expr);
        }
        let cancelled = function.coefficients.into_values();
        self.pending.extend(cancelled.map(|expr| Constraint { expr, is_equality: true }));
        self.constrain(Constraint::ge(function.constant, 0));
    }

    /// Whether all that was required can be met. If so, [`Farkas::value`] reads a solution.
    pub fn solve(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        self.solver.add_all(&std::mem::take(&mut self.pending), budget)
    }

    /// The least value of `objective`, or `None` if there is no solution or no least value. Later
    /// objectives are minimised among the solutions that reach it.
    pub fn minimize(
        &mut self,
        objective: &LinExpr,
        budget: &Budget,
    ) -> Result<Option<Rational>, Exhausted> {
        self.solve(budget)?;
        let least = self.solver.minimize(objective, budget)?;
        if let Some(least) = &least {
            let scaled = objective * least.denominator().clone();
            self.constrain(Constraint::le(scaled, least.numerator().clone()));
        }
        Ok(least)
    }

    /// An objective whose least value is the sum of the absolute values of `terms`.
    pub fn magnitude<'a>(&mut self, terms: impl IntoIterator<Item = &'a LinExpr>) -> LinExpr {
        let mut sum = LinExpr::default();
        for term in terms {
            let above = self.non_negative();
            self.constrain(Constraint::ge(above + term, 0));
            sum = sum + term + above * 2;
        }
        sum
    }

    /// Moves to a solution where `templates` have small coefficients and no huge constant, and tells
    /// whether there is one.
    pub fn minimize_size<'a>(
        &mut self,
        templates: impl IntoIterator<Item = &'a Template> + Clone,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        /// One more variable is as bad as this much in the constant.
        const SLOPE_WEIGHT: i64 = 4096;
        if !self.solve(budget)? {
            return Ok(false);
        }
        let slopes = templates.clone().into_iter().flat_map(|t| t.coefficients.values());
        let slopes = self.magnitude(slopes);
        let constants = self.magnitude(templates.into_iter().map(Template::constant));
        Ok(self.minimize(&(slopes * SLOPE_WEIGHT + constants), budget)?.is_some())
    }

    /// The value of an expression over the unknowns, in the solution that was last found.
    pub fn value(&self, expr: &LinExpr) -> Rational {
        let terms = expr.terms().iter();
        terms.fold(expr.constant().clone().into(), |sum, (unknown, factor)| {
            sum + self.solver.value(*unknown) * Rational::from(factor.clone())
        })
    }

    /// The templates in the solution that was last found, as numerators over one positive denominator.
    pub fn functions<'a>(
        &self,
        templates: impl IntoIterator<Item = &'a Template> + Clone,
    ) -> (Vec<LinExpr>, Int) {
        let parts = (templates.clone().into_iter())
            .flat_map(|template| template.coefficients.values().chain([&template.constant]));
        let denominator = parts.fold(Int::ONE, |lcm, part| lcm.lcm(self.value(part).denominator()));
        let whole = |part| (self.value(part) * Rational::from(denominator.clone())).floor();
        let numerators = templates.into_iter().map(|template| {
            let mut function = LinExpr::from(whole(&template.constant));
            for (var, coefficient) in template.coefficients() {
                function.add_term(var, whole(coefficient));
            }
            function
        });
        (numerators.collect(), denominator.clone())
    }
}
