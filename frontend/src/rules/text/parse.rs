//! Reads rules from text. Only the syntax is checked here; [`crate::rules::validate`] does the rest.

use std::str::FromStr;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cursor::{Cursor, Parsed, SyntaxError};
use super::{DISPATCHES, OPERATORS, RELATIONS, is_identifier_char, numbered};
use crate::class::Name;
use crate::rules::{
    Constant, DynamicSite, Effect, End, Handle, Input, Jump, MethodRules, Operand, Origin, ProcId,
    Procedure, Rule, Statement, Test, Trigger, Var,
};

impl FromStr for MethodRules {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Parsed<MethodRules> {
        let at = &mut Cursor::new(text);
        at.expect("method")?;
        let mut rules = MethodRules { method: at.method()?, procedures: Vec::new() };
        while !at.rest.is_empty() {
            rules.procedures.push(procedure(at, rules.procedures.len())?);
        }
        Ok(rules)
    }
}

fn procedure(at: &mut Cursor<'_>, index: usize) -> Parsed<Procedure> {
    let is_loop = at.accept("loop");
    at.expect(&format!("p{index}"))?;
    let mut scope = Scope::default();
    let inputs = at.list(|at| scope.input(at))?;
    at.expect("->")?;
    let (outputs, origin) = (at.list(Cursor::kind)?.into(), origin(at)?);
    let mut rules = Vec::new();
    while let Some(guard) = scope.guard(at)? {
        rules.push(scope.rule(at, guard)?);
    }
    Ok(Procedure { is_loop, origin, inputs, outputs, rules })
}

fn origin(at: &mut Cursor<'_>) -> Parsed<Origin> {
    at.expect("@")?;
    Ok(Origin { offset: at.integer()?, line: at.accept("line").then(|| at.integer()).transpose()? })
}

/// A variable as it is written: its name if that is given, and its number if that is.
fn spelling(at: &mut Cursor<'_>) -> Parsed<(Option<Name>, Option<u32>)> {
    let word = at.word("a variable", is_identifier_char)?;
    Ok(match numbered(&word, 'v') {
        _ if at.accept("#") => (Some(word), Some(at.integer()?)),
        Some(number) => (None, Some(number)),
        None => (Some(word), None),
    })
}

/// Reads `v3, v4 =`, if that comes next, and returns how many variables it defines.
fn results(at: &mut Cursor<'_>, first: usize) -> Parsed<usize> {
    let mut count = 0;
    while if count == 0 { at.rest.starts_with('v') } else { at.accept(",") } {
        at.expect(&format!("v{}", first + count))?;
        count += 1;
    }
    if count > 0 {
        at.expect("=")?;
    }
    Ok(count)
}

/// The inputs of one procedure.
#[derive(Default)]
struct Scope {
    inputs: usize,
    by_name: FxHashMap<Name, u32>,
}

impl Scope {
    fn input(&mut self, at: &mut Cursor<'_>) -> Parsed<Input> {
        let (start, index) = (*at, self.inputs as u32);
        let (name, number) = spelling(at)?;
        let is_right = match (&name, number) {
            (Some(name), None) => self.by_name.insert(name.clone(), index).is_none(),
            (_, number) => number == Some(index),
        };
        if !is_right {
            return Err(start.error(&format!("a new name, or the number {index}")));
        }
        self.inputs += 1;
        at.expect(":")?;
        Ok(Input { kind: at.kind()?, name })
    }

    /// The guard of the next rule, if there is one.
    fn guard(&self, at: &mut Cursor<'_>) -> Parsed<Option<Vec<Test>>> {
        if at.accept("always") {
            return Ok(Some(Vec::new()));
        }
        let mut tests = Vec::new();
        while at.accept(if tests.is_empty() { "when" } else { "," }) {
            tests.push(self.test(at)?);
        }
        Ok(Some(tests).filter(|tests| !tests.is_empty()))
    }

    fn test(&self, at: &mut Cursor<'_>) -> Parsed<Test> {
        let value = self.operand(at)?;
        let holds = !at.accept("not");
        Ok(if at.accept("instanceof") {
            Test::InstanceOf { value, class: at.name()?, holds }
        } else if at.accept("storable in") {
            Test::Storable { array: self.operand(at)?, value, holds }
        } else if at.accept("within") {
            Test::InBounds { array: self.operand(at)?, index: value, holds }
        } else {
            let relation = at.one_of(if holds { RELATIONS } else { &[] }, "a test")?;
            Test::Compare(relation, value, self.operand(at)?)
        })
    }

    fn rule(&self, at: &mut Cursor<'_>, guard: Vec<Test>) -> Parsed<Rule> {
        at.expect("counts")?;
        let instructions = at.integer()?;
        let (mut body, mut variables) = (Vec::new(), self.inputs);
        let end = loop {
            if at.accept("return") {
                break End::Return(self.operands(at)?);
            } else if at.accept("goto") {
                break End::Jump(self.jump(at)?);
            }
            let start = *at;
            let defined = results(at, variables)?;
            if at.accept("loop") {
                let head = self.jump(at)?;
                at.expect("goto")?;
                break End::Loop { head, then: self.jump(at)? };
            }
            let effect = self.effect(at)?;
            if effect.results() != defined {
                return Err(start.error(&format!("{} results", effect.results())));
            }
            variables += defined;
            body.push(Statement { effect, origin: origin(at)? });
        };
        Ok(Rule { guard, instructions, body, end })
    }

    fn jump(&self, at: &mut Cursor<'_>) -> Parsed<Jump> {
        let target =
            at.attempt("a procedure", |at| numbered(at.take_while(is_identifier_char), 'p'))?;
        Ok(Jump { target: ProcId(target), args: self.operands(at)? })
    }

    fn effect(&self, at: &mut Cursor<'_>) -> Parsed<Effect> {
        if let Some(kind) = at.accept_kind() {
            let left = self.operand(at)?;
            return Ok(Effect::Binary(
                at.one_of(OPERATORS, "an operator")?,
                kind,
                left,
                self.operand(at)?,
            ));
        }
        let start = *at;
        Ok(match at.take_while(is_identifier_char) {
            "negate" => Effect::Negate(at.kind()?, self.operand(at)?),
            "convert" => {
                Effect::Convert { from: at.kind()?, value: self.before(at, "to")?, to: at.ty()? }
            }
            "compare" => Effect::Compare {
                kind: at.kind()?,
                left: self.before(at, ",")?,
                right: self.before(at, "unordered")?,
                unordered: at.integer()?,
            },
            "constant" => Effect::Constant(constant(at)?),
            "test" => Effect::InstanceOf(self.before(at, "instanceof")?, at.name()?),
            "new" => Effect::New(at.name()?),
            "raise" => Effect::Raise(at.name()?),
            "newarray" => Effect::NewArray { class: at.name()?, lengths: self.operands(at)? },
            "length" => Effect::ArrayLength(self.operand(at)?),
            "load" => Effect::ArrayLoad {
                element: at.ty()?,
                array: self.before(at, "[")?,
                index: self.before(at, "]")?,
            },
            "store" => Effect::ArrayStore {
                element: at.ty()?,
                array: self.before(at, "[")?,
                index: self.before(at, "]")?,
                value: self.assigned(at)?,
            },
            "get" => Effect::GetField { field: at.field()?, object: self.object(at)? },
            "put" => Effect::PutField {
                field: at.field()?,
                object: self.object(at)?,
                value: self.assigned(at)?,
            },
            "call" => self.call(at)?,
            "initialise" if at.accept("for new") => Effect::Initialise(Trigger::New(at.name()?)),
            "initialise" if at.accept("for field") => {
                Effect::Initialise(Trigger::Field(at.field()?))
            }
            "initialise" if at.accept("for method") => {
                Effect::Initialise(Trigger::Method(at.method()?))
            }
            "lock" => Effect::Monitor { enter: true, object: self.operand(at)? },
            "unlock" => Effect::Monitor { enter: false, object: self.operand(at)? },
            _ => return Err(start.error("a statement")),
        })
    }

    fn call(&self, at: &mut Cursor<'_>) -> Parsed<Effect> {
        if !at.accept("dynamic") {
            let dispatch = at.one_of(DISPATCHES, "a sort of call")?;
            return Ok(Effect::Invoke { dispatch, method: at.method()?, args: self.operands(at)? });
        }
        let (name, signature, args) = (at.name()?, at.signature()?, self.operands(at)?);
        at.expect("by")?;
        let site =
            DynamicSite { name, signature, bootstrap: at.method()?, arguments: at.list(constant)? };
        Ok(Effect::InvokeDynamic { site: Arc::new(site), args })
    }

    fn object(&self, at: &mut Cursor<'_>) -> Parsed<Option<Operand>> {
        at.accept("of").then(|| self.operand(at)).transpose()
    }

    fn assigned(&self, at: &mut Cursor<'_>) -> Parsed<Operand> {
        at.expect("=")?;
        self.operand(at)
    }

    /// An operand that `word` follows.
    fn before(&self, at: &mut Cursor<'_>, word: &str) -> Parsed<Operand> {
        let operand = self.operand(at)?;
        at.expect(word).map(|()| operand)
    }

    fn operands(&self, at: &mut Cursor<'_>) -> Parsed<Vec<Operand>> {
        at.list(|at| self.operand(at))
    }

    fn operand(&self, at: &mut Cursor<'_>) -> Parsed<Operand> {
        if at.is_at_number() {
            return at.number();
        }
        at.attempt("a constant or a known variable", |at| match spelling(at).ok()? {
            (_, Some(number)) => Some(Operand::Var(Var(number))),
            (Some(name), None) if &*name == "null" => Some(Operand::Null),
            (name, None) => Some(Operand::Var(Var(*self.by_name.get(&name?)?))),
        })
    }
}

fn constant(at: &mut Cursor<'_>) -> Parsed<Constant> {
    Ok(if at.is_at_quote() {
        Constant::String(at.quoted()?.into())
    } else if at.accept("class") {
        Constant::Class(at.name()?)
    } else if at.accept("type") {
        Constant::MethodType(at.signature()?)
    } else if at.accept("handle field") {
        Constant::MethodHandle(Handle::Field(at.field()?))
    } else if at.accept("handle") {
        Constant::MethodHandle(Handle::Method(
            at.one_of(DISPATCHES, "a sort of call")?,
            at.method()?,
        ))
    } else if at.accept("dynamic") {
        let name = at.name()?;
        at.expect(":")?;
        Constant::Dynamic { name, ty: at.ty()? }
    } else {
        Constant::Number(at.number()?)
    })
}
