//! An input as Java source. Every type is written raw, and an argument is cast to its parameter's
//! type wherever the compiler might otherwise refuse it, or pick another method than was run.

use std::fmt::Write;

use bytebound_frontend::class::Type;

use super::{Form, Input, Text};
use crate::catalog::{Member, Names, Shape};

const STUB: &str = r#"
  /** An object whose methods give fixed answers: names and answers in turn, and else a default. */
  static <T> T stub(Class<T> type, Object... answers) {
    java.lang.reflect.InvocationHandler handler = (self, method, args) -> {
      String name = method.getName();
      for (int i = 0; i < answers.length; i += 2) if (answers[i].equals(name)) return answers[i + 1];
      if (method.getDeclaringClass() == Object.class) {
        return name.equals("equals") ? (Object) (self == args[0]) : name.equals("hashCode") ? (Object) 0 : "stub";
      }
      Class<?> result = method.getReturnType();
      if (result == void.class) return null;
      return java.lang.reflect.Array.get(java.lang.reflect.Array.newInstance(result, 1), 0);
    };
    return type.cast(java.lang.reflect.Proxy.newProxyInstance(Reproducer.class.getClassLoader(), new Class<?>[] {type}, handler));
  }
"#;

/// The statements that make an input and call the method on it. They may read an `int n`.
pub struct Java {
    statements: Vec<String>,
    has_stub: bool,
}

struct Writer<'w> {
    names: &'w Names<'w>,
    statements: Vec<String>,
    variables: usize,
    /// How many loops are around what is being written.
    loops: usize,
    /// The variable of the nest that is being written.
    inner: String,
}

impl Java {
    pub fn of(call: &Input, names: &Names) -> Java {
        let mut writer =
            Writer { names, statements: Vec::new(), variables: 0, loops: 0, inner: String::new() };
        let last = writer.expression(call);
        writer.statements.push(last + ";");
        let has_stub = call.nodes().any(|node| matches!(node.form, Form::Stub(_)));
        Java { statements: writer.statements, has_stub }
    }

    /// On one line.
    pub fn call(&self) -> String {
        self.statements.join(" ")
    }

    /// A class `Reproducer`, which takes n as its first argument.
    pub fn reproducer(&self) -> String {
        let body: String = self.statements.iter().map(|own| format!("    {own}\n")).collect();
        format!(
            r#"@SuppressWarnings({{"unchecked", "rawtypes", "deprecation", "removal"}})
public class Reproducer {{
  public static void main(String[] args) throws Throwable {{
    try {{
      run(args.length > 0 ? Integer.parseInt(args[0]) : 50_000);
    }} catch (Exception rejected) {{
      // To reject an input is no fault.
    }}
  }}

  static void run(int n) throws Throwable {{
{body}  }}
{}}}
"#,
            if self.has_stub { STUB } else { "" }
        )
    }
}

impl Writer<'_> {
    fn name(&self, ty: &Type) -> String {
        let name = self.names.of_type(ty).unwrap_or_else(|| ty.java_name());
        let short = name.strip_prefix("java.lang.").filter(|own| !own.contains('.'));
        short.map_or(name.clone(), str::to_owned)
    }

    fn class(&self, class: &str) -> String {
        self.name(&Type::Reference(class.into()))
    }

    fn declare(&mut self, ty: &str, value: &str) -> String {
        self.variables += 1;
        let name = format!("v{}", self.variables);
        self.statements.push(format!("{ty} {name} = {value};"));
        name
    }

    fn index(&self) -> String {
        if self.loops < 2 { "i".to_owned() } else { format!("i{}", self.loops) }
    }

    /// An expression whose static type is exactly `ty`, and raw.
    fn typed(&mut self, input: &Input, ty: &Type) -> String {
        let expression = self.expression(input);
        match input.form != Form::Null && is_raw(input) && input.ty() == *ty {
            true => expression,
            false => format!("({}) {expression}", self.name(ty)),
        }
    }

    fn arguments(&mut self, member: &Member, args: &[Input]) -> String {
        let argument = |(arg, param): (&Input, &Shape)| {
            let is_collection = matches!(arg.form, Form::Collection(_) | Form::Map(_));
            // A type variable has no arguments, and may have been inferred as something narrower.
            let is_fitting = !member.is_generic || is_collection && !param.arguments.is_empty();
            // Java would spread a lone null over variable arguments.
            let is_clear =
                !member.is_overloaded && (arg.form != Form::Null || param.element().is_none());
            match is_clear && is_fitting && is_raw(arg) {
                true => self.expression(arg),
                false => self.typed(arg, &param.ty),
            }
        };
        args.iter().zip(&member.params).map(argument).collect::<Vec<_>>().join(", ")
    }

    fn list(&mut self, items: &[Input]) -> String {
        items.iter().map(|item| self.expression(item)).collect::<Vec<_>>().join(", ")
    }

    fn expression(&mut self, input: &Input) -> String {
        let is_short = !input.parts.iter().any(|part| part.repeats);
        match &input.form {
            Form::Null | Form::Entry | Form::Step(_) => "null".to_owned(),
            &Form::Number { value, per_index, per_size } => {
                let terms = [(per_size, "n".to_owned()), (per_index, self.index())];
                let mut sum = number(&input.shape.ty, value);
                for (factor, name) in terms.into_iter().filter(|term| term.0 != 0) {
                    sum += &format!(" {} {name}", if factor > 0 { '+' } else { '-' });
                }
                match sum.strip_prefix("-1 + n") {
                    Some(rest) => format!("n - 1{rest}"),
                    None => sum.strip_prefix("0 + ").map_or(sum.clone(), str::to_owned),
                }
            }
            Form::Text(text) => self.text(text),
            Form::Array if is_short => {
                format!("new {} {{{}}}", self.name(&input.shape.ty), self.list(&input.parts))
            }
            Form::Array => self.long_array(input),
            Form::Collection(class) if is_short && !input.parts.is_empty() => {
                let items = self.list(&input.parts);
                let list = format!("java.util.Arrays.asList(new Object[] {{{items}}})");
                match *class {
                    "java/util/ArrayList" => format!("new java.util.ArrayList({list})"),
                    _ => {
                        let class = self.class(class);
                        let variable = self.declare(&class, &format!("new {class}()"));
                        self.statements
                            .push(format!("for (Object item : {list}) {variable}.add(item);"));
                        variable
                    }
                }
            }
            Form::Collection(class) | Form::Map(class) => {
                let empty = format!("new {}()", self.class(class));
                self.filled(&input.ty(), empty, &input.parts)
            }
            Form::Constant(field) => format!("{}.{}", self.class(&field.class), field.name),
            Form::Class(class) => self.class(class) + ".class",
            Form::Call(member) => self.call(member, &input.parts),
            Form::Sequence => {
                let object = self.typed(&input.parts[0], &input.ty());
                self.filled(&input.ty(), object, &input.parts[1..])
            }
            Form::Stub(names) => {
                let answers = names.iter().zip(&input.parts);
                let answers = answers.map(|(name, own)| {
                    format!(
                        ", {}, {}",
                        quoted(&name.encode_utf16().collect::<Vec<_>>()),
                        self.expression(own)
                    )
                });
                let answers: String = answers.collect();
                format!("stub({}.class{answers})", self.name(&input.shape.ty))
            }
            Form::Nest => {
                let core = self.typed(&input.parts[0], &input.shape.ty);
                let variable = self.declare(&self.name(&input.shape.ty), &core);
                let outer = std::mem::replace(&mut self.inner, variable.clone());
                let layer = &input.parts[1];
                self.each(layer, |own| {
                    format!("{variable} = {};", own.typed(layer, &input.shape.ty))
                });
                self.inner = outer;
                variable
            }
            Form::Inner => self.inner.clone(),
            Form::Causes { is_cyclic } => {
                let inner = self.declare("RuntimeException", "new RuntimeException()");
                let outer = self.declare(&self.name(&input.shape.ty), "new RuntimeException()");
                self.statements.push(format!("{outer}.initCause({inner});"));
                if *is_cyclic {
                    self.statements.push(format!("{inner}.initCause({outer});"));
                }
                outer
            }
        }
    }

    fn call(&mut self, member: &Member, parts: &[Input]) -> String {
        let (class, name) = (&member.reference.class, &member.reference.name);
        let (receiver, args) = parts.split_at(member.has_receiver.into());
        let target = match receiver {
            [receiver] => match self.typed(receiver, &Type::Reference(class.clone())) {
                cast if cast.starts_with('(') => format!("({cast}).{name}"),
                plain => format!("{plain}.{name}"),
            },
            _ if member.is_constructor() => format!("new {}", self.class(class)),
            _ => format!("{}.{name}", self.class(class)),
        };
        format!("{target}({})", self.arguments(member, args))
    }

    /// Writes the statement that `write` gives for a part, in a loop if the part repeats.
    fn each(&mut self, part: &Input, write: impl FnOnce(&mut Self) -> String) {
        let (start, extra) = (self.statements.len(), usize::from(part.repeats));
        self.loops += extra;
        let (statement, i) = (write(self), self.index());
        self.loops -= extra;
        self.statements.push(statement);
        if part.repeats {
            let body = self.statements.split_off(start);
            let body = if let [only] = &body[..] {
                only.clone()
            } else {
                format!("{{ {} }}", body.join(" "))
            };
            self.statements.push(format!("for (int {i} = 0; {i} < n; {i}++) {body}"));
        }
    }

    /// `object` after a call for each of `parts`, which are steps, entries or elements.
    fn filled(&mut self, ty: &Type, object: String, parts: &[Input]) -> String {
        if parts.is_empty() {
            return object;
        }
        let variable = self.declare(&self.name(ty), &object);
        for part in parts {
            self.each(part, |writer| match &part.form {
                Form::Step(member) => {
                    let (class, name) = (&member.reference.class, &member.reference.name);
                    let receiver = match *ty == Type::Reference(class.clone()) {
                        true => variable.clone(),
                        false => format!("(({}) {variable})", writer.class(class)),
                    };
                    format!("{receiver}.{name}({});", writer.arguments(member, &part.parts))
                }
                Form::Entry => format!("{variable}.put({});", writer.list(&part.parts)),
                _ => format!("{variable}.add({});", writer.expression(part)),
            });
        }
        variable
    }

    /// An array with one part that repeats.
    fn long_array(&mut self, input: &Input) -> String {
        let plus = |base: &str, more: usize| match (base, more) {
            ("", _) => more.to_string(),
            (_, 0) => base.to_owned(),
            _ => format!("{base} + {more}"),
        };
        let ty = self.name(&input.shape.ty);
        let sized = ty.replacen("[]", &format!("[{}]", plus("n", input.parts.len() - 1)), 1);
        let variable = self.declare(&ty, &format!("new {sized}"));
        let repeated = input.parts.iter().position(|part| part.repeats).unwrap_or_default();
        for (at, part) in input.parts.iter().enumerate() {
            self.each(part, |writer| {
                let index = match at.cmp(&repeated) {
                    std::cmp::Ordering::Less => plus("", at),
                    std::cmp::Ordering::Equal => plus(&writer.index(), at),
                    std::cmp::Ordering::Greater => plus("n", at - 1),
                };
                format!("{variable}[{index}] = {};", writer.expression(part))
            });
        }
        variable
    }

    fn text(&self, text: &Text) -> String {
        let (units, piece) = (&text.units, text.piece.clone().unwrap_or(0..0));
        let mut terms = Vec::new();
        for (part, suffix) in
            [(0..piece.start, ""), (piece.clone(), ".repeat(n)"), (piece.end..units.len(), "")]
        {
            if !part.is_empty() {
                terms.push(quoted(&units[part]) + suffix);
            }
        }
        if terms.is_empty() {
            terms.push(quoted(&[]));
        }
        terms.extend(text.is_numbered.then(|| self.index()));
        let string =
            if terms.len() == 1 { terms.remove(0) } else { format!("({})", terms.join(" + ")) };
        match text.element {
            None => string,
            Some(Type::Char) => string + ".toCharArray()",
            Some(_) => string + ".getBytes(java.nio.charset.StandardCharsets.ISO_8859_1)",
        }
    }
}

/// Whether the expression for it surely has no type arguments.
fn is_raw(input: &Input) -> bool {
    match &input.form {
        Form::Call(member) => member.is_constructor() || !member.is_generic,
        Form::Constant(field) => field.class.starts_with("java/"),
        Form::Class(_) => false,
        _ => true,
    }
}

fn number(ty: &Type, value: i64) -> String {
    let (real, class, suffix) = match ty {
        Type::Boolean => return (value != 0).to_string(),
        Type::Int => return value.to_string(),
        Type::Long => return format!("{value}L"),
        Type::Char if (value as u8 as i64 == value) && (value as u8).is_ascii_alphanumeric() => {
            return format!("'{}'", char::from(value as u8));
        }
        Type::Float => (f64::from_bits(value as u64), "Float", "f"),
        Type::Double => (f64::from_bits(value as u64), "Double", ""),
        _ => return format!("({}) {value}", ty.java_name()),
    };
    match real {
        f64::INFINITY => format!("{class}.POSITIVE_INFINITY"),
        f64::NEG_INFINITY => format!("{class}.NEGATIVE_INFINITY"),
        _ if real.is_nan() => format!("{class}.NaN"),
        _ => format!("{real:?}{suffix}"),
    }
}

fn quoted(units: &[u16]) -> String {
    let mut text = String::from('"');
    for &unit in units {
        // The compiler reads `\u000a` as a line break, so low units are written in octal.
        let _ = match unit {
            0x22 | 0x5c => write!(text, "\\{}", char::from(unit as u8)),
            0x0a => write!(text, "\\n"),
            0x20..0x7f => write!(text, "{}", char::from(unit as u8)),
            0..0x100 => write!(text, "\\{unit:03o}"),
            _ => write!(text, "\\u{unit:04x}"),
        };
    }
    text + "\""
}
