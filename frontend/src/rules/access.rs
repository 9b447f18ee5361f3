//! Questions that every reader of rules asks: what is used, what is defined, and where control goes.

use super::{
    Constant, Effect, End, Jump, MethodRules, Operand, ProcId, Procedure, Relation, Test, Var,
};
use crate::class::{Kind, Signature};

impl MethodRules {
    pub fn procedure(&self, id: ProcId) -> &Procedure {
        &self.procedures[id.index()]
    }
}

impl Relation {
    /// Holds exactly when this does not.
    pub fn negated(self) -> Relation {
        match self {
            Relation::Eq => Relation::Ne,
            Relation::Ne => Relation::Eq,
            Relation::Lt => Relation::Ge,
            Relation::Le => Relation::Gt,
            Relation::Gt => Relation::Le,
            Relation::Ge => Relation::Lt,
        }
    }

    pub fn holds<T: Ord>(self, left: T, right: T) -> bool {
        match self {
            Relation::Eq => left == right,
            Relation::Ne => left != right,
            Relation::Lt => left < right,
            Relation::Le => left <= right,
            Relation::Gt => left > right,
            Relation::Ge => left >= right,
        }
    }
}

impl Operand {
    /// Zero or null.
    pub fn default_of(kind: Kind) -> Operand {
        match kind {
            Kind::Int => Operand::Int(0),
            Kind::Long => Operand::Long(0),
            Kind::Float => Operand::Float(0),
            Kind::Double => Operand::Double(0),
            Kind::Reference => Operand::Null,
        }
    }

    pub fn var(self) -> Option<Var> {
        if let Operand::Var(var) = self { Some(var) } else { None }
    }

    /// The value of an `int` or `long` constant.
    pub fn integer(self) -> Option<i64> {
        match self {
            Operand::Int(value) => Some(value.into()),
            Operand::Long(value) => Some(value),
            _ => None,
        }
    }

    /// The kind, given those of the variables; `None` for a variable that is not among them.
    pub fn kind(self, variables: &[Kind]) -> Option<Kind> {
        Some(match self {
            Operand::Var(var) => *variables.get(var.index())?,
            Operand::Int(_) => Kind::Int,
            Operand::Long(_) => Kind::Long,
            Operand::Float(_) => Kind::Float,
            Operand::Double(_) => Kind::Double,
            Operand::Null => Kind::Reference,
        })
    }
}

impl Constant {
    pub fn kind(&self) -> Kind {
        match self {
            Constant::Number(number) => number.kind(&[]).unwrap_or(Kind::Int),
            Constant::Dynamic { ty, .. } => ty.kind(),
            _ => Kind::Reference,
        }
    }
}

/// The operands of a test in order, through a shared or a mutable reference.
macro_rules! operands_of_test {
    ($test:expr) => {
        match $test {
            Test::InstanceOf { value, .. } => [Some(value), None],
            Test::Compare(_, first, second)
            | Test::Storable { array: first, value: second, .. }
            | Test::InBounds { array: first, index: second, .. } => [Some(first), Some(second)],
        }
        .into_iter()
        .flatten()
    };
}

impl Test {
    /// Holds exactly when this does not.
    pub fn negated(&self) -> Test {
        let mut test = self.clone();
        match &mut test {
            Test::Compare(relation, ..) => *relation = relation.negated(),
            Test::InstanceOf { holds, .. }
            | Test::Storable { holds, .. }
            | Test::InBounds { holds, .. } => *holds = !*holds,
        }
        test
    }

    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        operands_of_test!(self).copied()
    }

    pub(crate) fn operands_mut(&mut self) -> impl Iterator<Item = &mut Operand> {
        operands_of_test!(self)
    }
}

/// The operands of an effect in order, through a shared or a mutable reference.
macro_rules! operands_of_effect {
    ($effect:expr, $optional:ident) => {{
        let (fixed, list) = match $effect {
            Effect::Constant(_) | Effect::New(_) | Effect::Raise(_) | Effect::Initialise(_) => {
                ([None, None, None], None)
            }
            Effect::Negate(_, value)
            | Effect::Convert { value, .. }
            | Effect::InstanceOf(value, _)
            | Effect::ArrayLength(value)
            | Effect::Monitor { object: value, .. } => ([Some(value), None, None], None),
            Effect::Binary(_, _, left, right)
            | Effect::Compare { left, right, .. }
            | Effect::ArrayLoad { array: left, index: right, .. } => {
                ([Some(left), Some(right), None], None)
            }
            Effect::ArrayStore { array, index, value, .. } => {
                ([Some(array), Some(index), Some(value)], None)
            }
            Effect::GetField { object, .. } => ([object.$optional(), None, None], None),
            Effect::PutField { object, value, .. } => {
                ([object.$optional(), Some(value), None], None)
            }
            Effect::NewArray { lengths: list, .. }
            | Effect::Invoke { args: list, .. }
            | Effect::InvokeDynamic { args: list, .. } => ([None, None, None], Some(list)),
        };
        fixed.into_iter().flatten().chain(list.into_iter().flatten())
    }};
}

impl Effect {
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        operands_of_effect!(self, as_ref).copied()
    }

    pub(crate) fn operands_mut(&mut self) -> impl Iterator<Item = &mut Operand> {
        operands_of_effect!(self, as_mut)
    }

    /// How many variables this defines.
    pub fn results(&self) -> usize {
        let of_call = |signature: &Signature| 1 + usize::from(signature.result.is_some());
        match self {
            Effect::ArrayStore { .. } | Effect::PutField { .. } | Effect::Monitor { .. } => 0,
            Effect::Invoke { method, .. } => of_call(&method.signature),
            Effect::InvokeDynamic { site, .. } => of_call(&site.signature),
            _ => 1,
        }
    }

    /// The kinds of the variables that this defines.
    pub(crate) fn result_kinds(&self) -> impl Iterator<Item = Kind> + use<> {
        let value = match self {
            Effect::Binary(_, kind, ..) | Effect::Negate(kind, _) => Some(*kind),
            Effect::Convert { to: ty, .. } | Effect::ArrayLoad { element: ty, .. } => {
                Some(ty.kind())
            }
            Effect::Compare { .. } | Effect::InstanceOf(..) | Effect::ArrayLength(_) => {
                Some(Kind::Int)
            }
            Effect::Constant(constant) => Some(constant.kind()),
            Effect::New(_) | Effect::Raise(_) | Effect::NewArray { .. } => Some(Kind::Reference),
            Effect::GetField { field, .. } => Some(field.ty.kind()),
            Effect::Invoke { method, .. } => method.signature.result.as_ref().map(|ty| ty.kind()),
            Effect::InvokeDynamic { site, .. } => {
                site.signature.result.as_ref().map(|ty| ty.kind())
            }
            Effect::ArrayStore { .. }
            | Effect::PutField { .. }
            | Effect::Monitor { .. }
            | Effect::Initialise(_) => None,
        };
        value.into_iter().chain(self.is_call().then_some(Kind::Reference))
    }

    /// Whether this runs other code. Its last result is then an exception or null.
    pub fn is_call(&self) -> bool {
        matches!(self, Effect::Invoke { .. } | Effect::InvokeDynamic { .. } | Effect::Initialise(_))
    }
}

/// The jumps of an end in order, through a shared or a mutable reference.
macro_rules! jumps_of_end {
    ($end:expr) => {
        match $end {
            End::Return(_) => [None, None],
            End::Jump(jump) => [Some(jump), None],
            End::Loop { head, then } => [Some(head), Some(then)],
        }
        .into_iter()
        .flatten()
    };
}

impl End {
    /// The jumps, in the order in which they are made.
    pub fn jumps(&self) -> impl Iterator<Item = &Jump> {
        jumps_of_end!(self)
    }

    pub(crate) fn jumps_mut(&mut self) -> impl Iterator<Item = &mut Jump> {
        jumps_of_end!(self)
    }
}
