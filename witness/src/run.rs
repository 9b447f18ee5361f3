//! Runs one call in the plain interpreter.

use bytebound_frontend::Classes;
use bytebound_frontend::class::Name;
use bytebound_polyhedra::Budget;

use crate::machine::{MALFORMED, Machine, Plain, Program, State, Step, Stop, Value};
use crate::{Input, Invocation, Query};

#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    pub outcome: Outcome,
    /// The bytecode instructions executed, not counting those that made the inputs.
    pub instructions: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    /// The result, if there is one and it is a number, a string or an array of such.
    Returned(Option<Input>),
    /// An exception of this class left the method.
    Threw(Name),
    /// The budget ran out, or a value outgrew what the interpreter holds.
    Unfinished,
    /// Going on would have been a guess, for this reason.
    GaveUp(&'static str),
}

/// Interprets the rules of a call. One rule takes about 20 steps of the budget.
pub fn run(classes: &Classes, query: &Query, invocation: &Invocation, budget: &Budget) -> Run {
    let program = Program::new(classes, query);
    let mut start = State::default();
    loop {
        let mut machine = Machine::new(&program, start.clone(), Plain, budget);
        let stop = match complete(&mut machine, query, invocation) {
            Ok(outcome) => return Run { outcome, instructions: machine.instructions },
            Err(Stop::NeedsInitialiser(class)) => {
                match start.with_initialised(class, &program, budget) {
                    Ok(initialised) => {
                        start = initialised;
                        continue;
                    }
                    Err(stop) => stop,
                }
            }
            Err(stop) => stop,
        };
        let outcome = match stop {
            Stop::Exhausted => Outcome::Unfinished,
            Stop::GaveUp(reason) => Outcome::GaveUp(reason),
            _ => Outcome::GaveUp("the run depends on a value that is not modelled"),
        };
        return Run { outcome, instructions: machine.instructions };
    }
}

fn complete(machine: &mut Machine<Plain>, query: &Query, invocation: &Invocation) -> Step<Outcome> {
    machine.start(query.method, invocation)?;
    let outputs = machine.finish()?;
    let (exception, result) = outputs.split_last().ok_or(MALFORMED)?;
    if *exception != Value::Null {
        return Ok(Outcome::Threw(machine.state.object(exception)?.class.clone()));
    }
    let ty = &machine.program.classes.method(query.method).reference.signature.result;
    Ok(Outcome::Returned(
        machine.state.describe(result, ty.as_slice()).and_then(|mut result| result.pop()),
    ))
}
