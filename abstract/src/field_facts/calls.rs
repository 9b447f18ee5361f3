//! Calls: followed if the callee is small and certain, modelled, or else taken to do anything.

use bytebound_frontend::Lookup;
use bytebound_frontend::class::{MethodRef, Type};
use bytebound_frontend::rules::{Dispatch, Effect, MethodRules, Operand, Trigger};

use super::Place;
use super::dataflow::{Outcomes, Pass};
use super::interval::Interval;
use super::state::State;
use super::survey::{CONSTRUCTOR, Survey};
use super::value::{This, Value};
use crate::lambda::class_made_by;

/// The deepest call that is followed for its result, and the most procedures that it may have.
const FOR_A_RESULT: (usize, usize) = (2, 16);
/// The same for a call that might otherwise see an unassigned field.
pub const FOR_A_DEFAULT: (usize, usize) = (6, 64);

/// The classes whose constructors neither call a method of the new object nor give it away.
const DISCREET: [&str; 18] = [
    "java/io/FilterInputStream",
    "java/io/FilterOutputStream",
    "java/io/FilterReader",
    "java/io/FilterWriter",
    "java/io/InputStream",
    "java/io/OutputStream",
    "java/io/Reader",
    "java/io/Writer",
    "java/lang/Enum",
    "java/lang/Number",
    "java/lang/Object",
    "java/lang/Record",
    "java/util/AbstractCollection",
    "java/util/AbstractList",
    "java/util/AbstractMap",
    "java/util/AbstractQueue",
    "java/util/AbstractSequentialList",
    "java/util/AbstractSet",
];

impl<'a> Pass<'a> {
    /// The states after a return and after an exception. `None` if the steps run out.
    pub fn call(&mut self, effect: &Effect, mut state: State) -> Option<Vec<State>> {
        let result = match effect {
            Effect::Invoke { dispatch, method, args } => {
                return self.invoke(*dispatch, method, args, state);
            }
            Effect::InvokeDynamic { site, args } => {
                let args = state.values(args);
                let is_lambda = &*site.bootstrap.class == "java/lang/invoke/LambdaMetafactory";
                if !is_lambda || args.iter().any(Value::may_be_this) {
                    self.run_unseen(&mut state, &args);
                }
                let class = class_made_by(self.survey.classes, self.survey.id, site);
                let classes = class.map(|class| vec![class.into()]);
                let any = |ty| Value {
                    nullable: !is_lambda,
                    classes,
                    ..Value::of_type(ty, self.wrapping)
                };
                site.signature.result.as_ref().map(any)
            }
            Effect::Initialise(trigger) if self.cannot_come_back(trigger) => None,
            _ => {
                self.run_unseen(&mut state, &[]);
                None
            }
        };
        Some(both_outcomes(state.clone(), state, result))
    }

    /// Accounts for code that is not followed, and that is given `args`.
    pub fn run_unseen(&mut self, state: &mut State, args: &[Value]) {
        state.forget(|_| true);
        if self.can_see_defaults(state, args) {
            self.expose(&std::mem::take(&mut state.unassigned));
        }
    }

    pub fn can_see_defaults(&self, state: &State, args: &[Value]) -> bool {
        !state.unassigned.is_empty() && (self.in_initialiser || args.iter().any(Value::may_be_this))
    }

    /// Whether the class to initialise is the JDK's, or the one whose initialiser is running.
    fn cannot_come_back(&self, trigger: &Trigger) -> bool {
        let class = match trigger {
            Trigger::New(class) | Trigger::Method(MethodRef { class, .. }) => class,
            Trigger::Field(field) => {
                let declared = self.survey.classes.resolve_field(field);
                &declared.map_or(field, |declared| &declared.reference).class
            }
        };
        self.survey.is_unknown_to(class) || self.in_initialiser && *class == self.survey.class.name
    }

    fn invoke(
        &mut self,
        dispatch: Dispatch,
        method: &MethodRef,
        operands: &[Operand],
        mut state: State,
    ) -> Option<Vec<State>> {
        let mut normal = state.clone();
        if let Some(result) = self.modelled(method, operands, &mut normal) {
            return Some(both_outcomes(normal, state, Some(result)));
        }
        state.forget(|_| true);
        let args = state.values(operands);
        if let Some(constructor) = self.survey.constructor(method) {
            if self.survey.enclosed.contains(&constructor) {
                for (position, value) in args.iter().skip(1).enumerate() {
                    self.write(Place::Parameter(constructor, position), value);
                }
            }
            // After `this(..)`: that constructor answers for the fields that it leaves unassigned.
            if args.first().is_some_and(|receiver| receiver.this == This::Yes) {
                state.unassigned.clear();
            }
        }
        if let Some(rules) = self.worth_following(dispatch, method, &state, &args) {
            self.depth += 1;
            let outcomes = self.run(rules, State::new(args, state.unassigned.clone()));
            self.depth -= 1;
            let Outcomes { returned, thrown } = outcomes?;
            let resume = |mut exit: State| {
                exit.forget(|_| true);
                exit.vars.splice(..0, state.vars.iter().cloned());
                exit
            };
            return Some(returned.into_iter().chain(thrown).map(resume).collect());
        }
        if !stays_in_the_jdk(self.survey, method, &args) {
            self.run_unseen(&mut state, &args);
        }
        let result = method.signature.result.as_ref().map(|ty| Value::of_type(ty, self.wrapping));
        Some(both_outcomes(state.clone(), state, result))
    }

    fn worth_following(
        &self,
        dispatch: Dispatch,
        method: &MethodRef,
        state: &State,
        args: &[Value],
    ) -> Option<&'a MethodRules> {
        let is_static = dispatch == Dispatch::Static;
        let (depth, size) = match self.can_see_defaults(state, args) {
            _ if stays_in_the_jdk(self.survey, method, args) => return None,
            true if is_static || &*method.name == CONSTRUCTOR => FOR_A_DEFAULT,
            false if is_static && method.signature.result.is_some() => FOR_A_RESULT,
            _ => return None,
        };
        let classes = self.survey.classes;
        match classes.resolve_method(method) {
            Lookup::Found(id) if self.depth < depth => {
                classes.rules(id).ok().filter(|rules| rules.procedures.len() <= size)
            }
            _ => None,
        }
    }

    /// The result of a JDK method that runs no other code. `state` learns what its return shows.
    fn modelled(&self, method: &MethodRef, args: &[Operand], state: &mut State) -> Option<Value> {
        let range = |operand: &Operand| state.value(*operand).range;
        let is_integer = matches!(method.signature.result, Some(Type::Int | Type::Long));
        match (&*method.class, &*method.name, args) {
            ("java/util/Objects", "requireNonNull", [value, ..])
                if !method.signature.descriptor.contains("Supplier") =>
            {
                state.learn(*value, |value| value.nullable = false);
                Some(Value { nullable: false, ..state.value(*value) })
            }
            ("java/lang/Math", name @ ("max" | "min"), [left, right]) if is_integer => {
                let pick = if name == "max" { i128::max } else { i128::min };
                let (x, y) = (range(left), range(right));
                Some(Value::within(Interval::new(pick(x.low, y.low), pick(x.high, y.high))))
            }
            ("java/lang/String", "length", [text]) => {
                Some(Value::within(range(text).meet(self.lengths())))
            }
            _ => None,
        }
    }
}

/// Whether a call runs only the JDK's code, and keeps the receiver to itself. An object of the JDK
/// can lead to others only after a call that was given one, and that call exposed all the defaults.
fn stays_in_the_jdk(survey: &Survey, method: &MethodRef, args: &[Value]) -> bool {
    if &*method.name == CONSTRUCTOR && DISCREET.contains(&&*method.class) {
        return !args.iter().skip(1).any(Value::may_be_this);
    }
    let is_plain =
        |class: &str| class.starts_with("java/") || matches!(class.as_bytes(), [b'[', _]);
    let params = method.signature.params.iter().rev().map(|ty| matches!(ty, Type::Reference(_)));
    // What is left over after the parameters is the receiver.
    let references = args.iter().rev().zip(params.chain([true])).filter(|&(_, is_one)| is_one);
    let mut classes = references.map(|(value, _)| value.classes.as_ref());
    survey.is_unknown_to(&method.class)
        && classes.all(|known| known.is_some_and(|all| all.iter().all(|class| is_plain(class))))
}

fn both_outcomes(mut returned: State, mut thrown: State, result: Option<Value>) -> Vec<State> {
    thrown
        .vars
        .extend(result.iter().map(|_| Value::within(Interval::ALL)).chain([Value::object()]));
    returned.vars.extend(result.into_iter().chain([Value::NULL]));
    vec![returned, thrown]
}
