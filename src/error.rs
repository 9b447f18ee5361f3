//! Why there is no report at all.

use std::path::PathBuf;

/// A mistake in the inputs or the options. A method that cannot be proved is a result, and a broken
/// class among others is one of the report's `errors`.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input of which nothing can be read.
    #[error("cannot read {}: {cause}", input.display())]
    Unreadable {
        /// The file or folder, or an entry of an archive.
        input: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// Text that is not a [`Metric`](crate::Metric) or a list of [`Sizes`](crate::Sizes).
    #[error("{0}")]
    Malformed(String),
    /// A metric that only bytecode has was asked of a transition system.
    #[error("{} is a transition system, which has no metric but its transitions", input.display())]
    NoSuchMetric {
        /// The file.
        input: PathBuf,
    },
    /// The inputs hold no code.
    #[error("the inputs hold no classes")]
    NoClasses,
    /// A pattern of [`Options::methods`](crate::Options::methods) selects nothing.
    #[error(
        "no method with code matches `{pattern}`{}",
        listed("the nearest is", "the nearest are", nearest)
    )]
    NoMatch {
        /// The pattern.
        pattern: String,
        /// A few names that are spelt much like it.
        nearest: Vec<String>,
    },
    /// A whole program has nowhere to start.
    #[error("no class of the inputs has a method `static void main(String[])`")]
    NoMain,
    /// The manifest's `Main-Class` cannot start a program.
    #[error("the Main-Class `{class}` {defect}")]
    BadMainClass {
        /// Its name.
        class: String,
        /// What it lacks.
        defect: &'static str,
    },
    /// A whole program could start at several methods.
    #[error("a whole program starts at one method{}", listed("", "it could be", candidates))]
    SeveralMains {
        /// Their ids.
        candidates: Vec<String>,
    },
    /// Several methods are selected for a measurement.
    #[error(
        "measure runs one method, which a full id names{}",
        listed("", "it could be", candidates)
    )]
    SeveralMethods {
        /// Their ids.
        candidates: Vec<String>,
    },
    /// A measurement has unfit arguments, or no JVM to run on.
    #[error("{0}")]
    Unmeasurable(String),
    /// An audit has no JDK whose code it can run, or no JVM to confirm its findings on.
    #[error("cannot audit: {0}")]
    Unauditable(String),
    /// The search for worst cases has no JDK whose code it can run, or does not fit the options.
    #[error("cannot search for worst cases: {0}")]
    NoWorstCase(String),
}

/// The first few names, as a clause to end a message with.
fn listed(one: &str, many: &str, names: &[String]) -> String {
    const SHOWN: usize = 5;
    match names {
        [] => String::new(),
        [name] => format!("; {one} {name}"),
        _ if names.len() <= SHOWN => format!("; {many} {}", names.join(", ")),
        _ => format!("; {many} {} or {} more", names[..SHOWN].join(", "), names.len() - SHOWN),
    }
}
