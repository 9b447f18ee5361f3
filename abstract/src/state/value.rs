//! What a variable or a slot holds.

use bytebound_frontend::class::Type;
use bytebound_frontend::rules::Operand;

use crate::flow::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    /// Any other floating-point number, or a value that is no longer needed.
    Ignored,
    Int(Term),
    Long(Term),
    /// A `double` that is this integer exactly.
    Whole(Term),
    /// One that is this integer once it is rounded down, or else NaN.
    Real(Term),
    /// One that is this many sixteenths exactly. It does not outlast its path.
    Sixteenths(Term),
    /// A `float` or a `double` that is about this many units of 2^-20.
    Fixed(Term),
    Null,
    Object(ObjectId),
}

impl Value {
    /// An operand that is not a variable.
    pub(crate) fn of_constant(operand: Operand) -> Value {
        match operand {
            Operand::Int(value) => Value::Int(Term::Const(value.into())),
            Operand::Long(value) => Value::Long(Term::Const(value)),
            Operand::Null => Value::Null,
            Operand::Var(_) | Operand::Float(_) | Operand::Double(_) => Value::Ignored,
        }
    }

    /// What a field holds before it is written.
    pub(crate) fn zero(ty: &Type) -> Value {
        Value::of_constant(Operand::default_of(ty.kind()))
    }

    pub(crate) fn term(self) -> Option<Term> {
        match self {
            Value::Int(term) | Value::Long(term) => Some(term),
            _ => None,
        }
    }

    /// The integer that stands for it, be it an integer or not.
    pub(crate) fn number(self) -> Option<Term> {
        match self {
            Value::Whole(term) | Value::Real(term) | Value::Fixed(term) => Some(term),
            _ => self.term(),
        }
    }

    pub(crate) fn object(self) -> Option<ObjectId> {
        match self {
            Value::Object(object) => Some(object),
            _ => None,
        }
    }

    /// A number of the same sort.
    pub(crate) fn with_term(self, term: Term) -> Value {
        match self {
            Value::Long(_) => Value::Long(term),
            Value::Whole(_) => Value::Whole(term),
            Value::Real(_) => Value::Real(term),
            Value::Fixed(_) => Value::Fixed(term),
            _ => Value::Int(term),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ObjectId(pub(super) u32);

impl ObjectId {
    /// Holds the static fields of all classes.
    pub(crate) const STATICS: ObjectId = ObjectId(0);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}
