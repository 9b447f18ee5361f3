//! Hands a hang on to a caller that passes its numbers to the callee unchanged.
//!
//! The caller is run on the callee's witness. If it enters the callee with those very numbers, and
//! has changed nothing on the way, the run is the callee's own from there on. That spares running
//! down a long chain of calls again for each method in it.

use bytebound_frontend::class::Type;
use bytebound_frontend::{Classes, MethodId};
use bytebound_polyhedra::Budget;

use crate::machine::{Machine, Plain, Program, State};
use crate::{ActiveCall, Hang, Input, Invocation, Query};

/// The most rules that the caller may take to get to the call.
const LONGEST_WAY: usize = 64;

/// `hang` is that of `callee`. Of its chain, only the private methods are kept.
pub fn forward_hang(
    classes: &Classes,
    query: &Query,
    callee: MethodId,
    hang: &Hang,
    budget: &Budget,
) -> Option<Hang> {
    let (own, params) = (classes.method(query.method), &hang.called.signature.params);
    let is_alike = own.access.is_static()
        && !own.access.is_private()
        && classes.method(callee).access.is_static()
        && own.reference.signature.params == *params
        && !params.iter().any(|ty| matches!(ty, Type::Reference(_)));
    let may_recover = hang.is_recursion && own.catches_stack_overflow();
    if !is_alike || may_recover || query.whole_program || own.reference.name.starts_with('<') {
        return None;
    }
    let program = Program::new(classes, query);
    let mut machine = Machine::new(&program, State::default(), Plain, budget);
    machine.start(query.method, &Invocation { receiver: None, args: hang.args.clone() }).ok()?;
    for _ in 0..LONGEST_WAY {
        machine.step().ok()?.is_none().then_some(())?;
        let (top, state) = (machine.top().ok()?, &machine.state);
        if top.method == callee && top.at_entry() {
            let is_same = state.heap.is_empty()
                && state.statics.is_empty()
                && are_identical(&state.describe(&top.vars, params)?, &hang.args);
            let call = ActiveCall { method: query.method, args: Some(hang.args.clone()) };
            let is_private = |call: &&ActiveCall| classes.method(call.method).access.is_private();
            let chain = [call].into_iter().chain(hang.chain.iter().filter(is_private).cloned());
            // A private method in between would be missing from the chain.
            return (is_same && state.stack.len() == 2).then(|| Hang {
                called: own.reference.clone(),
                chain: chain.collect(),
                ..hang.clone()
            });
        }
    }
    None
}

/// Code can tell 0.0 from -0.0, although they are equal.
fn are_identical(given: &[Input], wanted: &[Input]) -> bool {
    given.iter().zip(wanted).all(|pair| match pair {
        (Input::Float(a), Input::Float(b)) => a.to_bits() == b.to_bits(),
        (Input::Double(a), Input::Double(b)) => a.to_bits() == b.to_bits(),
        (a, b) => a == b,
    })
}
