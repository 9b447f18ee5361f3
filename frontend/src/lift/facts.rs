//! What is evident about a value on every path to a point. It only serves to leave out checks that
//! cannot fail and conversions that change nothing, so knowing less is always sound.

use crate::class::{Name, Type};
use crate::rules::{BinaryOp, Constant, Effect, Operand};

#[derive(Clone, Default, PartialEq)]
pub(super) struct Facts {
    pub non_null: bool,
    /// The value is null or an instance of this class.
    pub class: Option<Name>,
    /// `class` is the class of the value itself.
    pub is_exact: bool,
    /// The length of an array.
    pub length: Option<i32>,
    /// One bit for each of `RANGES` that holds the value.
    ranges: u8,
}

const NATURAL: (i64, i64) = (0, i32::MAX as i64);
/// Each is closed under `and`, `or` and `xor`.
const RANGES: [(i64, i64); 5] = [(0, 1), (-128, 127), (0, 65535), (-32768, 32767), NATURAL];

impl Facts {
    pub fn not_null() -> Facts {
        Facts { non_null: true, ..Facts::default() }
    }

    fn between((low, high): (i64, i64)) -> Facts {
        let bit = |bits, &(min, max): &(i64, i64)| bits << 1 | u8::from(min <= low && high <= max);
        Facts { ranges: RANGES.iter().fold(0, bit), ..Facts::default() }
    }

    fn exactly(class: &Name) -> Facts {
        Facts { class: Some(class.clone()), is_exact: true, ..Facts::not_null() }
    }

    pub fn of_constant(constant: Operand) -> Facts {
        constant.integer().map(|value| Facts::between((value, value))).unwrap_or_default()
    }

    /// The verifier lets any object pass for an interface, so of the declared classes only those of
    /// primitive arrays are relied on.
    pub fn of_type(ty: &Type) -> Facts {
        match ty {
            Type::Reference(class) if class.starts_with('[') && !class.ends_with(';') => {
                Facts { class: Some(class.clone()), ..Facts::default() }
            }
            _ => ty.range().map(Facts::between).unwrap_or_default(),
        }
    }

    /// About the first result of `effect`, given those about its operands.
    pub fn of_result(effect: &Effect, about: impl Fn(Operand) -> Facts) -> Facts {
        let of_call =
            |result: &Option<Type>| result.as_ref().map(Facts::of_type).unwrap_or_default();
        match effect {
            Effect::Binary(BinaryOp::And, _, _, Operand::Int(mask @ 0..)) => {
                Facts::between((0, (*mask).into()))
            }
            Effect::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Xor, _, left, right) => {
                about(*left).meet(&about(*right))
            }
            Effect::Convert { to, .. } => Facts::of_type(to),
            Effect::Compare { .. } => Facts::between((-1, 1)),
            Effect::InstanceOf(..) => Facts::between((0, 1)),
            Effect::ArrayLength(_) => Facts::between(NATURAL),
            Effect::Constant(Constant::Dynamic { .. }) => Facts::default(),
            Effect::Constant(Constant::String(_)) => Facts::exactly(&"java/lang/String".into()),
            Effect::Constant(_) => Facts::not_null(),
            Effect::New(class) | Effect::Raise(class) => Facts::exactly(class),
            Effect::NewArray { class, lengths } => {
                let length = lengths[0].integer().map(|length| length as i32);
                Facts { length, ..Facts::exactly(class) }
            }
            Effect::ArrayLoad { element, array, .. } => {
                let own = about(*array).element().filter(|own| own.kind() == element.kind());
                Facts::of_type(own.as_ref().unwrap_or(element))
            }
            Effect::GetField { field, .. } => Facts::of_type(&field.ty),
            Effect::Invoke { method, .. } => of_call(&method.signature.result),
            Effect::InvokeDynamic { site, .. } => of_call(&site.signature.result),
            _ => Facts::default(),
        }
    }

    /// What holds of a value that is one or the other.
    pub fn meet(&self, other: &Facts) -> Facts {
        let class = self.class.as_ref().filter(|_| self.class == other.class).cloned();
        Facts {
            non_null: self.non_null && other.non_null,
            is_exact: self.is_exact && other.is_exact && class.is_some(),
            class,
            length: self.length.filter(|_| self.length == other.length),
            ranges: self.ranges & other.ranges,
        }
    }

    /// Learns that the value is null or an instance of `class`.
    pub fn cast(&mut self, class: &Name) {
        if !self.is_exact {
            self.class = Some(class.clone());
        }
    }

    pub fn element(&self) -> Option<Type> {
        Type::element_of(self.class.as_ref()?)
    }

    fn is_within(&self, range: (i64, i64)) -> bool {
        let needed = Facts::between(range).ranges;
        self.ranges & needed == needed
    }

    pub fn is_natural(&self) -> bool {
        self.is_within(NATURAL)
    }

    /// Whether a value of the kind of `ty` is also in its range.
    pub fn fits(&self, ty: &Type) -> bool {
        ty.range().is_none_or(|range| self.is_within(range))
    }
}
