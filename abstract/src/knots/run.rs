//! Runs the static initialiser and a constructor or a factory of a class on sample arguments, for the references that
//! they leave. What cannot be worked out is unknown, and a branch on it is taken as the sample says.

use std::collections::BTreeMap;

use bytebound_frontend::class::{Kind, MethodRef, Name, Type};
use bytebound_frontend::rules::{
    BinaryOp, Dispatch, Effect, End, Jump, MethodRules, Operand, ProcId, Relation, Rule, Test,
};
use bytebound_frontend::{ClassId, Lookup, MethodId};

use super::{Edge, Node};
use crate::contracts::{Returned, Subject};
use crate::lambda::class_of;
use crate::members::FieldId;
use crate::slot::Region;
use crate::world::World;

const STATICS: Node = 0;
const THIS: Node = 1;
pub(super) const ROOTS: [Node; 2] = [STATICS, THIS];

/// The rules that one initialiser may apply, and how deep its calls and loops may nest.
const MOST_STEPS: usize = 10_000;
const DEEPEST: usize = 12;
const MOST_CONSTRUCTORS: usize = 8;

#[derive(Clone, Copy)]
struct Sample {
    number: i64,
    passes_null: bool,
    takes_last_branch: bool,
}

const SAMPLES: [Sample; 3] = [
    Sample { number: 3, passes_null: false, takes_last_branch: false },
    Sample { number: 0, passes_null: true, takes_last_branch: false },
    Sample { number: 1, passes_null: false, takes_last_branch: true },
];

#[derive(Clone, Copy, PartialEq)]
enum Value {
    Unknown,
    Null,
    Number(i64),
    Object(Node),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Field(FieldId),
    Length,
    Cell(i64),
    /// That a collection has this element, or an array has it at an unknown index.
    Member(Region, Node),
}

#[derive(Clone)]
struct Run<'w> {
    world: &'w World<'w>,
    sample: Sample,
    steps: usize,
    /// Of each object that `new` has made.
    classes: Vec<Option<Name>>,
    heap: BTreeMap<(Node, Key), Value>,
}

/// The references that each sample run leaves.
pub(super) fn samples(world: &World, class: ClassId) -> Vec<Vec<Edge>> {
    let classes = world.classes;
    let named = |name: &'static str| {
        classes.methods_of(class).filter(move |id| &*classes.method(*id).reference.name == name)
    };
    // Where only the class makes its objects, those of its initialiser and its factories are all there are.
    let is_sealed = named("<init>").all(|id| classes.method(id).access.is_private());
    let is_factory = |id: &MethodId| {
        let method = classes.method(*id);
        let result = method.reference.signature.result.as_ref().and_then(class_of);
        is_sealed && method.access.is_static() && result == Some(classes.name(class))
    };
    let factories =
        Vec::from_iter(classes.methods_of(class).filter(is_factory).take(MOST_CONSTRUCTORS));
    let mut all = Vec::new();
    for sample in SAMPLES {
        let made = vec![None, Some(classes.name(class).clone())];
        let mut start =
            Run { world, sample, steps: MOST_STEPS, classes: made, heap: BTreeMap::new() };
        named("<clinit>").for_each(|id| _ = start.call(id, Vec::new(), 0));
        let makers = named("<init>").take(MOST_CONSTRUCTORS).chain(factories.iter().copied());
        for id in makers {
            let (mut run, method) =
                (Run { steps: MOST_STEPS, ..start.clone() }, classes.method(id));
            let this = (!method.access.is_static()).then_some(Value::Object(THIS));
            let params = method.reference.signature.params.iter();
            let args = this.into_iter().chain(params.map(|ty| run.argument(ty))).collect();
            let outputs = run.call(id, args, 0).filter(|_| this.is_none());
            outputs.into_iter().flatten().for_each(|made| run.offer(made));
            all.push(run.edges());
        }
        for node in (THIS + 1..start.classes.len() as Node).filter(|_| is_sealed) {
            if start.classes[node as usize].as_ref() == Some(classes.name(class)) {
                start.offer(Value::Object(node));
            }
        }
        all.push(start.edges());
    }
    all.sort();
    all.dedup();
    all
}

fn value_of(vars: &[Value], operand: &Operand) -> Value {
    match *operand {
        Operand::Var(var) => vars.get(var.index()).copied().unwrap_or(Value::Unknown),
        Operand::Int(number) => Value::Number(number.into()),
        Operand::Long(number) => Value::Number(number),
        Operand::Null => Value::Null,
        Operand::Float(_) | Operand::Double(_) => Value::Unknown,
    }
}

fn values_of(vars: &[Value], operands: &[Operand]) -> Vec<Value> {
    operands.iter().map(|operand| value_of(vars, operand)).collect()
}

/// None if it cannot be told.
fn holds(vars: &[Value], test: &Test) -> Option<bool> {
    let (relation, left, right) = match test {
        Test::Compare(relation, left, right) => (relation, left, right),
        Test::Storable { holds, .. } | Test::InBounds { holds, .. } => return Some(*holds),
        Test::InstanceOf { .. } => return None,
    };
    match (value_of(vars, left), value_of(vars, right)) {
        (Value::Unknown, _) | (_, Value::Unknown) => None,
        (Value::Number(left), Value::Number(right)) => Some(match relation {
            Relation::Eq => left == right,
            Relation::Ne => left != right,
            Relation::Lt => left < right,
            Relation::Le => left <= right,
            Relation::Gt => left > right,
            Relation::Ge => left >= right,
        }),
        (left, right) => Some((left == right) == (*relation == Relation::Eq)),
    }
}

fn throws(rule: &Rule) -> bool {
    rule.body.iter().any(|statement| match &statement.effect {
        Effect::New(class) => class.ends_with("Exception") || class.ends_with("Error"),
        effect => matches!(effect, Effect::Raise(_)),
    })
}

/// Enough for counters and indices.
fn arithmetic(op: BinaryOp, left: Value, right: Value) -> Option<i64> {
    let (Value::Number(left), Value::Number(right)) = (left, right) else { return None };
    match op {
        BinaryOp::Add => left.checked_add(right),
        BinaryOp::Sub => left.checked_sub(right),
        BinaryOp::Mul => left.checked_mul(right),
        BinaryOp::Div => left.checked_div(right),
        BinaryOp::Rem => left.checked_rem(right),
        BinaryOp::And => Some(left & right),
        _ => None,
    }
}

impl Run<'_> {
    fn edges(&self) -> Vec<Edge> {
        let edge = |(&(from, key), value): (&(Node, Key), &Value)| {
            let Value::Object(to) = *value else { return None };
            let region = match key {
                Key::Field(field) => Region::Field(field),
                Key::Member(region, _) => region,
                Key::Cell(_) | Key::Length => Region::Elements(Kind::Reference),
            };
            Some((from, region, to))
        };
        self.heap.iter().filter_map(edge).collect()
    }

    fn make(&mut self, class: Option<Name>) -> Value {
        self.classes.push(class);
        Value::Object(self.classes.len() as Node - 1)
    }

    fn argument(&mut self, ty: &Type) -> Value {
        match ty.kind() {
            Kind::Reference if self.sample.passes_null => Value::Null,
            Kind::Reference => self.make(None),
            Kind::Int | Kind::Long => Value::Number(self.sample.number),
            Kind::Float | Kind::Double => Value::Unknown,
        }
    }

    /// None if it was cut short.
    fn call(&mut self, method: MethodId, args: Vec<Value>, depth: usize) -> Option<Vec<Value>> {
        self.run(self.world.classes.rules(method).ok()?, ProcId::ENTRY, args, depth)
    }

    fn run(
        &mut self,
        rules: &MethodRules,
        mut at: ProcId,
        mut vars: Vec<Value>,
        depth: usize,
    ) -> Option<Vec<Value>> {
        (depth < DEEPEST).then_some(())?;
        loop {
            self.steps = self.steps.checked_sub(1)?;
            let mut possible = rules.procedure(at).rules.iter().filter(|rule| {
                !throws(rule) && rule.guard.iter().all(|test| holds(&vars, test) != Some(false))
            });
            let rule =
                if self.sample.takes_last_branch { possible.next_back() } else { possible.next() }?;
            for statement in &rule.body {
                let results = self.execute(&statement.effect, &vars, depth);
                let results = results.into_iter().chain(std::iter::repeat(Value::Unknown));
                vars.extend(results.take(statement.effect.results()));
            }
            let Jump { target, args } = match &rule.end {
                End::Return(outputs) => return Some(values_of(&vars, outputs)),
                End::Jump(jump) => jump,
                End::Loop { head, then } => {
                    let args = values_of(&vars, &head.args);
                    vars.extend(self.run(rules, head.target, args, depth + 1)?);
                    then
                }
            };
            (at, vars) = (*target, values_of(&vars, args));
        }
    }

    fn load(&self, owner: Value, key: Key, kind: Kind) -> Value {
        let Value::Object(owner) = owner else { return Value::Unknown };
        let default = match (&self.classes[owner as usize], kind) {
            (Some(_), Kind::Reference) => Value::Null,
            (Some(_), Kind::Int | Kind::Long) => Value::Number(0),
            _ => Value::Unknown,
        };
        self.heap.get(&(owner, key)).copied().unwrap_or(default)
    }

    fn store(&mut self, owner: Value, key: Key, value: Value) {
        if let Value::Object(owner) = owner {
            self.heap.insert((owner, key), value);
        }
    }

    /// Lets an object stand for any input of its class.
    fn offer(&mut self, object: Value) {
        self.add_member(Value::Object(STATICS), Region::Contents, object);
    }

    fn add_member(&mut self, holder: Value, region: Region, value: Value) {
        if let Value::Object(member) = value {
            self.store(holder, Key::Member(region, member), value);
        }
    }

    /// The first of its results, as far as they are known.
    fn execute(&mut self, effect: &Effect, vars: &[Value], depth: usize) -> Vec<Value> {
        let value = |operand: &Operand| value_of(vars, operand);
        let owner =
            |object: &Option<Operand>| object.as_ref().map_or(Value::Object(STATICS), value);
        let known = match effect {
            Effect::Binary(op, _, left, right) => {
                arithmetic(*op, value(left), value(right)).map(Value::Number)
            }
            Effect::New(class) => Some(self.make(Some(class.clone()))),
            Effect::NewArray { class, lengths } => {
                let array = self.make((lengths.len() == 1).then(|| class.clone()));
                self.store(array, Key::Length, lengths.first().map_or(Value::Unknown, value));
                Some(array)
            }
            Effect::ArrayLength(array) => Some(self.load(value(array), Key::Length, Kind::Int)),
            Effect::ArrayLoad { element, array, index } => match value(index) {
                Value::Number(at) => Some(self.load(value(array), Key::Cell(at), element.kind())),
                _ => None,
            },
            Effect::ArrayStore { element, array, index, value: stored } => {
                let (array, stored) = (value(array), value(stored));
                match value(index) {
                    Value::Number(at) => self.store(array, Key::Cell(at), stored),
                    _ => self.add_member(array, Region::Elements(element.kind()), stored),
                }
                None
            }
            Effect::GetField { field, object } => (self.world.field_id(field))
                .map(|id| self.load(owner(object), Key::Field(id), field.ty.kind())),
            Effect::PutField { field, object, value: stored } => {
                if let Some(id) = self.world.field_id(field) {
                    self.store(owner(object), Key::Field(id), value(stored));
                }
                None
            }
            Effect::Invoke { dispatch, method, args } => {
                let result = self.invoke(*dispatch, method, &values_of(vars, args), depth);
                let result =
                    method.signature.result.iter().map(|_| result.unwrap_or(Value::Unknown));
                return result.chain([Value::Null]).collect();
            }
            Effect::InvokeDynamic { .. } => return vec![Value::Unknown, Value::Null],
            _ => None,
        };
        Vec::from_iter(known)
    }

    fn invoke(
        &mut self,
        dispatch: Dispatch,
        method: &MethodRef,
        args: &[Value],
        depth: usize,
    ) -> Option<Value> {
        let classes = self.world.classes;
        let receiver = match (dispatch, args.first()) {
            (Dispatch::Virtual | Dispatch::Interface, Some(Value::Object(this))) => {
                self.classes[*this as usize].as_ref()
            }
            _ => None,
        };
        let selected = receiver.map(|class| classes.select(class, method));
        match selected.unwrap_or_else(|| classes.resolve_method(method)) {
            Lookup::Found(id) => {
                let may_link = args.iter().any(|arg| matches!(arg, Value::Object(_)))
                    || dispatch == Dispatch::Static;
                may_link.then(|| self.call(id, args.to_vec(), depth + 1))??.first().copied()
            }
            Lookup::Outside(class) => self.call_absent(&class, dispatch, method, args),
            Lookup::Missing => None,
        }
    }

    /// A collection keeps what it is given, and so does one that a static method of `java.util` returns.
    fn call_absent(
        &mut self,
        class: &Name,
        dispatch: Dispatch,
        method: &MethodRef,
        args: &[Value],
    ) -> Option<Value> {
        let contract = self.world.contracts.find(class, method, self.world.classes)?;
        let given = args.get(args.len().checked_sub(method.signature.params.len())?..)?;
        if let Returned::Same(Subject::Param(at)) = contract.returned {
            return given.get(at).copied();
        }
        class.starts_with("java/util/").then_some(())?;
        let is_static = dispatch == Dispatch::Static;
        let holder = match method.signature.result.as_ref().map(Type::kind) {
            Some(Kind::Reference) if is_static => self.make(None),
            _ if contract.resizes.contains(&Subject::This) && !contract.only_removes() => {
                *args.first()?
            }
            _ => return None,
        };
        given.iter().for_each(|arg| self.add_member(holder, Region::Contents, *arg));
        is_static.then_some(holder)
    }
}
