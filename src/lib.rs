//! Proves that JVM methods end, finds inputs on which they hang, and bounds what they cost.
//!
//! An [`Analyzer`] reads jars, class files or transition systems, and answers with a
//! [`report::Report`], or with a [`report::ExtendedReport`], which holds that and the rest of the
//! JSON report. [`report::compare`] lists what changed between two reports, and a [`Config`]
//! holds one to a project's limits. `examples/dearest.rs` is a whole program.
//!
//! ```no_run
//! use bytebound::{Analyzer, Options};
//!
//! let mut options = Options::default();
//! options.methods.push("com.acme.*".to_owned());
//! let analyzer = Analyzer::open(&["app.jar"], &options)?;
//! for method in analyzer.bounds()?.methods {
//!     match method.bound {
//!         Some(bound) => println!("{} costs at most {}", method.id, bound.expr),
//!         None => println!("{} is {}", method.id, method.verdict),
//!     }
//! }
//! # Ok::<(), bytebound::Error>(())
//! ```

mod absent;
mod analysis;
mod analyzer;
mod audit;
mod breakdown;
mod cache;
mod config;
mod deliberate;
mod encoding;
mod error;
mod fingerprint;
mod generated;
mod measure;
mod misspelt;
mod progress;
mod query;
mod select;
mod timings;
mod verify;

pub use analysis::Stage;
pub use analyzer::{Analyzer, Options};
pub use audit::{confirm, junit_tests};
pub use cache::CacheUse;
pub use config::{AmortizedPromise, Config};
pub use encoding::{read_audit, read_extended_report, read_report};
pub use error::Error;
#[doc(hidden)]
pub use measure::{Experiment, SequenceExperiment};
pub use progress::Progress;
pub use query::{Metric, Sizes};
pub use report::World;
pub use select::retain_matching;
pub use timings::Timings;

/// The results. Serialised, they are the JSON report.
pub mod report {
    pub use bytebound_report::amortized::{AmortizedCost, ExtendedVerification};
    pub use bytebound_report::audit::{Audit, Coverage, Finding, FindingKind, Suspect, WorstCase};
    pub use bytebound_report::diff::{Change, Diff, Kind as ChangeKind, compare};
    pub use bytebound_report::gate::{Entry, EntryKind, GrowthDiff, compare_growth};
    pub use bytebound_report::verification::{
        MethodVerification, Objection, Outcome, Verification,
    };
    pub use bytebound_report::{
        Acceptance, Acceptor, BoundReport, CallReport, Cause, Condition, ConditionKind,
        Configuration, ExtendedReport, Fingerprint, Growth, InputError, Ints, LoopReport,
        MethodDetails, MethodReport, Report, Role, SCHEMA, Source, Step, StepKind, Term, Verdict,
        Visibility, Witness, World,
    };
}
