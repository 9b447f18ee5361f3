//! Bytecode to rules.
//!
//! 1. `decode` reads the instructions, and `segments` cuts them into straight runs.
//! 2. `translate` runs each segment on symbolic values, which yields a `graph` of blocks with
//!    parameters, without an operand stack and with every exception as an edge.
//! 3. `loops` gives each cycle one head and one way in, and `params` reduces the graph to SSA form.
//! 4. `extract` closes each loop, so that it returns its outputs to the block that follows it.
//! 5. `emit` strings the blocks together into rules.
//!
//! The shape of the stack and the kinds of all values are checked on the way. Classes of references
//! are not, as that takes the whole hierarchy: there the code is trusted to pass the JVM's verifier.
//!
//! The rules assume that no linkage error, `IllegalMonitorStateException` or error of the virtual
//! machine occurs, and that an argument of a type narrower than `int` is in that type's range.

mod bytecode;
mod control;
mod decode;
mod emit;
mod execute;
mod extract;
mod facts;
mod frame;
mod graph;
mod liveness;
mod loops;
mod params;
mod segments;
mod translate;

use std::cell::Cell;

pub use bytecode::{Bytecode, Catch};
pub use decode::Op;

use crate::class::MethodRef;
use crate::classfile::{Class, ClassError, Method};
use crate::rules::{Constant, Handle, MethodRules, validate};

/// Why a method has no rules, as a sentence that names it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct LiftError(String);

pub(crate) fn lift(
    class: &Class,
    method: &Method,
    whole_program: bool,
) -> Result<MethodRules, LiftError> {
    let stages = || {
        let code = method.code.as_ref().ok_or("it has no code")?;
        let budget = &Budget::default();
        let instructions = decode::decode(code, &class.pool, budget)?;
        let segments = &segments::Segments::new(&instructions, code, budget)?;
        let source = translate::Source { class, method, code, segments, whole_program, budget };
        let mut graph = translate::translate(source)?;
        params::remove_unused(&mut graph);
        let loops = loops::structure(&mut graph, budget)?;
        params::remove_redundant(&mut graph, budget)?;
        extract::extract(&mut graph, &loops, budget)?;
        emit::emit(&graph, method, budget)
    };
    let rules = stages().map_err(|Fault(cause)| {
        LiftError(format!("{} cannot be analysed: {cause}", method.reference))
    })?;
    debug_assert_eq!(validate(&rules), Ok(()));
    Ok(rules)
}

/// The methods that `method` calls or makes lambdas of; none if its code is broken.
pub(crate) fn callees(class: &Class, method: &Method) -> Vec<MethodRef> {
    let decoded = |code| decode::decode(code, &class.pool, &Budget::default()).ok();
    let mut found = Vec::new();
    for instruction in method.code.as_ref().and_then(decoded).unwrap_or_default() {
        match instruction.op {
            decode::Op::Invoke(_, callee) => found.push(callee),
            decode::Op::InvokeDynamic(site) => {
                found.extend(site.arguments.iter().filter_map(|argument| match argument {
                    Constant::MethodHandle(Handle::Method(_, callee)) => Some(callee.clone()),
                    _ => None,
                }))
            }
            _ => {}
        }
    }
    found
}

/// What is wrong with the code, as a clause.
#[derive(Debug)]
struct Fault(String);

impl Fault {
    fn at(self, offset: u32) -> Fault {
        Fault(format!("at offset {offset}, {}", self.0))
    }
}

impl From<&str> for Fault {
    fn from(cause: &str) -> Fault {
        Fault(cause.to_owned())
    }
}

impl From<ClassError> for Fault {
    fn from(error: ClassError) -> Fault {
        match error {
            ClassError::Truncated(decode::PART) => "the code ends inside an instruction".into(),
            error => Fault(error.to_string()),
        }
    }
}

/// Bounds the work and the memory for one method, which can grow with the product of its branches
/// and its variables, and exponentially with nested subroutines.
#[derive(Default)]
struct Budget(Cell<usize>);

impl Budget {
    const STEPS: usize = 40_000_000;
    /// The steps that stand for something that is kept, such as an edge or a variable.
    const KEPT: usize = 8;

    fn spend(&self, steps: usize) -> Result<(), Fault> {
        self.0.set(self.0.get() + steps);
        if self.0.get() > Budget::STEPS {
            return Err("it has too many branches, handlers and variables together".into());
        }
        Ok(())
    }
}
