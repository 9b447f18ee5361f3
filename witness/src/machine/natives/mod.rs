//! Models of JDK methods.
//!
//! Each file models some classes, and [`call`] hands a call to the file for its class. A model does
//! exactly what the JDK documents and calls no other code; for anything else it answers
//! [`Failure::NotModelled`] before it has changed anything. An object that is modelled here keeps
//! its state in a [`Sequence`](super::Sequence), so proofs can compare and generalise it as they
//! do an array. To add a class, list it in [`MODELLED`] and in [`call`].

mod arrays;
mod boxes;
mod characters;
mod lists;
mod math;
mod object;
mod streams;
mod strings;
mod text;

use bytebound_frontend::class::{FieldRef, MethodRef, OBJECT, Signature};

use super::{ABSENT, Identity, MALFORMED, Machine, STRING, Sequence, Step, Stop, Symbols, Value};
use crate::input::unboxed_type;
pub use lists::{new_iterator, new_list};
pub use text::call_dynamic;

const BUILDER: &str = "java/lang/StringBuilder";
const BUFFER: &str = "java/lang/StringBuffer";
pub const LIST: &str = "java/util/ArrayList";
const LIST_ITERATOR: &str = "java/util/ArrayList$Itr";
const BYTES_IN: &str = "java/io/ByteArrayInputStream";
const CHARS_IN: &str = "java/io/StringReader";
const LINES_IN: &str = "java/io/BufferedReader";
const BYTES_OUT: &str = "java/io/ByteArrayOutputStream";
const CHARS_OUT: &str = "java/io/StringWriter";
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

/// A class that is modelled as a sequence.
pub struct Modelled {
    pub class: &'static str,
    /// The descriptor of the constructor through which a caller makes one as an input.
    pub constructor: Option<&'static str>,
    /// Some of its supertypes.
    above: &'static [&'static str],
}

const APPENDABLE: &str = "java/lang/Appendable";
const CLOSEABLE: &str = "java/io/Closeable";
const READERS: &[&str] = &["java/io/Reader", "java/lang/Readable", CLOSEABLE];
const BUILDERS: &[&str] = &[APPENDABLE, "java/lang/CharSequence"];
const FROM_STRING: Option<&str> = Some("(Ljava/lang/String;)V");

pub const MODELLED: [Modelled; 9] = [
    Modelled { class: BUILDER, constructor: FROM_STRING, above: BUILDERS },
    Modelled { class: BUFFER, constructor: FROM_STRING, above: BUILDERS },
    Modelled {
        class: LIST,
        constructor: None,
        above: &[
            "java/util/List",
            "java/util/Collection",
            "java/lang/Iterable",
            "java/util/RandomAccess",
        ],
    },
    Modelled { class: LIST_ITERATOR, constructor: None, above: &["java/util/Iterator"] },
    Modelled {
        class: BYTES_IN,
        constructor: Some("([B)V"),
        above: &["java/io/InputStream", CLOSEABLE],
    },
    Modelled { class: CHARS_IN, constructor: FROM_STRING, above: READERS },
    Modelled { class: LINES_IN, constructor: Some("(Ljava/io/Reader;)V"), above: READERS },
    Modelled {
        class: BYTES_OUT,
        constructor: Some("()V"),
        above: &["java/io/OutputStream", CLOSEABLE],
    },
    Modelled { class: CHARS_OUT, constructor: Some("()V"), above: &["java/io/Writer", CLOSEABLE] },
];

impl Modelled {
    /// Whether it is known to be `class` or a subtype.
    pub fn is_a(&self, class: &str) -> bool {
        self.class == class || self.above.contains(&class)
    }
}

/// The state of a modelled object that has a fixed number of parts.
fn parts<const N: usize, S: Symbols>(machine: &Machine<S>, object: &Value) -> Step<[Value; N]> {
    let parts = <&[Value; N]>::try_from(machine.state.sequence(object)?.remembered()?);
    parts.cloned().map_err(|_| ABSENT)
}

/// Whether `new` of this class makes a sequence.
pub fn is_sequence(class: &str) -> bool {
    class == STRING
        || MODELLED.iter().any(|own| own.class == class)
        || unboxed_type(class).is_some()
}

pub fn call<S: Symbols>(machine: &mut Machine<S>, call: &Call) -> Native {
    match call.class {
        OBJECT | "java/util/Objects" => object::object(machine, call),
        STRING => strings::string(machine, call),
        BUILDER | BUFFER => text::builder(machine, call),
        LIST => lists::list(machine, call),
        LIST_ITERATOR => lists::iterator(machine, call),
        BYTES_IN | CHARS_IN => streams::input(machine, call),
        LINES_IN => streams::lines(machine, call),
        BYTES_OUT | CHARS_OUT => streams::output(machine, call),
        PRINT_STREAM => text::print(machine, call),
        "java/lang/Math" | "java/lang/StrictMath" => math::math(machine, call),
        "java/lang/Character" if call.name.starts_with("is") => characters::classify(machine, call),
        "java/lang/System" => arrays::system(machine, call),
        "java/lang/Enum" => object::enumeration(machine, call),
        "java/lang/Number"
        | "java/lang/Record"
        | "java/io/InputStream"
        | "java/io/OutputStream"
            if call.name == "<init>" =>
        {
            VOID
        }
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
