//! Writes rules as text.

use std::fmt::{self, Display, Formatter};

use rustc_hash::FxHashSet;

use super::{DISPATCHES, OPERATORS, RELATIONS, Words, is_identifier_char, is_name_char, numbered};
use crate::class::{FieldRef, MethodRef, Signature, Type};
use crate::rules::{
    BinaryOp, Constant, Effect, End, Handle, Input, Jump, MethodRules, Operand, Origin, Procedure,
    Rule, Test, Trigger,
};

impl Display for MethodRules {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "method {}", method(&self.method))?;
        for (index, procedure) in self.procedures.iter().enumerate() {
            let printer = Printer { rules: self, inputs: spellings(&procedure.inputs) };
            printer.procedure(f, index, procedure)?;
        }
        Ok(())
    }
}

impl Display for Origin {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "@{}", self.offset)?;
        self.line.map_or(Ok(()), |line| write!(f, " line {line}"))
    }
}

impl Display for BinaryOp {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(word(OPERATORS, self))
    }
}

struct Printer<'a> {
    rules: &'a MethodRules,
    /// How the inputs of one procedure are written.
    inputs: Vec<String>,
}

fn spellings(inputs: &[Input]) -> Vec<String> {
    let mut taken = FxHashSet::from_iter(["null"]);
    let mut spellings = Vec::new();
    for (index, input) in inputs.iter().enumerate() {
        let is_identifier = |name: &str| {
            name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(is_identifier_char)
        };
        spellings.push(match input.name.as_deref() {
            None => format!("v{index}"),
            Some(name) if !is_identifier(name) => {
                format!("{}#{index}", quoted(name.encode_utf16()))
            }
            Some(name) if numbered(name, 'v').is_none() && taken.insert(name) => name.to_owned(),
            Some(name) => format!("{name}#{index}"),
        });
    }
    spellings
}

impl Printer<'_> {
    fn procedure(&self, f: &mut Formatter<'_>, index: usize, procedure: &Procedure) -> fmt::Result {
        let sort = if procedure.is_loop { "loop " } else { "" };
        let inputs = self
            .inputs
            .iter()
            .zip(&procedure.inputs)
            .map(|(name, input)| format!("{name}: {}", input.kind));
        let outputs = list(procedure.outputs.iter().map(ToString::to_string));
        writeln!(f, "\n{sort}p{index}({}) -> ({outputs}) {}", list(inputs), procedure.origin)?;
        procedure.rules.iter().try_for_each(|rule| self.rule(f, rule))
    }

    fn rule(&self, f: &mut Formatter<'_>, rule: &Rule) -> fmt::Result {
        let sort = if rule.guard.is_empty() { "always" } else { "when " };
        let guard = list(rule.guard.iter().map(|test| self.test(test)));
        writeln!(f, "  {sort}{guard} counts {}", rule.instructions)?;
        let mut next = self.inputs.len();
        let mut results = |count: usize| {
            next += count;
            let names = list((next - count..next).map(|var| format!("v{var}")));
            if count == 0 { names } else { names + " = " }
        };
        for statement in &rule.body {
            let effect = &statement.effect;
            writeln!(
                f,
                "    {}{} {}",
                results(effect.results()),
                self.effect(effect),
                statement.origin
            )?;
        }
        match &rule.end {
            End::Return(values) => writeln!(f, "    return {}", self.operands(values)),
            End::Jump(jump) => writeln!(f, "    goto {}", self.jump(jump)),
            End::Loop { head, then } => {
                let outputs = self
                    .rules
                    .procedures
                    .get(head.target.index())
                    .map_or(0, |head| head.outputs.len());
                writeln!(
                    f,
                    "    {}loop {}\n    goto {}",
                    results(outputs),
                    self.jump(head),
                    self.jump(then)
                )
            }
        }
    }

    fn jump(&self, jump: &Jump) -> String {
        format!("p{}{}", jump.target.0, self.operands(&jump.args))
    }

    fn test(&self, test: &Test) -> String {
        let show = |operand: &Operand| self.operand(*operand);
        let not = |holds: &bool| if *holds { "" } else { "not " };
        match test {
            Test::Compare(relation, left, right) => {
                format!("{} {} {}", show(left), word(RELATIONS, relation), show(right))
            }
            Test::InstanceOf { value, class, holds } => {
                format!("{} {}instanceof {}", show(value), not(holds), name(class))
            }
            Test::Storable { array, value, holds } => {
                format!("{} {}storable in {}", show(value), not(holds), show(array))
            }
            Test::InBounds { array, index, holds } => {
                format!("{} {}within {}", show(index), not(holds), show(array))
            }
        }
    }

    fn effect(&self, effect: &Effect) -> String {
        let show = |operand: &Operand| self.operand(*operand);
        let of = |object: &Option<Operand>| {
            object.map_or(String::new(), |object| format!(" of {}", show(&object)))
        };
        match effect {
            Effect::Binary(op, kind, left, right) => {
                format!("{kind} {} {op} {}", show(left), show(right))
            }
            Effect::Negate(kind, value) => format!("negate {kind} {}", show(value)),
            Effect::Convert { from, to, value } => {
                format!("convert {from} {} to {}", show(value), ty(to))
            }
            Effect::Compare { kind, left, right, unordered } => {
                format!("compare {kind} {}, {} unordered {unordered}", show(left), show(right))
            }
            Effect::Constant(value) => format!("constant {}", self.constant(value)),
            Effect::InstanceOf(value, class) => {
                format!("test {} instanceof {}", show(value), name(class))
            }
            Effect::New(class) => format!("new {}", name(class)),
            Effect::Raise(class) => format!("raise {}", name(class)),
            Effect::NewArray { class, lengths } => {
                format!("newarray {} {}", name(class), self.operands(lengths))
            }
            Effect::ArrayLength(array) => format!("length {}", show(array)),
            Effect::ArrayLoad { element, array, index } => {
                format!("load {} {}[{}]", ty(element), show(array), show(index))
            }
            Effect::ArrayStore { element, array, index, value } => {
                format!("store {} {}[{}] = {}", ty(element), show(array), show(index), show(value))
            }
            Effect::GetField { field: own, object } => format!("get {}{}", field(own), of(object)),
            Effect::PutField { field: own, object, value } => {
                format!("put {}{} = {}", field(own), of(object), show(value))
            }
            Effect::Invoke { dispatch, method: own, args } => {
                format!(
                    "call {} {} {}",
                    word(DISPATCHES, dispatch),
                    method(own),
                    self.operands(args)
                )
            }
            Effect::InvokeDynamic { site, args } => format!(
                "call dynamic {}{} {} by {} ({})",
                name(&site.name),
                signature(&site.signature),
                self.operands(args),
                method(&site.bootstrap),
                list(site.arguments.iter().map(|argument| self.constant(argument))),
            ),
            Effect::Initialise(Trigger::New(class)) => {
                format!("initialise for new {}", name(class))
            }
            Effect::Initialise(Trigger::Field(own)) => {
                format!("initialise for field {}", field(own))
            }
            Effect::Initialise(Trigger::Method(own)) => {
                format!("initialise for method {}", method(own))
            }
            Effect::Monitor { enter: true, object } => format!("lock {}", show(object)),
            Effect::Monitor { enter: false, object } => format!("unlock {}", show(object)),
        }
    }

    fn constant(&self, constant: &Constant) -> String {
        match constant {
            Constant::Number(number) => self.operand(*number),
            Constant::String(units) => quoted(units.iter().copied()),
            Constant::Class(class) => format!("class {}", name(class)),
            Constant::MethodType(own) => format!("type {}", signature(own)),
            Constant::MethodHandle(Handle::Field(own)) => format!("handle field {}", field(own)),
            Constant::MethodHandle(Handle::Method(dispatch, own)) => {
                format!("handle {} {}", word(DISPATCHES, dispatch), method(own))
            }
            Constant::Dynamic { name: own, ty: own_type } => {
                format!("dynamic {}:{}", name(own), ty(own_type))
            }
        }
    }

    fn operands(&self, operands: &[Operand]) -> String {
        format!("({})", list(operands.iter().map(|&operand| self.operand(operand))))
    }

    /// An infinity or a NaN is written as its bits.
    fn operand(&self, operand: Operand) -> String {
        match operand {
            Operand::Var(var) => {
                self.inputs.get(var.index()).cloned().unwrap_or_else(|| format!("v{}", var.0))
            }
            Operand::Int(value) => value.to_string(),
            Operand::Long(value) => format!("{value}L"),
            Operand::Float(bits) if f32::from_bits(bits).is_finite() => {
                format!("{:?}F", f32::from_bits(bits))
            }
            Operand::Float(bits) => format!("{bits:#x}F"),
            Operand::Double(bits) if f64::from_bits(bits).is_finite() => {
                format!("{:?}D", f64::from_bits(bits))
            }
            Operand::Double(bits) => format!("{bits:#x}D"),
            Operand::Null => "null".to_owned(),
        }
    }
}

fn word<T: PartialEq>(words: &Words<T>, value: &T) -> &'static str {
    words.iter().find(|(own, _)| own == value).map_or("", |(_, word)| word)
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn method(method: &MethodRef) -> String {
    format!("{}.{}{}", name(&method.class), name(&method.name), signature(&method.signature))
}

fn field(field: &FieldRef) -> String {
    format!("{}.{}:{}", name(&field.class), name(&field.name), ty(&field.ty))
}

fn signature(Signature { descriptor, .. }: &Signature) -> String {
    match descriptor.chars().filter(|&c| !is_name_char(c)).eq(['(', ')']) {
        true => descriptor.to_string(),
        false => quoted(descriptor.encode_utf16()),
    }
}

fn ty(ty: &Type) -> String {
    if let Type::Reference(_) = ty { name(&ty.descriptor()) } else { ty.java_name() }
}

fn name(name: &str) -> String {
    match !name.is_empty() && name.chars().all(is_name_char) {
        true => name.to_owned(),
        false => quoted(name.encode_utf16()),
    }
}

/// Escapes all that could disturb a terminal, and the lone surrogates that Rust's strings lack.
fn quoted(units: impl Iterator<Item = u16>) -> String {
    let spell = |unit: u16| match char::from_u32(unit.into()) {
        Some(c @ ('"' | '\\')) => format!("\\{c}"),
        Some(c) if c == ' ' || c.is_ascii_graphic() || c.is_alphanumeric() => c.to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    format!("\"{}\"", units.map(spell).collect::<String>())
}
