//! The cost models: what each step of a run is charged.

use std::fmt;
use std::str::FromStr;

use bytebound_frontend::Classes;
use bytebound_frontend::class::{MethodRef, Type};
use wildmatch::WildMatch;

use crate::contracts::{Contract, Formula};
use crate::members::instance_fields;
use crate::types::STRING;

/// The layout of HotSpot with compressed references.
const OBJECT_HEADER: u64 = 12;
const ARRAY_HEADER: u64 = 16;
const ALIGNMENT: u64 = 8;
/// A `String`, and its array with the most padding.
const EMPTY_STRING: u64 = 24 + ARRAY_HEADER + ALIGNMENT;
const LARGEST_BOX: u64 = 24;
/// The objects and the bytes that it takes to find the digits of a `float` or a `double`.
const REAL_DIGITS: (u64, u64) = (24, 2048);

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

    /// Of a lambda that captures values of these types.
    pub fn of_lambda(&self, captured: &[Type]) -> u64 {
        match self {
            Metric::Allocations => 1,
            Metric::HeapBytes => (OBJECT_HEADER + captured.iter().map(bytes_of).sum::<u64>())
                .next_multiple_of(ALIGNMENT),
            _ => self.of_step(),
        }
    }

    pub(crate) fn counts_memory(&self) -> bool {
        matches!(self, Metric::Allocations | Metric::HeapBytes)
    }

    pub fn of_boxes(&self, count: u64) -> u64 {
        match self {
            Metric::Allocations => count,
            Metric::HeapBytes => count * LARGEST_BOX,
            _ => 0,
        }
    }

    /// Of a call of the JDK that takes one step and allocates nothing.
    pub fn of_step(&self) -> u64 {
        matches!(self, Metric::Instructions | Metric::Stack).into()
    }

    /// Of a concatenation of values of these types, over `len(result)`. Objects and floating-point
    /// numbers become strings of their own first.
    pub fn of_concatenation(&self, parts: &[Type]) -> Price {
        let is_converted = |ty: &&Type| match ty {
            Type::Reference(class) => &**class != STRING,
            _ => ty.range().is_none(),
        };
        let may_be_real = |ty: &&Type| match ty {
            Type::Reference(class) => ["Double", "Float", "Number", "Object"]
                .iter()
                .any(|name| class.strip_prefix("java/lang/") == Some(name)),
            _ => matches!(ty, Type::Float | Type::Double),
        };
        let converted = parts.iter().filter(is_converted).count() as u64;
        let reals = parts.iter().filter(may_be_real).count() as u64;
        let strings = 1 + converted;
        match self {
            Metric::Instructions => Price::Formula("1 + len(result)".to_owned()),
            Metric::Allocations => Price::Units(2 * strings + reals * REAL_DIGITS.0),
            Metric::HeapBytes => Price::Formula(format!(
                "{} + {}*len(result)",
                strings * EMPTY_STRING + reals * REAL_DIGITS.1,
                2 * strings.min(2)
            )),
            _ => Price::Units(self.of_step()),
        }
    }

    /// Of a call that a contract covers, with the formula whose sizes the price is over. A contract
    /// that only says that it allocates is charged one object, with a word for each step.
    pub fn of_contract<'c>(&self, contract: &'c Contract) -> (Price, Option<&'c Formula>) {
        let own = match self {
            Metric::Instructions => &contract.cost,
            Metric::Allocations => &contract.objects,
            Metric::HeapBytes => &contract.bytes,
            Metric::Stack | Metric::Calls(_) => &None,
        };
        match (self, own, &contract.cost) {
            (_, Some(own), _) => match own.text.parse() {
                Ok(units) => (Price::Units(units), None),
                Err(_) => (Price::Formula(own.text.clone()), Some(own)),
            },
            (Metric::Allocations, ..) => (Price::Units(contract.allocates.into()), None),
            (Metric::HeapBytes, _, Some(steps)) if contract.allocates => (
                Price::Formula(format!("{ARRAY_HEADER} + {ALIGNMENT}*({})", steps.text)),
                Some(steps),
            ),
            (Metric::HeapBytes, ..) if contract.allocates => {
                (Price::Units(ARRAY_HEADER + ALIGNMENT), None)
            }
            _ => (Price::Units(self.of_step()), None),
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
