//! The rule interpreter.
//!
//! It follows the JVM exactly, or computes with unbounded integers, and it stops wherever it would
//! have to guess. The stack is explicit, so a run can be paused, copied and recurse to any depth.
//! Plain, concolic and symbolic runs share it and differ only in their [`Symbols`].

mod arithmetic;
mod calls;
mod inputs;
mod natives;
pub mod numbers;
mod objects;
mod program;
mod state;
mod statics;
mod value;

use bytebound_frontend::ClassId;
use bytebound_frontend::class::Type;
use bytebound_frontend::rules::{Effect, End, Jump, Operand, Rule, Test};
use bytebound_polyhedra::{Budget, Exhausted};

pub use arithmetic::{Plain, Symbols};
pub use natives::{LIST, MODELLED};
pub use program::{FieldId, Program};
pub use state::{Activation, Role, State};
pub use value::{Body, Identity, Object, ObjectId, Place, STRING, Sequence, Value};

/// What applying one rule costs, in the steps of a [`Budget`].
pub const RULE_COST: u64 = 12;

/// Why a run cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The budget ran out, or a value outgrew what the machine holds.
    Exhausted,
    /// Going on would be a guess, for this reason.
    GaveUp(&'static str),
    /// The run depends on a value that was forgotten at this place.
    Forgotten(Place),
    /// This class counts as initialised, and the run needs what its initialiser did.
    NeedsInitialiser(ClassId),
}

pub type Step<T> = Result<T, Stop>;

pub const MALFORMED: Stop = Stop::GaveUp("the bytecode does not verify");
const ABSENT: Stop = Stop::GaveUp("the run reaches code that is absent");

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Stop {
        Stop::Exhausted
    }
}

pub struct Machine<'a, S> {
    pub program: &'a Program<'a>,
    pub budget: &'a Budget,
    pub state: State,
    pub symbols: S,
    /// The bytecode instructions that the rules applied so far stand for.
    pub instructions: u64,
}

impl<'a, S: Symbols> Machine<'a, S> {
    pub fn new(program: &'a Program<'a>, state: State, symbols: S, budget: &'a Budget) -> Self {
        Machine { program, budget, state, symbols, instructions: 0 }
    }

    /// Runs until the stack is empty, and gives the outputs of its bottom activation.
    pub fn finish(&mut self) -> Step<Vec<Value>> {
        loop {
            if let Some(outputs) = self.step()? {
                return Ok(outputs);
            }
        }
    }

    /// Applies one rule, and gives the outputs of the bottom activation if that empties the stack.
    pub fn step(&mut self) -> Step<Option<Vec<Value>>> {
        self.budget.spend(RULE_COST)?;
        let top = self.top()?;
        let rules = &self.program.rules(top.method)?.procedure(top.procedure).rules;
        let (index, rule) = self.choose(rules)?;
        self.top_mut()?.rule = Some(index);
        self.instructions += u64::from(rule.instructions);
        self.budget.spend(4 * rule.body.len() as u64)?;
        let depth = self.state.stack.len();
        for statement in &rule.body {
            self.execute(&statement.effect)?;
        }
        if self.state.stack.len() > depth { Ok(None) } else { self.conclude(&rule.end) }
    }

    fn choose(&mut self, rules: &'a [Rule]) -> Step<(usize, &'a Rule)> {
        'rules: for (index, rule) in rules.iter().enumerate() {
            for test in &rule.guard {
                if !self.passes(test)? {
                    continue 'rules;
                }
            }
            self.budget.spend(2 * index as u64)?;
            return Ok((index, rule));
        }
        Err(MALFORMED)
    }

    fn passes(&mut self, test: &Test) -> Step<bool> {
        match test {
            Test::Compare(relation, left, right) => {
                self.holds(*relation, &self.value(left)?, &self.value(right)?)
            }
            Test::InstanceOf { value, class, holds } => {
                Ok(self.is_instance(&self.value(value)?, class)? == *holds)
            }
            Test::Storable { array, value, holds } => {
                Ok(self.is_storable(&self.value(array)?, &self.value(value)?)? == *holds)
            }
            Test::InBounds { array, index, holds } => {
                Ok(self.in_bounds(&self.value(array)?, &self.value(index)?)? == *holds)
            }
        }
    }

    fn execute(&mut self, effect: &'a Effect) -> Step<()> {
        self.program.note_sharing(effect);
        let result = match effect {
            Effect::Binary(op, kind, left, right) => {
                self.binary(*op, *kind, &self.value(left)?, &self.value(right)?)?
            }
            Effect::Negate(kind, value) => self.negate(*kind, &self.value(value)?)?,
            Effect::Convert { to, value, .. } => self.convert(to, &self.value(value)?)?,
            Effect::Compare { kind, left, right, unordered } => {
                self.compare(*kind, &self.value(left)?, &self.value(right)?, *unordered)?
            }
            Effect::Constant(constant) => self.constant(constant)?,
            Effect::InstanceOf(value, class) => {
                Value::int(self.is_instance(&self.value(value)?, class)?)
            }
            Effect::New(class) => self.instantiate(class)?,
            Effect::Raise(class) => self.raise(class.clone())?,
            Effect::NewArray { class, lengths } => self.new_array(class, &self.values(lengths)?)?,
            Effect::ArrayLength(array) => self.state.sequence(&self.value(array)?)?.length.clone(),
            Effect::ArrayLoad { array, index, .. } => {
                self.element(&self.value(array)?, &self.value(index)?)?
            }
            Effect::ArrayStore { element, array, index, value } => {
                let array = self.value(array)?;
                let holds_booleans = &*self.state.object(&array)?.class == "[Z";
                let value =
                    self.narrowed(if holds_booleans { &Type::Boolean } else { element }, value)?;
                return self.set_element(&array, &self.value(index)?, value);
            }
            Effect::GetField { field, object: None } => self.get_static(field)?,
            Effect::GetField { field, object: Some(object) } => {
                let id = self.program.accessed_field(field).ok_or(ABSENT)?;
                self.field(&self.value(object)?, id)?.clone()
            }
            Effect::PutField { field, object, value } => {
                let id = self.program.accessed_field(field).ok_or(ABSENT)?;
                let value = self.narrowed(&field.ty, value)?;
                if let Some(object) = object {
                    return self.set_field(&self.value(object)?, id, value);
                }
                self.require_initialiser(id.0)?;
                self.state.statics.insert(id, value);
                return Ok(());
            }
            Effect::Invoke { dispatch, method, args } => {
                return self.invoke(*dispatch, method, self.values(args)?);
            }
            Effect::InvokeDynamic { site, args } => {
                return self.invoke_dynamic(site, &self.values(args)?);
            }
            Effect::Initialise(trigger) => return self.initialise_for(trigger),
            // With one thread no monitor is ever contended.
            Effect::Monitor { .. } => return Ok(()),
        };
        self.top_mut()?.vars.push(result);
        Ok(())
    }

    /// Runs the end of the top activation's rule.
    fn conclude(&mut self, end: &End) -> Step<Option<Vec<Value>>> {
        match end {
            End::Return(outputs) => return self.leave(self.values(outputs)?),
            End::Jump(jump) => self.jump(jump)?,
            End::Loop { head, .. } => {
                let (method, args) = (self.top()?.method, self.values(&head.args)?);
                self.state.stack.push(Activation::entering(Role::Loop(head.target), method, args));
            }
        }
        Ok(None)
    }

    /// Ends the top activation with these outputs, and then the rules below that waited for it.
    pub fn leave(&mut self, mut outputs: Vec<Value>) -> Step<Option<Vec<Value>>> {
        loop {
            let role = self.state.stack.pop().ok_or(MALFORMED)?.role;
            if role == Role::Initialiser
                && *outputs.last().ok_or(MALFORMED)?.remembered()? != Value::Null
            {
                return Err(Stop::GaveUp("a class initialiser throws"));
            }
            let Some(below) = self.state.stack.last_mut() else { return Ok(Some(outputs)) };
            // What waits for an initialiser may not have started: a subclass's initialiser, or `main`.
            let Some(rule) = below.rule else { return Ok(None) };
            below.vars.extend(outputs);
            match (
                &self.program.rules(below.method)?.procedure(below.procedure).rules[rule].end,
                role,
            ) {
                (End::Return(results), _) => outputs = self.values(results)?,
                (End::Loop { then, .. }, Role::Loop(_)) => return self.jump(then).map(|()| None),
                (end, _) => return self.conclude(end),
            }
        }
    }

    fn jump(&mut self, jump: &Jump) -> Step<()> {
        let args = self.values(&jump.args)?;
        self.budget.spend(args.len() as u64)?;
        let top = self.top_mut()?;
        (top.procedure, top.rule, top.vars) = (jump.target, None, args);
        Ok(())
    }

    pub fn top(&self) -> Step<&Activation> {
        self.state.stack.last().ok_or(MALFORMED)
    }

    fn top_mut(&mut self) -> Step<&mut Activation> {
        self.state.stack.last_mut().ok_or(MALFORMED)
    }

    fn value(&self, operand: &Operand) -> Step<Value> {
        Ok(match *operand {
            Operand::Var(var) => self.top()?.vars.get(var.index()).ok_or(MALFORMED)?.clone(),
            Operand::Int(value) => Value::int(value),
            Operand::Long(value) => Value::int(value),
            Operand::Float(bits) => Value::real(f32::from_bits(bits).into()),
            Operand::Double(bits) => Value::real(f64::from_bits(bits)),
            Operand::Null => Value::Null,
        })
    }

    fn values(&self, operands: &[Operand]) -> Step<Vec<Value>> {
        // The spare room is for the variables that a rule goes on to define.
        let mut values = Vec::with_capacity(operands.len() + 4);
        for operand in operands {
            values.push(self.value(operand)?);
        }
        Ok(values)
    }

    /// What a field or element of type `ty` keeps of a value.
    fn narrowed(&mut self, ty: &Type, operand: &Operand) -> Step<Value> {
        let value = self.value(operand)?;
        match ty {
            Type::Boolean | Type::Byte | Type::Char | Type::Short => self.convert(ty, &value),
            _ => Ok(value),
        }
    }
}
