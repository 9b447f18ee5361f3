//! What an analysis found, in the shape of the JSON report.
//!
//! These types are public and exhaustive, so they gain no field or variant: see `extended.rs`.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::fmt;

/// The version of the JSON format. It rises only when an old reader would misread a new report.
pub const SCHEMA: u32 = 1;

/// The results for all selected methods.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Report {
    /// The version of the format: [`SCHEMA`] in a fresh report.
    pub schema: u32,
    /// The arithmetic under which the verdicts hold.
    pub ints: Ints,
    /// What the bounds count.
    pub metric: String,
    /// The methods, in an order that depends on the inputs alone.
    pub methods: Vec<MethodReport>,
    /// The parts of the inputs that could not be read.
    #[serde(default)]
    pub errors: Vec<InputError>,
}

/// The meaning of `int` and `long` arithmetic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Ints {
    /// Results wrap to 32 or 64 bits.
    #[default]
    Jvm,
    /// Integers are unbounded.
    Math,
}

/// A file or archive entry that could not be read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct InputError {
    /// Where it is: `app.jar!/demo/Broken.class`.
    pub input: String,
    /// What is wrong with it.
    pub message: String,
}

/// The result for one method, which covers everything that it calls.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct MethodReport {
    /// Class, name and descriptor: `demo.Sums.stride(II)I`.
    pub id: String,
    /// Where the method starts, if its class says.
    pub source: Option<Source>,
    /// Who can call it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub visibility: Option<Visibility>,
    /// Whether it ends.
    pub verdict: Verdict,
    /// The input on which it hangs, for [`Verdict::Diverges`].
    pub witness: Option<Witness>,
    /// What the proof of termination and the bound assume.
    #[serde(default)]
    pub conditions: Vec<Condition>,
    /// An upper bound on its cost, which holds wherever the conditions do.
    pub bound: Option<BoundReport>,
    /// The method's own loops.
    #[serde(default)]
    pub loops: Vec<LoopReport>,
    /// Its own calls whose cost is not constant. Only a report of bounds has them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub calls: Vec<CallReport>,
    /// Why the verdict is unknown, or why there is no bound.
    pub reason: Option<String>,
    /// The code that hangs or is in the way of a proof, however many calls away it is.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cause: Option<Cause>,
    /// The class that the configuration limits it to, if its bound is not within that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exceeds: Option<String>,
    /// Why it is no finding, whatever its result.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub accepted: Option<Acceptance>,
    /// If options affect the method, groups of their settings that cover each setting once.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub configurations: Vec<Configuration>,
    /// The analysis of this method failed through a fault of bytebound, which `reason` describes.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fault: bool,
}

/// Who can call a method, given its own access and that of its class. The order is from widest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Visibility {
    /// Any code.
    Public,
    /// Subclasses, and its package.
    Protected,
    /// Its package.
    Package,
    /// Its nest.
    Private,
}

/// The root of a verdict of `diverges` or `unknown`. Methods with one root share it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cause {
    /// The id of the method that holds it.
    pub method: String,
    /// The loop or call, or else that method.
    pub source: Option<Source>,
    /// The bytecode offset of the loop or call.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub offset: Option<u32>,
    /// What is wrong there.
    pub text: String,
}

/// A decision that a result should not fail a build.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Acceptance {
    /// Where the decision is recorded.
    pub by: Acceptor,
    /// The reason given there.
    pub reason: String,
}

/// What can accept a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Acceptor {
    /// `@MayDiverge`.
    Annotation,
    /// A suppression in `bytebound.toml`.
    Configuration,
    /// An earlier report that has the same finding.
    Baseline,
}

/// The calls that a method makes of one other.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CallReport {
    /// The id of the callee; the dearest, if the call can run several.
    pub method: String,
    /// The line of the call that is deepest in loops.
    pub line: Option<u32>,
    /// The loops around that call.
    pub depth: u32,
    /// The class of the callee's bound, if its code was analysed and has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub class: Option<String>,
}

/// The result of a method under some settings of its options.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Configuration {
    /// The settings: `Config.FAST && !Config.LOG`. Options that it does not name may be anything.
    pub when: String,
    /// Whether the method ends under them.
    pub verdict: Verdict,
    /// An input that hangs under one of them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub witness: Option<Witness>,
    /// What the proof and the bound assume besides.
    #[serde(default)]
    pub conditions: Vec<Condition>,
    /// An upper bound on the cost under any of them.
    pub bound: Option<BoundReport>,
    /// Why the verdict is unknown, or why there is no bound.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

/// A place in the source code.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    /// The path from the source root: `demo/Sums.java`.
    pub file: String,
    /// Absent from classes without line tables.
    pub line: Option<u32>,
}

/// Whether a method ends. Throwing is one way to end. The order is from best to worst.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Proved to end on every input.
    Terminates,
    /// Proved to end where the conditions hold, and no hang was found outside them.
    Conditional,
    /// Nothing was proved.
    #[default]
    Unknown,
    /// Proved to run for ever on the witness.
    Diverges,
}

/// An input on which a method runs, or recurses, for ever.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Witness {
    /// The arguments. A number, boolean, string or null is itself, an array or collection is an
    /// array, and any other object is an object.
    pub args: Vec<Value>,
    /// The value of `this`, for an instance method.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub receiver: Option<Value>,
    /// The call, as Java that one can paste.
    #[serde(default)]
    pub call: String,
    /// The id of the method that holds the endless loop.
    #[serde(default)]
    pub method: String,
    /// Where that loop is.
    pub source: Option<Source>,
    /// Why the run cannot leave the loop.
    #[serde(default)]
    pub why: String,
    /// Whether it needs a number that is beyond a million, infinite or NaN.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub extreme: bool,
}

/// Something that a proof assumes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Condition {
    /// The kind of assumption.
    pub kind: ConditionKind,
    /// For a precondition, one comparison over the sizes at entry: `step >= 1`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub formula: Option<String>,
    /// The line that the condition is about.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    /// The id of the callee, or of the method that holds `line` when that is another method.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub method: Option<String>,
    /// The condition in words.
    pub text: String,
}

/// The kinds of assumption that a proof may make.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ConditionKind {
    /// The formula holds on entry.
    Precondition,
    /// The operation at the line does not wrap.
    NoOverflow,
    /// Following some fields from an input never leads back.
    Acyclic,
    /// An input is a tree, or inputs do not overlap.
    Unshared,
    /// An iterator, stream or reader comes to an end, and reading makes progress.
    Finite,
    /// A method whose code is not known ends, and leaves alone what the proof reads.
    Callee,
}

/// An upper bound on the cost of one call.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
pub struct BoundReport {
    /// A formula over the sizes at entry: `9 + 9*nat(n)`.
    pub expr: String,
    /// Its growth when every size is n: `O(n log n)`, or `EXP`.
    pub class: String,
    /// The least k for which the bound is in O(n^k); none if it is exponential.
    pub degree: Option<u32>,
    /// The formula's value at the sizes that the user gave.
    #[serde(default)]
    pub value: Option<String>,
    /// The sizes that the formula reads and the user did not give, which leave it without a value.
    #[serde(default)]
    pub missing: Vec<String>,
}

/// A loop or recursion, and why it ends.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LoopReport {
    /// The line of its head.
    pub line: Option<u32>,
    /// The last line of its body.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub last_line: Option<u32>,
    /// 1 for an outermost loop, 2 for one inside that, and 0 for a recursion.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub depth: Option<u32>,
    /// What falls on every turn, if that was found.
    pub ranking: Option<String>,
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        self.line.map_or(Ok(()), |line| write!(f, ":{line}"))
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Terminates => "terminates",
            Self::Conditional => "conditional",
            Self::Unknown => "unknown",
            Self::Diverges => "diverges",
        })
    }
}
