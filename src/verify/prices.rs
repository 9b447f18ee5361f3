//! Charges a specification's tokens exactly as bounds are charged.

use bytebound_abstract::{Metric, Price, World};
use bytebound_amortized::Prices;
use bytebound_cost::Bound;
use bytebound_frontend::Classes;
use bytebound_frontend::class::MethodRef;
use bytebound_polyhedra::{Int, Var};

use crate::analysis::Settings;

pub(super) struct MetricPrices<'a> {
    world: World<'a>,
    metric: Metric,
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
        let world = World::new(classes, &settings.contracts, settings.wrapping, metric.clone())
            .closed_if(settings.closed_world);
        Ok(MetricPrices { world, metric })
    }
}

/// None if the price reads an argument that is not known.
fn units(price: Price, args: &[Option<i64>]) -> Option<u64> {
    let formula = match price {
        Price::Units(units) => return Some(units),
        Price::Formula(formula) => formula,
    };
    let known = |name: &str| {
        let at: usize = name.strip_prefix("arg")?.parse().ok()?;
        args.get(at)?.map(|_| Var::at(at))
    };
    let values: Vec<Int> = args.iter().map(|arg| arg.unwrap_or(0).into()).collect();
    Bound::parse(&formula, known).ok()?.evaluate(&values)?.to_i64()?.try_into().ok()
}

impl Prices for MetricPrices<'_> {
    fn is_named(&self, name: &str) -> bool {
        name.parse().is_ok_and(|metric: Metric| metric == self.metric)
    }

    fn instructions(&self, count: u32) -> u64 {
        self.metric.of_instructions(count)
    }

    fn object(&self, class: &str) -> u64 {
        self.metric.of_object(self.world.classes, class)
    }

    fn array(&self, class: &str, lengths: &[Option<i64>]) -> Option<u64> {
        units(self.metric.of_array(class, lengths.len()), lengths)
    }

    fn call(&self, named: &MethodRef, runs: &MethodRef) -> u64 {
        (self.metric.counts_call(named) || self.metric.counts_call(runs)).into()
    }

    fn absent_step(&self) -> u64 {
        self.metric.of_step()
    }
}
