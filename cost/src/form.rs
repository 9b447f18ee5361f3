//! Linear functions whose coefficients may be unknown, and claims about them.

use std::ops::{Add, Mul, Neg, Sub};

use bytebound_clauses::{ProcId, Target};
use bytebound_polyhedra::{Int, LinExpr, Rational, Var};
use bytebound_ranking::Template;

use crate::Bound;
use crate::region::Region;
use crate::system::{CostSystem, EqId};

/// A linear expression over the variables of an equation, whose coefficients may be unknown.
#[derive(Clone, Default)]
pub(crate) struct Form {
    pub known: LinExpr,
    /// Unknowns, each with the expression that it multiplies.
    pub open: Vec<(Var, LinExpr)>,
}

impl Form {
    pub fn scaled(unknown: Var, expr: LinExpr) -> Form {
        Form { known: LinExpr::default(), open: vec![(unknown, expr)] }
    }

    pub fn template(&self) -> Template {
        let mut template = Template::known(&self.known);
        self.open.iter().for_each(|(unknown, expr)| template.add_product(&(*unknown).into(), expr));
        template
    }
}

impl<T: Into<LinExpr>> From<T> for Form {
    fn from(known: T) -> Form {
        Form { known: known.into(), open: Vec::new() }
    }
}

impl<T: Into<Form>> Add<T> for Form {
    type Output = Form;

    fn add(mut self, other: T) -> Form {
        let other = other.into();
        self.known.add_scaled(&other.known, &Int::ONE);
        self.open.extend(other.open);
        self
    }
}

impl<T: Into<Form>> Sub<T> for Form {
    type Output = Form;

    fn sub(self, other: T) -> Form {
        self + -other.into()
    }
}

impl Mul<&Int> for Form {
    type Output = Form;

    fn mul(self, factor: &Int) -> Form {
        let open = self.open.into_iter().map(|(unknown, expr)| (unknown, expr * factor.clone()));
        Form { known: self.known * factor.clone(), open: open.collect() }
    }
}

impl Neg for Form {
    type Output = Form;

    fn neg(self) -> Form {
        self * &Int::from(-1)
    }
}

/// `form >= 0` wherever the guard of the equation holds.
#[derive(Clone)]
pub(crate) struct Claim {
    pub equation: EqId,
    pub form: Form,
    /// A form that will do instead. Only the check uses it, as a search cannot choose.
    pub alternative: Option<Form>,
}

impl Claim {
    pub fn new(equation: EqId, form: Form) -> Claim {
        Claim { equation, form, alternative: None }
    }
}

/// A linear function of the parameters, with rational coefficients, at each location of a region.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Function {
    /// By position in the region.
    pub numerators: Vec<LinExpr>,
    /// The common denominator.
    pub unit: Int,
}

impl Function {
    pub fn numerator(&self, region: &Region, location: ProcId) -> &LinExpr {
        &self.numerators[region.position(location)]
    }

    /// `max(f, 0)` at each entry of the region.
    pub fn at_entries(&self, region: &Region) -> Vec<Bound> {
        region
            .entries
            .iter()
            .map(|entry| nat_over(self.numerator(region, *entry), &self.unit))
            .collect()
    }
}

pub(crate) fn nat_over(numerator: &LinExpr, denominator: &Int) -> Bound {
    Bound::nat(numerator).scale(&Rational::new(1, denominator.clone()))
}

/// A function that claims can speak of: one that is sought, or one that is to be checked.
#[derive(Clone)]
pub(crate) enum Measure {
    /// By position in the region, the unknown that is the constant and then the coefficients.
    Sought(Vec<Vec<Var>>),
    /// Its forms are numerators, so claims must count in its unit.
    Given(Function),
}

impl Measure {
    pub fn unit(&self) -> Int {
        match self {
            Measure::Sought(_) => Int::ONE,
            Measure::Given(function) => function.unit.clone(),
        }
    }

    pub fn before(&self, system: &CostSystem, region: &Region, id: EqId) -> Form {
        let source = system.equation(id).source;
        match self {
            Measure::Given(function) => function.numerator(region, source).into(),
            Measure::Sought(unknowns) => {
                let params = (0..system.arity(source)).map(|index| Var::at(index).into());
                open_form(&unknowns[region.position(source)], params)
            }
        }
    }

    pub fn after(&self, region: &Region, call: &Target) -> Form {
        match self {
            Measure::Given(function) => {
                function.numerator(region, call.location).at(&call.args).into()
            }
            Measure::Sought(unknowns) => {
                open_form(&unknowns[region.position(call.location)], call.args.iter().cloned())
            }
        }
    }
}

pub(crate) fn open_form(unknowns: &[Var], args: impl Iterator<Item = LinExpr>) -> Form {
    let open = unknowns.iter().copied().zip([LinExpr::from(1)].into_iter().chain(args)).collect();
    Form { known: LinExpr::default(), open }
}
