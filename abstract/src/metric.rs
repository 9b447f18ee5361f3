//! The cost models: what each step of a run is charged.

use std::fmt;
use std::str::FromStr;

use bytebound_frontend::Classes;
use bytebound_frontend::class::{MethodRef, Type};
use wildmatch::WildMatch;

use crate::members::instance_fields;

/// The layout of HotSpot with compressed references.
const OBJECT_HEADER: u64 = 12;
const ARRAY_HEADER: u64 = 16;
const ALIGNMENT: u64 = 8;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Metric {
    #[default]
    Instructions,
    Allocations,
    HeapBytes,
    /// The most frames at one time. It is the only metric that does not add up along a run.
    Stack,
    /// Calls of the methods that match a pattern.
    Calls(String),
}

/// What a step costs: a constant, or a formula over `arg0`, `arg1` and so on.
pub enum Price {
    Units(u64),
    Formula(String),
}

impl Metric {
    pub fn of_instructions(&self, count: u32) -> u64 {
        if *self == Metric::Instructions { count.into() } else { 0 }
    }

    /// A call counts if it names a matching method, or if one runs.
    pub fn counts_call(&self, method: &MethodRef) -> bool {
        let Metric::Calls(pattern) = self else { return false };
        let (id, pattern) = (method.to_string(), WildMatch::new(pattern));
        let name = id.split('(').next().unwrap_or(&id);
        let starts = name.match_indices(['.', '$']).map(|(at, _)| at + 1).chain([0]);
        starts.into_iter().any(|at| pattern.matches(&name[at..]) || pattern.matches(&id[at..]))
    }

    pub fn of_object(&self, classes: &Classes, class: &str) -> u64 {
        match self {
            Metric::Allocations => 1,
            Metric::HeapBytes => {
                let fields = instance_fields(classes, class)
                    .map(|id| bytes_of(&id.declared(classes).reference.ty));
                (OBJECT_HEADER + fields.sum::<u64>()).next_multiple_of(ALIGNMENT)
            }
            _ => 0,
        }
    }

    /// Of a new array with `dimensions` filled in, whose lengths are the arguments.
    pub fn of_array(&self, class: &str, dimensions: usize) -> Price {
        let level = |depth: usize| {
            let element =
                class.get(depth..).and_then(Type::element_of).map_or(4, |ty| bytes_of(&ty));
            let padded = ARRAY_HEADER + (ALIGNMENT - element);
            let own = match self {
                Metric::HeapBytes => format!("({padded} + {element}*nat(arg{depth}))"),
                _ => "1".to_owned(),
            };
            (0..depth).fold(own, |product, outer| format!("{product}*nat(arg{outer})"))
        };
        match self {
            Metric::Allocations if dimensions == 1 => Price::Units(1),
            Metric::Allocations | Metric::HeapBytes => {
                Price::Formula((0..dimensions).map(level).collect::<Vec<_>>().join(" + "))
            }
            _ => Price::Units(0),
        }
    }

    /// Of a call that a contract covers, given its steps. One that allocates is charged one object,
    /// with a word for each step.
    pub fn of_contract(&self, steps: Option<&str>, allocates: bool) -> Price {
        match (self, steps) {
            (Metric::Instructions, Some(steps)) => Price::Formula(steps.to_owned()),
            (Metric::Instructions | Metric::Stack, _) => Price::Units(1),
            (Metric::Allocations, _) => Price::Units(allocates.into()),
            (Metric::HeapBytes, Some(steps)) if allocates => {
                Price::Formula(format!("{ARRAY_HEADER} + {ALIGNMENT}*({steps})"))
            }
            (Metric::HeapBytes, None) if allocates => Price::Units(ARRAY_HEADER + ALIGNMENT),
            (Metric::HeapBytes | Metric::Calls(_), _) => Price::Units(0),
        }
    }
}

fn bytes_of(ty: &Type) -> u64 {
    match ty {
        Type::Boolean | Type::Byte => 1,
        Type::Char | Type::Short => 2,
        Type::Int | Type::Float | Type::Reference(_) => 4,
        Type::Long | Type::Double => 8,
    }
}

const NAMED: [(&str, Metric); 4] = [
    ("instructions", Metric::Instructions),
    ("allocations", Metric::Allocations),
    ("heap-bytes", Metric::HeapBytes),
    ("stack", Metric::Stack),
];

impl FromStr for Metric {
    type Err = String;

    fn from_str(text: &str) -> Result<Metric, String> {
        let calls = text.strip_prefix("calls:").filter(|pattern| !pattern.is_empty());
        let named = NAMED.into_iter().find(|(name, _)| *name == text).map(|(_, metric)| metric);
        named.or(calls.map(|pattern| Metric::Calls(pattern.to_owned()))).ok_or_else(|| {
            format!("`{text}` is not a metric: use instructions, allocations, heap-bytes, stack or calls:GLOB")
        })
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Metric::Calls(pattern) => write!(f, "calls:{pattern}"),
            _ => f.write_str(
                NAMED.iter().find(|(_, metric)| metric == self).map_or("", |(name, _)| name),
            ),
        }
    }
}
