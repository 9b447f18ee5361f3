//! What the steps of a run cost.

use bytebound_frontend::class::MethodRef;

use crate::annotations::Marker;

/// A metric that adds up along a run.
pub trait Prices {
    /// Whether this is the metric that a specification calls `name`.
    fn is_named(&self, name: &str) -> bool;

    fn instructions(&self, count: u32) -> u64;

    fn object(&self, class: &str) -> u64;

    /// Of an array whose lengths are given where they are constants. None if it has no fixed price.
    fn array(&self, class: &str, lengths: &[Option<i64>]) -> Option<u64>;

    /// Of a call that names one method and runs another or the same, without what the callee does.
    fn call(&self, named: &MethodRef, runs: &MethodRef) -> u64;

    /// Of the body of an absent method that takes one step and allocates nothing.
    fn absent_step(&self) -> u64;
}

/// The metric in which only `Resource.consume()` costs anything.
#[derive(Clone, Copy, Debug)]
pub struct Consume;

impl Prices for Consume {
    fn is_named(&self, name: &str) -> bool {
        name == crate::CONSUME
    }

    fn instructions(&self, _: u32) -> u64 {
        0
    }

    fn object(&self, _: &str) -> u64 {
        0
    }

    fn array(&self, _: &str, _: &[Option<i64>]) -> Option<u64> {
        Some(0)
    }

    fn call(&self, _: &MethodRef, runs: &MethodRef) -> u64 {
        (Marker::of(runs) == Some(Marker::Consume)).into()
    }

    fn absent_step(&self) -> u64 {
        0
    }
}
