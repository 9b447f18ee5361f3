//! Inputs as Java source.

use std::fmt::Write;

use bytebound_frontend::class::{MethodRef, OBJECT, Type};

use crate::Input;

/// A longer array or string whose elements are all equal is not written out.
const MAX_SPELLED: usize = 12;

/// Statements that call `method`.
pub fn call(method: &MethodRef, receiver: Option<&Input>, args: &[Input]) -> String {
    let names_objects = receiver.into_iter().chain(args).any(assigns_fields);
    let mut writer = Writer { statements: String::new(), names_objects, objects: 0 };
    let target = match receiver {
        Some(receiver) => format!("{}.{}", writer.expression(receiver), method.name),
        None if &*method.name == "<init>" => format!("new {}", class_name(&method.class)),
        None => format!("{}.{}", class_name(&method.class), method.name),
    };
    let args = writer.arguments(args, &method.signature.params);
    format!("{}{target}({args});", writer.statements)
}

fn assigns_fields(input: &Input) -> bool {
    match input {
        Input::Array { items, .. } | Input::List(items) => items.iter().any(assigns_fields),
        Input::Iterator(list) => assigns_fields(list),
        Input::Object { args, fields, .. } => !fields.is_empty() || args.iter().any(assigns_fields),
        _ => false,
    }
}

fn class_name(class: &str) -> String {
    type_name(&Type::Reference(class.into()))
}

fn type_name(ty: &Type) -> String {
    let name = ty.java_name();
    name.strip_prefix("java.lang.")
        .filter(|simple| !simple.contains('.'))
        .unwrap_or(&name)
        .replace('$', ".")
}

struct Writer {
    statements: String,
    /// Either all objects get a variable or none does, so that their constructors run in order.
    names_objects: bool,
    objects: usize,
}

impl Writer {
    /// Each has the type of its parameter, so that no other overload is chosen.
    fn arguments(&mut self, args: &[Input], params: &[Type]) -> String {
        let argument = |(arg, param): (&Input, &Type)| match self.expression(arg) {
            text if arg.ty().as_ref() == Some(param) => text,
            text => format!("({}) {text}", type_name(param)),
        };
        args.iter().zip(params).map(argument).collect::<Vec<_>>().join(", ")
    }

    fn expression(&mut self, input: &Input) -> String {
        match input {
            Input::Boolean(value) => value.to_string(),
            Input::Char(unit) => format!("'{}'", escaped(&[*unit])),
            Input::Integer(ty, value) => integer(ty, *value),
            Input::Float(value) if value.is_finite() => format!("{value:?}f"),
            Input::Double(value) if value.is_finite() => format!("{value:?}"),
            Input::Float(value) => format!("Float.{}", non_finite((*value).into())),
            Input::Double(value) => format!("Double.{}", non_finite(*value)),
            Input::Null => "null".to_owned(),
            Input::String(units) if is_long_repetition(units) => {
                format!("\"{}\".repeat({})", escaped(&units[..1]), units.len())
            }
            Input::String(units) => format!("\"{}\"", escaped(units)),
            Input::Boxed(inner) => {
                format!(
                    "{}.valueOf({})",
                    input.ty().map_or(String::new(), |ty| type_name(&ty)),
                    self.expression(inner)
                )
            }
            Input::Array { element, items } => self.array(element, items),
            // A raw list fits a parameter of any element type.
            Input::List(items) => {
                let items = self.array(&Type::Reference(OBJECT.into()), items);
                format!("new java.util.ArrayList(java.util.Arrays.asList({items}))")
            }
            Input::Iterator(list) => format!("{}.iterator()", self.expression(list)),
            Input::Constant(field) => format!("{}.{}", class_name(&field.class), field.name),
            Input::Object { constructor, args, fields } => {
                let class = class_name(&constructor.class);
                let creation =
                    format!("new {class}({})", self.arguments(args, &constructor.signature.params));
                if !self.names_objects {
                    return creation;
                }
                self.objects += 1;
                let name = format!("object{}", self.objects);
                self.statements += &format!("{class} {name} = {creation}; ");
                for (field, value) in fields {
                    let value = self.expression(value);
                    self.statements += &format!("{name}.{} = {value}; ", field.name);
                }
                name
            }
        }
    }

    fn array(&mut self, element: &Type, items: &[Input]) -> String {
        let name = type_name(element);
        match items.first().filter(|_| is_long_repetition(items)) {
            Some(Input::Integer(_, 0) | Input::Boolean(false) | Input::Char(0))
                if element.range().is_some() =>
            {
                format!("new {name}[{}]", items.len())
            }
            Some(item @ Input::String(_)) => {
                format!(
                    "java.util.Collections.nCopies({}, {}).toArray(new {name}[0])",
                    items.len(),
                    self.expression(item)
                )
            }
            _ => {
                let items: Vec<_> = items.iter().map(|item| self.expression(item)).collect();
                format!("new {name}[] {{{}}}", items.join(", "))
            }
        }
    }
}

fn is_long_repetition<T: PartialEq>(items: &[T]) -> bool {
    items.len() > MAX_SPELLED && items.iter().all(|item| *item == items[0])
}

fn integer(ty: &Type, value: i64) -> String {
    let limit = |class: &str| match ty.range() {
        Some((min, _)) if value == min => Some(format!("{class}.MIN_VALUE")),
        Some((_, max)) if value == max => Some(format!("{class}.MAX_VALUE")),
        _ => None,
    };
    match ty {
        Type::Int => limit("Integer").unwrap_or(value.to_string()),
        Type::Long => limit("Long").unwrap_or(format!("{value}L")),
        _ => format!("({}) {value}", type_name(ty)),
    }
}

fn non_finite(value: f64) -> &'static str {
    match value {
        f64::INFINITY => "POSITIVE_INFINITY",
        f64::NEG_INFINITY => "NEGATIVE_INFINITY",
        _ => "NaN",
    }
}

/// Control characters are octal, as javac reads a Unicode escape of a line break as a line break.
fn escaped(units: &[u16]) -> String {
    let mut text = String::new();
    for &unit in units {
        let _ = match u8::try_from(unit).map(char::from) {
            Ok(special @ ('"' | '\'' | '\\')) => write!(text, "\\{special}"),
            Ok(printable @ ' '..='~') => write!(text, "{printable}"),
            Ok(_) => write!(text, "\\{unit:03o}"),
            Err(_) => write!(text, "\\u{unit:04x}"),
        };
    }
    text
}
