//! The whole report: a [`Report`], whose fields are fixed, and all that has been added to it.
//!
//! A new key of the JSON report is a new field of [`ExtendedReport`] or of [`MethodDetails`].

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize, Serializer};

use crate::audit::{Suspect, WorstCase};
use crate::{BoundReport, InputError, Ints, MethodReport, Report, Term};

/// Which code can run, besides the code that was read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum World {
    /// A client may override or implement whatever it can see. This suits a library.
    #[default]
    Open,
    /// The inputs, the classpath and the JDK are all the code there is. This suits an application.
    Closed,
}

/// The results for all selected methods. Serialised, it is the JSON report.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExtendedReport {
    /// The verdicts and the bounds.
    pub report: Report,
    /// The world in which they hold.
    pub world: World,
    /// The release of bytebound that found them, if the report says.
    pub version: Option<String>,
    /// The globs for the calls that `repeated_calls` counts.
    pub dear: Vec<String>,
    /// By id, so that the methods of `report` may be filtered and sorted.
    details: BTreeMap<String, MethodDetails>,
}

/// What is known of a method besides its [`MethodReport`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MethodDetails {
    /// For a method that lacks a bound only because of its callees: a bound in which they are
    /// `cost(..)` terms.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub partial: Option<BoundReport>,
    /// For an `unknown` method: its loops that look endless.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub suspects: Vec<Suspect>,
    /// Inputs that come close to the bound, if they were asked for and found.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub worst_case: Option<WorstCase>,
    /// The loops and calls that make up its cost, the highest order first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub breakdown: Vec<Term>,
    /// The dear calls that it makes in loops.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub repeated_calls: Vec<Term>,
    /// What tells whether its code has changed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fingerprint: Option<Fingerprint>,
    /// Whether a compiler or a code generator wrote it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub generated: bool,
}

/// Hashes of a method's code. They ignore lines, the names of variables and the numbers of lambdas.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fingerprint {
    /// Of its own instructions.
    pub own: String,
    /// Of those, and of all the code in the inputs that it may run.
    pub deep: String,
}

static NO_DETAILS: MethodDetails = MethodDetails {
    partial: None,
    suspects: Vec::new(),
    worst_case: None,
    breakdown: Vec::new(),
    repeated_calls: Vec::new(),
    fingerprint: None,
    generated: false,
};

impl ExtendedReport {
    /// The details of one of the methods in `report`.
    pub fn details(&self, method: &MethodReport) -> &MethodDetails {
        self.details.get(&method.id).unwrap_or(&NO_DETAILS)
    }

    /// Sets the details of the methods in `report`, in their order.
    pub fn set_details(&mut self, details: impl IntoIterator<Item = MethodDetails>) {
        let methods = self.report.methods.iter().zip(details);
        let told = methods.filter(|(_, details)| *details != NO_DETAILS);
        self.details = told.map(|(method, details)| (method.id.clone(), details)).collect();
    }
}

/// With no details and no version, in the open world.
impl From<Report> for ExtendedReport {
    fn from(report: Report) -> ExtendedReport {
        ExtendedReport {
            report,
            world: World::Open,
            version: None,
            dear: Vec::new(),
            details: BTreeMap::new(),
        }
    }
}

impl Serialize for ExtendedReport {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Document<'r> {
            schema: u32,
            #[serde(skip_serializing_if = "Option::is_none")]
            version: Option<&'r str>,
            ints: Ints,
            world: World,
            metric: &'r str,
            #[serde(skip_serializing_if = "<[_]>::is_empty")]
            dear: &'r [String],
            methods: Vec<Method<'r>>,
            errors: &'r [InputError],
        }
        #[derive(Serialize)]
        struct Method<'r> {
            #[serde(flatten)]
            report: &'r MethodReport,
            #[serde(flatten)]
            details: &'r MethodDetails,
        }
        let Report { schema, ints, ref metric, ref methods, ref errors } = self.report;
        let methods = methods.iter().map(|report| Method { report, details: self.details(report) });
        let (version, world) = (self.version.as_deref(), self.world);
        Document {
            schema,
            version,
            ints,
            world,
            metric,
            dear: &self.dear,
            methods: methods.collect(),
            errors,
        }
        .serialize(serializer)
    }
}

impl fmt::Display for World {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            World::Open => "open",
            World::Closed => "closed",
        })
    }
}
