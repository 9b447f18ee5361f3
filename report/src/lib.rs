//! The results of bytebound's analyses, and their forms as text and JSON.
//!
//! Use the model through the `bytebound` crate, which exports it.

mod model;

pub use model::{
    BoundReport, Condition, ConditionKind, InputError, Ints, LoopReport, MethodReport, Report,
    SCHEMA, Source, Verdict, Witness,
};
