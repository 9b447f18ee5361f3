//! Counts what runs cost on a real JVM, for each calling context, and holds the counts against
//! bounds. The design follows the profiler JP2 (Sarimbekov, Moret, Binder, Sewe and Mezini).
//!
//! [`Profiler`] puts probes into the classes, and runs each [`Call`] under the Java code in
//! `runtime/`. [`Claim`] judges a [`Profile`], and [`render`] shows the result. A [`Script`] gives
//! calls on one object, which a [`Sequence`] holds against their amortized costs.
//!
//! Internal to bytebound: this API may change in any release.

mod claim;
mod generate;
mod instrument;
mod jvm;
mod profile;
mod profiler;
pub mod render;
mod script;
mod sequence;
mod wire;

pub use claim::{Claim, Comparison, Standing};
pub use generate::{Pattern, generate};
pub use jvm::JvmError;
pub use profile::{Context, Counts, Ending, Profile, Resource, Uncounted};
pub use profiler::{Call, Profiler, Settings};
pub use script::{Invocation, Script, ScriptError};
pub use sequence::{Additive, Entry, Promise, Sequence, Step};
