//! Bytecode to rules.

use crate::classfile::{Class, Method};
use crate::rules::MethodRules;

/// Why a method has no rules, as a sentence that names it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct LiftError(String);

pub(crate) fn lift(_: &Class, method: &Method, _: bool) -> Result<MethodRules, LiftError> {
    Err(LiftError(format!("{} cannot be lifted yet", method.reference)))
}
