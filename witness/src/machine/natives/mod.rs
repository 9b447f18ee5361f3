//! Models of JDK methods.
//!
//! Each file models some classes, and [`call`] hands a call to the file for its class. A model does
//! exactly what the JDK documents and calls no other code; for anything else it answers
//! [`Failure::NotModelled`] before it has changed anything. An object that is modelled here keeps
//! its state in a [`Sequence`](super::Sequence), so proofs can compare and generalise it as they
//! do an array. To add a class, such as a collection, list it in [`is_sequence`] and in [`call`].

mod arrays;
mod boxes;
mod characters;
mod math;
mod object;
mod strings;
mod text;

use bytebound_frontend::class::{FieldRef, MethodRef, OBJECT, Signature};

use super::{ABSENT, Identity, MALFORMED, Machine, STRING, Sequence, Step, Stop, Symbols, Value};
use crate::input::unboxed_type;
pub use text::call_dynamic;

const BUILDER: &str = "java/lang/StringBuilder";
const PRINT_STREAM: &str = "java/io/PrintStream";
const NULL_POINTER: Failure = Failure::Throws("java/lang/NullPointerException");

/// The result of a call. That of a `void` method is ignored.
pub type Native = Result<Value, Failure>;

const VOID: Native = Ok(Value::Null);

pub enum Failure {
    /// It throws a new exception of this class.
    Throws(&'static str),
    NotModelled,
    Stop(Stop),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        Failure::Stop(stop)
    }
}

pub struct Call<'c> {
    /// The first JDK class on the way from the receiver's class to the method.
    class: &'c str,
    name: &'c str,
    descriptor: &'c str,
    signature: &'c Signature,
    /// With the receiver.
    args: &'c [Value],
}

impl<'c> Call<'c> {
    pub fn new(class: &'c str, method: &'c MethodRef, args: &'c [Value]) -> Call<'c> {
        let signature = &*method.signature;
        Call { class, name: &method.name, descriptor: &signature.descriptor, signature, args }
    }

    fn arg(&self, index: usize) -> Step<&'c Value> {
        self.args.get(index).ok_or(MALFORMED)
    }

    /// An argument that the method dereferences before it does anything else.
    fn non_null(&self, index: usize) -> Result<&'c Value, Failure> {
        match self.arg(index)?.remembered()? {
            Value::Null => Err(NULL_POINTER),
            value => Ok(value),
        }
    }
}

/// Whether `new` of this class makes a sequence.
pub fn is_sequence(class: &str) -> bool {
    class == STRING || class == BUILDER || unboxed_type(class).is_some()
}

pub fn call<S: Symbols>(machine: &mut Machine<S>, call: &Call) -> Native {
    match call.class {
        OBJECT | "java/util/Objects" => object::object(machine, call),
        STRING => strings::string(machine, call),
        BUILDER => text::builder(machine, call),
        PRINT_STREAM => text::print(machine, call),
        "java/lang/Math" | "java/lang/StrictMath" => math::math(machine, call),
        "java/lang/Character" if call.name.starts_with("is") => characters::classify(machine, call),
        "java/lang/System" => arrays::system(machine, call),
        "java/lang/Enum" => object::enumeration(machine, call),
        "java/lang/Number" | "java/lang/Record" if call.name == "<init>" => VOID,
        class => match unboxed_type(class) {
            Some(ty) => boxes::boxed(machine, call, &ty),
            None => object::exception(machine, call),
        },
    }
}

pub fn static_field<S: Symbols>(machine: &mut Machine<S>, field: &FieldRef) -> Step<Value> {
    let (class, identity, contents) = match (&*field.class, &*field.name) {
        ("java/lang/System", "out" | "err") => (PRINT_STREAM, Identity::Unspecified, vec![]),
        ("java/lang/Boolean", name @ ("TRUE" | "FALSE")) => {
            (&*field.class, Identity::Interned, vec![Value::int(name == "TRUE")])
        }
        _ => return Err(ABSENT),
    };
    machine.new_sequence(class.into(), identity, Sequence::of(contents))
}
