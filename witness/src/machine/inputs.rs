//! Inputs to values, and back.

use bytebound_frontend::class::{MethodRef, Type};
use bytebound_frontend::{Lookup, MethodId};

use super::natives::{self, Call};
use super::{
    ABSENT, Body, Identity, MALFORMED, Machine, RULE_COST, STRING, Sequence, State, Step, Stop,
    Symbols, Value,
};
use crate::input::{Input, Invocation, box_class};

/// What the constructor of one input may cost.
const CONSTRUCTOR_COST: u64 = 2000 * RULE_COST;
const NOT_MADE: Stop = Stop::GaveUp("the constructor of an input does not return");

impl<S: Symbols> Machine<'_, S> {
    /// Builds the inputs and stops before the first rule of `method`, or of an initialiser before it.
    pub fn start(&mut self, method: MethodId, invocation: &Invocation) -> Step<()> {
        let class = self.program.classes.owner(method);
        let mut args = Vec::new();
        let reference = &self.program.classes.method(method).reference;
        if reference.signature.params.len() != invocation.args.len() {
            return Err(Stop::GaveUp("the number of arguments is wrong"));
        }
        if &*reference.name == "<init>" {
            args.push(self.instantiate(&reference.class)?);
        }
        for input in invocation.receiver.iter().chain(&invocation.args) {
            args.push(self.build(input)?);
        }
        if invocation.receiver.is_some() && args[0] == Value::Null {
            return Err(Stop::GaveUp("the receiver is null"));
        }
        self.instructions = 0;
        self.enter(method, args)?;
        if self.program.whole_program { self.initialise(class) } else { Ok(()) }
    }

    /// Hands the integers of `input` to the symbols in the order in which it is written, with the
    /// length of an array or string before its elements.
    fn build(&mut self, input: &Input) -> Step<Value> {
        self.budget.spend(4)?;
        match input {
            Input::Boolean(value) => Ok(self.symbols.input((*value).into())),
            Input::Char(value) => Ok(self.symbols.input((*value).into())),
            Input::Integer(_, value) => Ok(self.symbols.input(*value)),
            Input::Float(value) => Ok(Value::real((*value).into())),
            Input::Double(value) => Ok(Value::real(*value)),
            Input::Null => Ok(Value::Null),
            Input::String(units) => {
                let length = self.symbols.input(units.len() as i64);
                let elements =
                    Ok(units.iter().map(|&unit| self.symbols.input(unit.into())).collect());
                self.new_sequence(
                    STRING.into(),
                    Identity::Unspecified,
                    Sequence { length, elements },
                )
            }
            Input::Boxed(inner) => {
                let class = inner.ty().as_ref().and_then(box_class).ok_or(MALFORMED)?;
                let contents = Sequence::of(vec![self.build(inner)?]);
                self.new_sequence(class.into(), Identity::Unspecified, contents)
            }
            Input::Array { element, items } => {
                let items = self.build_all(items)?;
                self.new_sequence(element.array_class(), Identity::Unique, items)
            }
            Input::List(items) => {
                let items = self.build_all(items)?;
                natives::new_list(self, items)
            }
            Input::Iterator(list) => {
                let list = self.build(list)?;
                natives::new_iterator(self, &list)
            }
            Input::Constant(field) => {
                let id = self.program.resolve_field(field).ok_or(ABSENT)?;
                self.get_static(&self.program.field(id).reference)
            }
            Input::Object { constructor, args, fields } => {
                let object = self.instantiate(&constructor.class)?;
                let mut values = vec![object.clone()];
                for arg in args {
                    values.push(self.build(arg)?);
                }
                self.construct(constructor, values)?;
                for (field, input) in fields {
                    let value = self.build(input)?;
                    self.set_field(
                        &object,
                        self.program.resolve_field(field).ok_or(ABSENT)?,
                        value,
                    )?;
                }
                Ok(object)
            }
        }
    }

    fn build_all(&mut self, items: &[Input]) -> Step<Sequence> {
        let length = self.symbols.input(items.len() as i64);
        let elements = Ok(items.iter().map(|item| self.build(item)).collect::<Step<_>>()?);
        Ok(Sequence { length, elements })
    }

    fn construct(&mut self, constructor: &MethodRef, args: Vec<Value>) -> Step<()> {
        if natives::is_sequence(&constructor.class) {
            let made = natives::call(self, &Call::new(&constructor.class, constructor, &args));
            return made.map(|_| ()).map_err(|_| NOT_MADE);
        }
        let Lookup::Found(constructor) = self.program.classes.resolve_method(constructor) else {
            return Err(ABSENT);
        };
        self.enter(constructor, args)?;
        if self.program.whole_program {
            self.initialise(self.program.classes.owner(constructor))?;
        }
        let floor = self.budget.remaining().saturating_sub(CONSTRUCTOR_COST);
        while self.budget.remaining() >= floor {
            match self.step()?.as_deref() {
                Some([Value::Null]) => return Ok(()),
                Some(_) => break,
                None => {}
            }
        }
        Err(NOT_MADE)
    }
}

impl State {
    /// The inputs that equal these values, if they are numbers, strings, or unshared arrays of such.
    pub fn describe(&self, values: &[Value], types: &[Type]) -> Option<Vec<Input>> {
        let mut arrays = Vec::new();
        values
            .iter()
            .zip(types)
            .map(|(value, ty)| self.describe_one(value, ty, &mut arrays))
            .collect()
    }

    fn describe_one(&self, value: &Value, ty: &Type, arrays: &mut Vec<Value>) -> Option<Input> {
        /// Bounds the recursion and the search for shared arrays.
        const MAX_ARRAYS: usize = 64;
        let object = match value {
            Value::Int(value) => return Input::integral(ty, value.to_i64()?),
            Value::Real(bits) => return Some(Input::real(ty, f64::from_bits(*bits))),
            Value::Null => return Some(Input::Null),
            _ => self.object(value).ok()?,
        };
        let Body::Sequence(Sequence { elements: Ok(elements), .. }) = &object.body else {
            return None;
        };
        if &*object.class == STRING {
            let unit = |unit: &Value| match unit {
                Value::Int(unit) => u16::try_from(unit.to_i64()?).ok(),
                _ => None,
            };
            return elements.iter().map(unit).collect::<Option<_>>().map(Input::String);
        }
        let element = Type::element_of(&object.class)?;
        if arrays.contains(value) || arrays.len() == MAX_ARRAYS {
            return None;
        }
        arrays.push(value.clone());
        let items = elements.iter().map(|item| self.describe_one(item, &element, arrays));
        Some(Input::Array { items: items.collect::<Option<_>>()?, element })
    }
}
