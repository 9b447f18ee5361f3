//! Linear programs whose unknowns are the coefficients of linear functions.
//!
//! By Farkas' lemma, a satisfiable guard entails `f >= 0` over the rationals exactly when `f` is a
//! non-negative combination of the guard's constraints, plus a non-negative constant. That is linear
//! in the coefficients of `f`. It is sound for any guard, but an unsatisfiable one may be asked for
//! more than is needed, so drop those first.

use std::collections::BTreeMap;
use std::ops::{Add, Mul, Sub};

use bytebound_polyhedra::{Budget, Constraint, Exhausted, Int, LinExpr, Rational, Solver, Var};
use rustc_hash::FxHashSet;

use crate::system::is_modest;

/// A linear function of program variables, whose coefficients are linear in the unknowns.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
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

    /// The constraints of a satisfiable guard that can have a part in bounding the function.
    fn support<'a>(&self, guard: &'a [Constraint]) -> Vec<&'a Constraint> {
        let vars =
            guard.iter().filter_map(|c| c.expr.vars().last()).max().map_or(0, |v| v.index() + 1);
        let mut is_tied = vec![false; vars];
        for (var, _) in self.coefficients().filter(|(_, k)| **k != LinExpr::default()) {
            is_tied.get_mut(var.index()).into_iter().for_each(|tied| *tied = true);
        }
        // By variable, the constraints that can add a negative and a positive multiple of it.
        let mut counts = vec![[0; 2]; vars];
        let tally = |counts: &mut [[i32; 2]], c: &Constraint, change: i32| {
            for (var, k) in c.expr.terms() {
                counts[var.index()][usize::from(k.signum() > 0)] += change;
                counts[var.index()][usize::from(k.signum() < 0)] +=
                    change * i32::from(c.is_equality);
            }
        };
        guard.iter().for_each(|c| tally(&mut counts, c, 1));

        // A constraint is of no use if it brings in a variable that no other can cancel.
        let mut usable: Vec<_> = guard.iter().collect();
        let mut before = usize::MAX;
        while std::mem::replace(&mut before, usable.len()) > usable.len() {
            usable.retain(|c| {
                let is_useless = c.expr.terms().iter().any(|(var, k)| {
                    let [same, opposite] = [k.signum() > 0, k.signum() < 0]
                        .map(|side| counts[var.index()][usize::from(side)]);
                    !is_tied[var.index()]
                        && if c.is_equality { same + opposite == 2 } else { opposite == 0 }
                });
                if is_useless {
                    tally(&mut counts, c, -1);
                }
                !is_useless
            });
        }

        // Nor if no chain of constraints ties it to the function.
        let mut support = Vec::with_capacity(usable.len());
        let mut before = usize::MAX;
        while std::mem::replace(&mut before, usable.len()) > usable.len() {
            support.extend(usable.extract_if(.., |c| {
                let is_linked = c.expr.vars().any(|var| is_tied[var.index()]);
                c.expr.vars().for_each(|var| is_tied[var.index()] |= is_linked);
                is_linked
            }));
        }
        support
    }

    /// Adds `factor * function`, as in [`Template::scaled`].
    pub fn add_product(&mut self, factor: &LinExpr, function: &LinExpr) {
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
        if constraint.truth() != Some(true) {
            self.pending.push(constraint);
        }
    }

    /// Requires that `function >= 0` wherever `guard` holds.
    pub fn require(&mut self, guard: &[Constraint], function: Template) {
        self.combine(&function.support(guard), function);
    }

    /// As [`Farkas::require`] for each. Those that come to the same are stated once.
    pub fn require_all<'a>(&mut self, claims: impl Iterator<Item = (&'a [Constraint], Template)>) {
        let mut stated = FxHashSet::default();
        for (guard, function) in claims {
            let support = function.support(guard);
            if stated.insert((support.clone(), function.clone())) {
                self.combine(&support, function);
            }
        }
    }

    /// A constraint that is the last to mention a variable must cancel what is left of it. That
    /// fixes its multiplier, and saves an unknown and an equality.
    fn combine(&mut self, guard: &[&Constraint], mut function: Template) {
        let mut order = guard.to_vec();
        order.sort_by_key(|c| {
            (c.expr.terms().len() == 1, is_modest(c.expr.constant()), c.is_equality)
        });
        for (at, Constraint { expr, is_equality }) in order.iter().enumerate() {
            let is_last = |var| order[at + 1..].iter().all(|c| c.expr.coefficient(var).is_none());
            let multiplier = match expr.terms().iter().find(|(var, k)| k.is_unit() && is_last(*var))
            {
                Some((var, sign)) => {
                    let left = function.coefficients.get(var);
                    left.map_or_else(LinExpr::default, |left| left * sign.clone())
                }
                None => self.unknown().into(),
            };
            function.add_product(&-&multiplier, expr);
            if !is_equality {
                self.constrain(Constraint { expr: multiplier, is_equality: false });
            }
        }
        for expr in function.coefficients.into_values() {
            self.constrain(Constraint { expr, is_equality: true });
        }
        self.constrain(Constraint { expr: function.constant, is_equality: false });
    }

    /// Whether all that was required can be met. If so, [`Farkas::value`] reads a solution.
    pub fn solve(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        let pending = std::mem::take(&mut self.pending);
        // Stating them took about as long as the solver takes to read them.
        budget.spend(pending.iter().map(|c| 4 + 2 * c.expr.terms().len() as u64).sum())?;
        self.solver.add_all(&pending, budget)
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
        self.solver.evaluate(expr)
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
