//! Which loops and calls make up a method's cost.
//!
//! A breakdown is read from the structure of the code. It says where the work is, and proves
//! nothing: only a bound does.

use serde::{Deserialize, Serialize};

use crate::Source;

/// One path from a method through nested loops and calls, down to the work that they repeat.
/// Terms that start with the same steps are branches of one tree.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Term {
    /// The product of the sizes of its steps: `O(len(orders) * len(blocked))`.
    pub order: String,
    /// From the outside in. A step is in the method that the last call before it runs.
    pub steps: Vec<Step>,
    /// If the term counts calls: the glob that its last step matches.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub counts: Option<String>,
    /// What to use instead, if the last step is one of the usual traps.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub advice: Option<String>,
}

/// A loop or a call on the path of a [`Term`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// What it is.
    pub kind: StepKind,
    /// Where it is.
    pub source: Option<Source>,
    /// For a call, the id of the method that it runs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub callee: Option<String>,
    /// How often it repeats, or how much it walks, in the names of the term's method. A call that
    /// only leads to the next step has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub size: Option<String>,
    /// How `size` stands to the steps around it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub role: Option<Role>,
}

/// The kinds of [`Step`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum StepKind {
    /// A loop.
    #[default]
    Loop,
    /// A method's calls of itself.
    Recursion,
    /// A call. One with a size is a loop inside the JDK, such as `List.contains` or `Stream.map`.
    Call,
    /// A concatenation of strings.
    Concatenation,
}

/// How the size of a [`Step`] stands to the steps around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Role {
    /// No step with a known size is around it.
    Outermost,
    /// The same data is walked again in each round of the step around it.
    Multiplies,
    /// Each round walks data of its own, such as the lines of one order.
    Children,
    /// Each round compares or copies a string or a buffer.
    Text,
    /// The structure of the code does not tell.
    Undecided,
}

impl Term {
    /// How many of its steps have this role.
    pub fn count(&self, role: Role) -> usize {
        self.steps.iter().filter(|step| step.role == Some(role)).count()
    }
}
