//! Reads `.koat` integer transition systems as abstract programs that spend one unit a transition.
//!
//! Internal to bytebound: this API may change in any release.

mod assemble;
mod formula;
mod syntax;
mod tokens;

use bytebound_clauses::Program;

/// Where and why a text is not a transition system. Lines and columns count from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {sentence}")]
pub struct KoatError {
    pub line: usize,
    pub column: usize,
    pub sentence: String,
}

/// The program's entry takes the arguments of the start symbol, under the names in its first rule.
pub fn parse(text: &str) -> Result<Program, KoatError> {
    syntax::read(text).map(assemble::program)
}
