//! What the steps of a run cost, and what is known of code that is not in view.

use bytebound_frontend::class::{MethodRef, Type};
use bytebound_polyhedra::{Constraint, LinExpr, Rational};

use crate::annotations::Marker;

/// A metric that adds up along a run. The defaults are those of one that only counts calls.
pub trait Prices {
    /// Whether this is the metric that a specification calls `name`.
    fn is_named(&self, name: &str) -> bool;

    /// Of a call that names one method and runs another or the same, without what the callee does.
    fn call(&self, named: &MethodRef, runs: &MethodRef) -> u64;

    fn instructions(&self, _count: u32) -> u64 {
        0
    }

    fn object(&self, _class: &str) -> u64 {
        0
    }

    /// Of an array with so many dimensions filled in. Variable i is the i-th length.
    fn array(&self, _class: &str, _dimensions: usize) -> Option<Formula> {
        Some(Formula::default())
    }

    fn lambda(&self, _captured: &[Type]) -> u64 {
        0
    }

    /// Of putting a number into an object.
    fn boxing(&self) -> u64 {
        0
    }

    /// Of joining values of these types into a string, whose length is variable 0.
    fn concatenation(&self, _parts: &[Type]) -> Option<Formula> {
        Some(Formula::default())
    }

    /// Of the body of an absent method that takes one step and allocates nothing.
    fn absent_step(&self) -> u64 {
        0
    }

    /// Whether the JDK's own code costs anything.
    fn charges_jdk(&self) -> bool {
        false
    }

    /// Of what `class`, which is absent, has under the name of `method`.
    fn contract(&self, _class: &str, _method: &MethodRef, _has_receiver: bool) -> Option<Contract> {
        None
    }

    /// Whether the objects of this type are collections or maps.
    fn is_collection(&self, _class: &str) -> bool {
        false
    }
}

/// A sum of terms, each a coefficient times `nat(e)` for some expressions `e`.
#[derive(Clone, Debug, Default)]
pub struct Formula {
    pub terms: Vec<(Rational, Vec<LinExpr>)>,
    /// The methods whose unknown cost is left out of it.
    pub unknown_costs: Vec<String>,
}

impl Formula {
    pub fn constant(units: u64) -> Formula {
        let mut formula = Formula::default();
        formula.add(
            &Formula { terms: vec![(Rational::ONE, Vec::new())], unknown_costs: Vec::new() },
            units,
        );
        formula
    }

    pub(crate) fn add(&mut self, other: &Formula, times: u64) {
        let half = |bits: u64| Rational::from(i64::from(bits as u32));
        let times = half(times >> 32) * Rational::from(1 << 32) + half(times);
        let terms = other.terms.iter().filter(|_| !times.is_zero());
        self.terms.extend(terms.map(|(factor, sizes)| (factor * &times, sizes.clone())));
    }

    /// Rounded up.
    pub(crate) fn as_constant(&self) -> Option<u64> {
        let mut sum = Rational::ZERO;
        for (factor, sizes) in &self.terms {
            sum = sum + sizes.is_empty().then(|| factor.clone())?;
        }
        sum.ceil().to_i64()?.try_into().ok()
    }
}

/// What is taken on trust of an absent method. Arguments are given by position, the receiver first.
#[derive(Clone, Debug, Default)]
pub struct Contract {
    /// The variables of its constraints and formulas.
    pub quantities: Vec<Quantity>,
    /// These hold of every call.
    pub axioms: Vec<Constraint>,
    /// These hold of every call that returns.
    pub requires: Vec<Constraint>,
    /// And so does one of these, if there are any.
    pub ensures: Vec<Vec<Constraint>>,
    pub throws: bool,
    /// The arguments whose length changes, each with whether it is only used up.
    pub resizes: Vec<(usize, bool)>,
    pub returned: Returned,
    /// None if it is no polynomial.
    pub price: Option<Formula>,
    pub calls: Vec<Callback>,
    /// Whether it keeps an argument, to call it later.
    pub keeps_argument: bool,
    /// Whether `ensures` leaves out the calls that make no progress.
    pub assumes_progress: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    /// A number, or for a reference 0 if it is null and otherwise 1.
    Argument(usize),
    Length(usize),
    LengthAfter(usize),
    Result,
    ResultLength,
    /// One that the verifier does not follow, and whether the call gives it its value.
    Other {
        is_output: bool,
    },
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Returned {
    #[default]
    Any,
    NonNull,
    Argument(usize),
}

#[derive(Clone, Debug)]
pub struct Callback {
    pub method: MethodRef,
    /// None for any object.
    pub receiver: Option<usize>,
    /// None if there is no bound, or the calls may come later.
    pub times: Option<Formula>,
}

/// The sorts of objects with a length, as far as a change to one sort spares another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Container {
    /// An array or a string.
    Fixed,
    /// A builder of strings.
    Text,
    Collection,
    Iterator,
    Other,
}

impl Container {
    pub fn of(class: &str, prices: &dyn Prices) -> Container {
        match class {
            "java/lang/String" => Container::Fixed,
            "java/lang/StringBuilder" | "java/lang/StringBuffer" => Container::Text,
            "java/util/Iterator" | "java/util/ListIterator" | "java/util/Enumeration" => {
                Container::Iterator
            }
            _ if class.starts_with('[') => Container::Fixed,
            _ if prices.is_collection(class) => Container::Collection,
            _ => Container::Other,
        }
    }
}

/// The metric in which only `Resource.consume()` costs anything. It knows no contracts.
#[derive(Clone, Copy, Debug)]
pub struct Consume;

impl Prices for Consume {
    fn is_named(&self, name: &str) -> bool {
        name == crate::CONSUME
    }

    fn call(&self, _: &MethodRef, runs: &MethodRef) -> u64 {
        (Marker::of(runs) == Some(Marker::Consume)).into()
    }
}
