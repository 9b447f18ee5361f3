//! The rules of form that every stage may rely on.

use std::fmt;

use crate::{Procedure, Program, Role, Rule, Step};

/// What is wrong with a program or its text, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Malformed(pub(crate) String);

impl fmt::Display for Malformed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Malformed {}

impl Program {
    pub fn validate(&self) -> Result<(), Malformed> {
        if self.entry.index() >= self.procedures.len() {
            return Err(Malformed("the entry is not a procedure".into()));
        }
        for procedure in &self.procedures {
            for (at, rule) in procedure.rules.iter().enumerate() {
                self.validate_rule(procedure, rule).map_err(|problem| {
                    Malformed(format!("rule {} of `{}` {problem}", at + 1, procedure.name))
                })?;
            }
        }
        Ok(())
    }

    fn validate_rule(&self, procedure: &Procedure, rule: &Rule) -> Result<(), &'static str> {
        const UNDECLARED: &str = "has more variables than it declares";
        let mut mentioned = vec![false; rule.vars as usize];
        mentioned.get(..procedure.arity()).ok_or(UNDECLARED)?;
        mentioned[..procedure.inputs.len()].fill(true);
        for step in &rule.body {
            for var in step.exprs().flat_map(|expr| expr.vars()) {
                *mentioned.get_mut(var.index()).ok_or(UNDECLARED)? = true;
            }
            let Step::Call(call) = step else { continue };
            let callee = self.procedures.get(call.callee.index()).ok_or("calls no procedure")?;
            if procedure.role == Role::Operation {
                return Err("belongs to an operation but makes a call");
            }
            if call.callee == self.entry {
                return Err("calls the entry");
            }
            if (call.args.len(), call.results.len()) != (callee.inputs.len(), callee.outputs) {
                return Err("makes a call with the wrong number of arguments or results");
            }
            for result in &call.results {
                if std::mem::replace(mentioned.get_mut(result.index()).ok_or(UNDECLARED)?, true) {
                    return Err("takes a result in a variable that is already in use");
                }
            }
        }
        Ok(())
    }
}
