//! How a command ends.

use std::io;

use bytebound::Error;

/// The exit status. Where several apply, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Clean = 0,
    Findings = 1,
    /// Wrong usage or unreadable input. `clap` exits with the same number.
    Mistake = 2,
    Fault = 3,
}

/// Why a command gave no report.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Input(#[from] Error),
    #[error("cannot write {target}: {cause}")]
    Output { target: String, cause: io::Error },
    #[error("name an INPUT, or list `inputs` in bytebound.toml")]
    NoInput,
    #[error("diff takes two sides, OLD and NEW")]
    NotTwoSides,
    #[error("cannot compare: {0}")]
    Incomparable(String),
    #[error("{command} needs --method or --main")]
    NothingSelected { command: &'static str },
    #[error("verify takes neither --main nor --option: a specification covers every caller")]
    NotForVerify,
    #[error("audit takes none of --main, --option and --ints math: it calls methods as on a JVM")]
    NotForAudit,
}
