//! Guarded rules in SSA form: what a method's bytecode is lifted to.
//!
//! A method is a set of procedures. In every state the guard of exactly one rule of a procedure
//! holds, and that rule runs to its end: no statement branches or throws. Whatever can fail is
//! first tested by a guard, and an exception is an ordinary value that rules pass on.

mod access;
mod text;
mod validate;

use std::sync::Arc;

pub use text::SyntaxError;
pub use validate::{Invalid, validate};

use serde::{Deserialize, Serialize};

use crate::class::{FieldRef, Kind, MethodRef, Name, Signature, Type};

/// The rules of one method.
///
/// The entry's inputs are the receiver, if any, and then the parameters. Its outputs are the result,
/// if any, and then the exception that leaves the method, which is null after a normal return.
#[derive(Clone, Debug, PartialEq)]
pub struct MethodRules {
    pub method: MethodRef,
    /// Indexed by [`ProcId`]. Every jump leads to a later procedure, except a jump to the head of
    /// the innermost loop around it.
    pub procedures: Vec<Procedure>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ProcId(pub u32);

impl ProcId {
    pub const ENTRY: ProcId = ProcId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A variable of one rule. The procedure's inputs come first; each statement then defines the next
/// [`Effect::results`] variables, and the outputs of a loop come last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where in the method something came from.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
pub struct Origin {
    pub offset: u32,
    pub line: Option<u32>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Procedure {
    /// Whether this is the head of a loop. Only [`End::Loop`] enters one, and it is never the entry.
    pub is_loop: bool,
    pub origin: Origin,
    pub inputs: Vec<Input>,
    /// Those of the innermost loop around this procedure, or else those of the method.
    pub outputs: Arc<[Kind]>,
    pub rules: Vec<Rule>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    pub kind: Kind,
    /// The name of the source variable, from debug information.
    pub name: Option<Name>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    /// Tests of the inputs that all hold, read from left to right: a later one may rely on an
    /// earlier one, such as a null test.
    pub guard: Vec<Test>,
    /// The number of bytecode instructions that one application of this rule stands for.
    pub instructions: u32,
    pub body: Vec<Statement>,
    pub end: End,
}

#[derive(Clone, Debug, PartialEq)]
pub enum End {
    /// Gives the procedure's outputs.
    Return(Vec<Operand>),
    /// A tail call.
    Jump(Jump),
    /// Runs a loop, whose outputs become new variables, and then makes a tail call. The first output
    /// of a loop with several exits is a constant that tells them apart.
    Loop { head: Jump, then: Jump },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Jump {
    pub target: ProcId,
    pub args: Vec<Operand>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Var(Var),
    Int(i32),
    Long(i64),
    /// The bits of a `float`.
    Float(u32),
    /// The bits of a `double`.
    Double(u64),
    Null,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Test {
    /// Two `int`s, two `long`s, or (`Eq` and `Ne` only) two references.
    Compare(Relation, Operand, Operand),
    /// Whether `value` is a non-null instance of `class`.
    InstanceOf { value: Operand, class: Name, holds: bool },
    /// Whether a non-null array of references accepts `value`.
    Storable { array: Operand, value: Operand, holds: bool },
    /// Whether `0 <= index < len(array)`, for a non-null array.
    InBounds { array: Operand, index: Operand, holds: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    pub effect: Effect,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    /// Arithmetic on numbers of one kind; the count of a shift is an `int`. A guard has ruled out an
    /// integer division by zero.
    Binary(BinaryOp, Kind, Operand, Operand),
    Negate(Kind, Operand),
    /// Converts a number to a primitive type, narrow ones included.
    Convert {
        from: Kind,
        to: Type,
        value: Operand,
    },
    /// -1, 0 or 1, and `unordered` if either is NaN. An `lcmp` that only feeds a branch is a guard.
    Compare {
        kind: Kind,
        left: Operand,
        right: Operand,
        unordered: i32,
    },
    Constant(Constant),
    /// 1 or 0. One that only feeds a branch is a guard.
    InstanceOf(Operand, Name),
    /// An object whose constructor has not run.
    New(Name),
    /// The exception that the JVM itself raises, fully constructed.
    Raise(Name),
    /// An array of class `class`, with one non-negative length for each dimension that is filled.
    NewArray {
        class: Name,
        lengths: Vec<Operand>,
    },
    ArrayLength(Operand),
    /// `element` is `Byte` for booleans too, and `java/lang/Object` for all references.
    ArrayLoad {
        element: Type,
        array: Operand,
        index: Operand,
    },
    ArrayStore {
        element: Type,
        array: Operand,
        index: Operand,
        value: Operand,
    },
    /// Reads a field of `object`, or a static field.
    GetField {
        field: FieldRef,
        object: Option<Operand>,
    },
    PutField {
        field: FieldRef,
        object: Option<Operand>,
        value: Operand,
    },
    /// Defines the callee's outputs: the result, if any, and then the exception or null. A receiver
    /// is the first argument, and is not null. A call is the last statement of its rule.
    Invoke {
        dispatch: Dispatch,
        method: MethodRef,
        args: Vec<Operand>,
    },
    /// Defines the same as `Invoke`.
    InvokeDynamic {
        site: Arc<DynamicSite>,
        args: Vec<Operand>,
    },
    /// Initialises the class that the next instruction needs, unless that has begun, and defines the
    /// error that this raises or null. Only rules lifted for a whole program have it, as the last
    /// statement of a rule.
    Initialise(Trigger),
    Monitor {
        enter: bool,
        object: Operand,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    Ushr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Dispatch {
    Static,
    Special,
    Virtual,
    Interface,
}

/// The use of a class that makes the JVM initialise it.
#[derive(Clone, Debug, PartialEq)]
pub enum Trigger {
    New(Name),
    Field(FieldRef),
    Method(MethodRef),
}

/// A loadable constant of a class file.
#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    /// A number; only a bootstrap argument or a field's initial value has this form.
    Number(Operand),
    /// UTF-16 code units, which need not be valid Unicode.
    String(Arc<[u16]>),
    Class(Name),
    MethodType(Arc<Signature>),
    MethodHandle(Handle),
    /// A constant that a bootstrap method computes.
    Dynamic {
        name: Name,
        ty: Type,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Handle {
    /// A constructor is `Special`, with the name `<init>`.
    Method(Dispatch, MethodRef),
    Field(FieldRef),
}

/// An `invokedynamic` call site.
#[derive(Clone, Debug, PartialEq)]
pub struct DynamicSite {
    pub name: Name,
    pub signature: Arc<Signature>,
    pub bootstrap: MethodRef,
    pub arguments: Vec<Constant>,
}
