//! How large the result of a call of absent code is, and what it depends on.

use bytebound_frontend::class::MethodRef;
use bytebound_frontend::is_jdk_class;

use super::library::{Call, is_literal_factory};
use super::reader::Reader;
use super::types::{LIST, MAP, class_of, is_text};
use super::value::{Dependence, Root, Value};

/// How the names of methods start that use up some of their receiver.
const CONSUMERS: [&str; 10] =
    ["read", "next", "poll", "take", "pop", "remove", "fetch", "receive", "parse", "decode"];

pub fn consumes(method: &MethodRef) -> bool {
    CONSUMERS.iter().any(|start| method.name.starts_with(start))
}

impl<'a> Reader<'_, 'a> {
    pub fn result(&self, call: &Call<'_, 'a>) -> Value<'a> {
        let (name, args, hierarchy) = (&*call.method.name, call.args, self.program.hierarchy);
        let class = call.method.signature.result.as_ref().and_then(class_of);
        let is_container =
            |at: &usize| call.declared_class(*at).is_some_and(|own| hierarchy.is_container(own));
        let is_jdk = is_jdk_class(call.class) || call.class.starts_with('[');
        // What is read from outside is not as large as its options.
        let is_in_memory = is_jdk
            && !["java/io/", "java/nio/file/", "java/net/"]
                .iter()
                .any(|own| call.class.starts_with(own));
        let source = (usize::from(name == "<init>")..args.len())
            .find(is_container)
            .filter(|_| is_in_memory)
            .map(|at| &args[at]);

        let state =
            if consumes(call.method) { self.around(call.prefix) } else { Dependence::default() };
        let opaque = Value::new(Root::Result(call.method), Dependence::of_all(args) | state);
        let value = match (name, args, source) {
            ("<init>", [object, ..], Some(source))
                if !source.is_constant() && hierarchy.is_container(call.class) =>
            {
                return Value { identity: object.identity, is_exact: true, ..source.alike() }
                    .of_class(object.class);
            }
            ("<init>", [object, ..], _) => return object.clone(),
            _ if call.outline.returns.is_some_and(|at| at < args.len()) => {
                return args[call.outline.returns.unwrap_or(0)].clone();
            }
            _ if class.is_some_and(|own| hierarchy.is_function(own)) => {
                let functions = args.iter().flat_map(|arg| arg.functions.iter().cloned());
                let functions =
                    functions.filter(|own| name != "toCollection" || &*own.body.name != "<init>");
                Value { functions: functions.take(4).collect(), ..opaque }
            }
            _ if is_literal_factory(call.method) || is_about_program(call) => Value::constant(),
            ("size" | "length" | "count", [_], Some(container)) => container.length(),
            ("intValue" | "longValue" | "valueOf" | "toIntExact" | "abs", [number], None)
                if is_jdk =>
            {
                number.alike()
            }
            ("max", [first, second], None) if is_jdk => first.alike().or(second.alike()),
            ("min" | "limit", [first, second], _)
                if is_jdk && second.functions.is_empty() && second.class.is_none() =>
            {
                least(first, second)
            }
            ("range" | "rangeClosed", [from, to], None) if is_jdk => span(from, to),
            ("subList" | "substring" | "copyOfRange", [_, from, to], _) => span(from, to),
            ("substring", [text, from], _) if !from.is_constant() && text.identity == text.size => {
                span(from, text)
            }
            ("copyOf", [_, length], Some(array)) => {
                Value { is_text: array.is_text, ..length.alike() }
            }
            ("clone", [original], Some(_)) => return original.alike().of_class(original.class),
            (
                "subSet" | "headSet" | "tailSet" | "subMap" | "headMap" | "tailMap",
                [whole, ..],
                _,
            ) => whole.alike().varying(opaque.identity),
            ("values", [map], Some(_)) => return map.alike().of_class(Some(LIST)),
            ("split" | "lines", _, Some(text)) => Value { is_text: false, ..text.alike() },
            ("collect", [stream, collector], _) => {
                return stream.alike().of_class(collected_class(collector));
            }
            ("toString", [builder], Some(_)) => builder.alike(),
            (_, [receiver, keys @ ..], Some(_))
                if call.outline.gives_element
                    || class == Some("java/lang/Object") && hierarchy.is_a(call.class, MAP) =>
            {
                return self.element(receiver, &keys[..keys.len().min(1)]).varying(state);
            }
            (_, _, Some(source))
                if class.is_some_and(|own| {
                    hierarchy.is_container(own) && (!is_text(own) || source.is_text)
                }) =>
            {
                Value { identity: opaque.identity, ..source.alike() }
            }
            _ if class.is_none() && is_jdk && !name.starts_with("read") => {
                Value::new(Root::Unknown, self.around(call.prefix))
            }
            _ => opaque,
        };
        value.of_class(class)
    }
}

/// Whether its result is limited by the text of the program, as the constants of an enum are.
fn is_about_program(call: &Call) -> bool {
    let is_reflection =
        call.class == "java/lang/Class" || call.class.starts_with("java/lang/reflect/");
    let gives_array = call.method.signature.descriptor.contains(")[");
    is_reflection && gives_array
        || &*call.method.name == "values" && !call.has_receiver && gives_array
        || call.class == "java/util/EnumSet" && !call.has_receiver
}

/// The number of positions from one index up to another.
pub fn span<'a>(from: &Value<'a>, to: &Value<'a>) -> Value<'a> {
    let is_counter = |value: &Value| matches!(value.root, Root::Rounds(_));
    let is_suffix = is_counter(from) && !is_counter(to);
    if from.is_constant() || is_suffix {
        to.alike()
    } else {
        to.alike().varying(from.identity | to.identity)
    }
}

fn least<'a>(first: &Value<'a>, second: &Value<'a>) -> Value<'a> {
    let identity = first.identity | second.identity;
    match first.is_constant() || second.is_constant() {
        true => Value { identity, ..Value::constant() },
        false => first.alike().or(second.alike()).varying(identity),
    }
}

fn collected_class<'a>(collector: &Value) -> Option<&'a str> {
    let Root::Result(factory) = collector.root else { return None };
    factory.name.ends_with("List").then_some(LIST)
}
