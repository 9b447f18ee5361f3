//! Charges a specification's tokens exactly as bounds are charged, and by the same contracts.

use bytebound_abstract::{self as contracts, Contracts, Metric, Price, Subject};
use bytebound_amortized::{Callback, Consume, Contract, Formula, Prices, Quantity, Returned};
use bytebound_cost::Bound;
use bytebound_frontend::Classes;
use bytebound_frontend::class::{MethodRef, Type};
use bytebound_polyhedra::{Constraint, Var};

use crate::analysis::Settings;

pub(super) struct MetricPrices<'a> {
    classes: &'a Classes,
    contracts: &'a Contracts,
    /// None for `consume`.
    metric: Option<Metric>,
}

impl<'a> MetricPrices<'a> {
    pub(super) fn new(
        classes: &'a Classes,
        settings: &'a Settings,
        metric: Metric,
    ) -> Result<Self, String> {
        if metric == Metric::Stack {
            return Err(
                "`stack` does not add up along a run, so tokens cannot pay for it".to_owned()
            );
        }
        Ok(MetricPrices { metric: Some(metric), ..MetricPrices::of_consume(classes, settings) })
    }

    pub(super) fn of_consume(classes: &'a Classes, settings: &'a Settings) -> Self {
        MetricPrices { classes, contracts: &settings.contracts, metric: None }
    }

    fn units(&self, price: impl FnOnce(&Metric) -> u64) -> u64 {
        self.metric.as_ref().map_or(0, price)
    }

    fn price(&self, price: impl FnOnce(&Metric) -> Price) -> Price {
        self.metric.as_ref().map_or(Price::Units(0), price)
    }
}

/// `position` gives the variable of each size that the price names.
fn formula(price: Price, position: impl Fn(&str) -> Option<usize>) -> Option<Formula> {
    let bound = match price {
        Price::Units(units) => return Some(Formula::constant(units)),
        Price::Formula(text) => Bound::parse(&text, |name| position(name).map(Var::at)).ok()?,
    };
    let unknown_costs = bound.unknown_costs().into_iter().map(str::to_owned).collect();
    Some(Formula { terms: bound.as_polynomial()?, unknown_costs })
}

impl Prices for MetricPrices<'_> {
    fn is_named(&self, name: &str) -> bool {
        match &self.metric {
            Some(own) => name.parse().is_ok_and(|metric: Metric| metric == *own),
            None => Consume.is_named(name),
        }
    }

    fn call(&self, named: &MethodRef, runs: &MethodRef) -> u64 {
        match &self.metric {
            Some(metric) => (metric.counts_call(named) || metric.counts_call(runs)).into(),
            None => Consume.call(named, runs),
        }
    }

    fn instructions(&self, count: u32) -> u64 {
        self.units(|metric| metric.of_instructions(count))
    }

    fn object(&self, class: &str) -> u64 {
        self.units(|metric| metric.of_object(self.classes, class))
    }

    fn array(&self, class: &str, dimensions: usize) -> Option<Formula> {
        let position = |name: &str| name.strip_prefix("arg")?.parse().ok();
        formula(self.price(|metric| metric.of_array(class, dimensions)), position)
    }

    fn lambda(&self, captured: &[Type]) -> u64 {
        self.units(|metric| metric.of_lambda(captured))
    }

    fn boxing(&self) -> u64 {
        self.units(|metric| metric.of_boxes(1))
    }

    fn concatenation(&self, parts: &[Type]) -> Option<Formula> {
        formula(self.price(|metric| metric.of_concatenation(parts)), |_| Some(0))
    }

    fn absent_step(&self) -> u64 {
        self.units(Metric::of_step)
    }

    fn charges_jdk(&self) -> bool {
        !matches!(self.metric, None | Some(Metric::Calls(_)))
    }

    fn contract(&self, class: &str, method: &MethodRef, has_receiver: bool) -> Option<Contract> {
        let own = self.contracts.find(class, method, self.classes)?;
        let price = self.price(|metric| metric.of_contract(own).0);
        Some(restate(own, price, method, has_receiver))
    }

    fn is_collection(&self, class: &str) -> bool {
        ["java/util/Collection", "java/util/Map"]
            .iter()
            .any(|top| self.contracts.inherits(class, top))
    }
}

/// A contract in the verifier's terms, for one method.
fn restate(
    own: &contracts::Contract,
    price: Price,
    method: &MethodRef,
    has_receiver: bool,
) -> Contract {
    let position = |subject: Subject| match subject {
        Subject::This => has_receiver.then_some(0),
        Subject::Param(at) => {
            (at < method.signature.params.len()).then_some(at + usize::from(has_receiver))
        }
        Subject::Result | Subject::Held(_) => None,
    };
    let formulas = [&own.cost, &own.bytes, &own.objects].into_iter().flatten();
    let formulas = formulas.chain(own.calls.iter().map(|callback| &callback.times));
    let mut all = own.quantities.clone();
    for size in formulas.flat_map(|formula| &formula.sizes).chain(own.least.iter().flatten()) {
        all.extend((!all.contains(size)).then_some(*size));
    }
    let named = |name: &str| all.iter().position(|quantity| quantity.to_string() == name);
    let var = |wanted| all.iter().position(|quantity| *quantity == wanted).map(Var::at);
    let quantity = |quantity: &contracts::Quantity| {
        let followed = match *quantity {
            contracts::Quantity::Value(Subject::Result) => Some(Quantity::Result),
            contracts::Quantity::Length(Subject::Result) => Some(Quantity::ResultLength),
            contracts::Quantity::Value(subject) => position(subject).map(Quantity::Argument),
            contracts::Quantity::Length(subject) => position(subject).map(Quantity::Length),
            contracts::Quantity::LengthAfter(subject) => {
                position(subject).map(Quantity::LengthAfter)
            }
            _ => None,
        };
        followed.unwrap_or(Quantity::Other { is_output: quantity.is_output() })
    };
    let below = |operand| Some(Constraint::le(var(contracts::Quantity::Least)?, var(operand)?));
    let calls = own.calls.iter().map(|callback| Callback {
        method: callback.method.clone(),
        receiver: callback.receiver.filter(|_| !callback.is_on_elements).and_then(position),
        times: Some(Price::Formula(callback.times.text.clone()))
            .filter(|_| !callback.is_lazy && !callback.times.is_unbounded())
            .and_then(|times| formula(times, named)),
    });
    // What a wrapper holds is resized through the wrapper.
    let resized = |subject: &Subject| match subject {
        Subject::Held(_) => Some((position(Subject::This)?, false)),
        _ => Some((position(*subject)?, own.consumes(*subject))),
    };
    Contract {
        quantities: all.iter().map(quantity).collect(),
        axioms: own.least.into_iter().flatten().filter_map(below).collect(),
        requires: own.requires.clone(),
        ensures: own.ensures.clone(),
        throws: own.throws.is_some(),
        resizes: own.resizes.iter().filter_map(resized).collect(),
        returned: match own.returned {
            contracts::Returned::Any => Returned::Any,
            contracts::Returned::Same(subject) => {
                position(subject).map_or(Returned::Any, Returned::Argument)
            }
            contracts::Returned::NonNull | contracts::Returned::New(_) => Returned::NonNull,
        },
        price: formula(price, named),
        calls: calls.collect(),
        keeps_argument: !own.holds.is_empty() || own.implements.is_some(),
        assumes_progress: own.assumes_progress,
    }
}
