//! What one run cost.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::AddAssign;

use serde::{Deserialize, Serialize};
use serde_json::Value;

/// What is both counted and bounded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Resource {
    #[default]
    Instructions,
    Allocations,
    Stack,
}

impl Resource {
    pub const ALL: [Resource; 3] = [Resource::Instructions, Resource::Allocations, Resource::Stack];

    /// That of the metric which bounds it.
    pub fn name(self) -> &'static str {
        match self {
            Resource::Instructions => "instructions",
            Resource::Allocations => "allocations",
            Resource::Stack => "stack",
        }
    }

    /// The one that this metric bounds, if a run counts it.
    pub fn named(metric: &str) -> Option<Resource> {
        Resource::ALL.into_iter().find(|resource| resource.name() == metric)
    }

    /// The resource if it can be shared out among contexts, and else instructions.
    pub(crate) fn additive(self) -> Resource {
        if self == Resource::Stack { Resource::Instructions } else { self }
    }

    pub(crate) fn weigh(self, counts: Counts) -> u64 {
        if self == Resource::Allocations { counts.allocations } else { counts.instructions }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Counts {
    pub instructions: u64,
    pub invocations: u64,
    pub allocations: u64,
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Counts) {
        self.instructions += other.instructions;
        self.invocations += other.invocations;
        self.allocations += other.allocations;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Ending {
    Returned,
    Threw,
    /// The program ended the JVM.
    Exited,
    Limit,
    /// The stack or the heap ran out.
    Exhausted,
    Interrupted,
    /// The call could not be made.
    Refused,
}

impl Ending {
    /// Whether the run came to its own end.
    pub fn has_ended(self) -> bool {
        matches!(self, Ending::Returned | Ending::Threw | Ending::Exited)
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Ending::Returned => "returned",
            Ending::Threw => "threw",
            Ending::Exited => "exited",
            Ending::Limit => "was stopped at the limit",
            Ending::Exhausted => "ran out of stack or heap:",
            Ending::Interrupted => "was interrupted",
            Ending::Refused => "could not be called:",
        })
    }
}

/// A method, as reached through one chain of call sites.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Context {
    pub method: String,
    /// The position of its caller's context.
    pub parent: Option<usize>,
    #[serde(skip)]
    pub depth: usize,
    /// The offset of the call in the caller's code.
    pub site: Option<u32>,
    /// The line of that call.
    pub line: Option<u32>,
    #[serde(rename = "self")]
    pub own: Counts,
    /// With all contexts below it.
    pub total: Counts,
}

/// A method that may have run, and whose own cost is missing from the counts.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Uncounted {
    pub method: String,
    pub reason: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Profile {
    pub method: String,
    pub args: Vec<Value>,
    pub ending: Ending,
    /// The exception, the exit status, or why the call was refused.
    pub detail: Option<String>,
    pub total: Counts,
    /// The most counted frames on one thread at one time.
    pub stack: u64,
    /// The calling-context tree in preorder, with the dearer of two siblings first.
    pub tree: Vec<Context>,
    /// Whether the tree grew so large that some contexts were merged.
    pub is_abridged: bool,
    pub uncounted: Vec<Uncounted>,
    /// Those of the sizes asked for that could be read.
    pub sizes: BTreeMap<String, i64>,
    /// Why this run may be outside what any bound speaks of.
    pub(crate) irregularities: Vec<&'static str>,
}

impl Profile {
    pub fn count(&self, resource: Resource) -> u64 {
        if resource == Resource::Stack { self.stack } else { resource.weigh(self.total) }
    }

    /// How it ended, as a predicate: `threw java.lang.Error`.
    pub fn outcome(&self) -> String {
        self.detail.iter().fold(self.ending.to_string(), |text, detail| format!("{text} {detail}"))
    }
}

/// Merges the equal contexts of different threads, adds up the totals, and orders the tree. In
/// `contexts` each follows its parent.
pub(crate) fn arrange(contexts: Vec<Context>) -> Vec<Context> {
    let (mut merged, mut positions) = (Vec::<Context>::new(), Vec::new());
    let mut known = BTreeMap::new();
    for context in contexts {
        let parent: Option<usize> =
            context.parent.and_then(|parent| positions.get(parent).copied());
        let at =
            *known.entry((parent, context.site, context.method.clone())).or_insert(merged.len());
        match merged.get_mut(at) {
            Some(same) => same.own += context.own,
            None => merged.push(Context { parent, ..context }),
        }
        positions.push(at);
    }
    for at in (0..merged.len()).rev() {
        let Context { own, mut total, parent, .. } = merged[at];
        total += own;
        merged[at].total = total;
        parent.into_iter().for_each(|parent| merged[parent].total += total);
    }
    let mut children = BTreeMap::<Option<usize>, Vec<usize>>::new();
    known
        .iter()
        .rev()
        .for_each(|((parent, ..), &at)| children.entry(*parent).or_default().push(at));
    children.values_mut().for_each(|all| all.sort_by_key(|&at| merged[at].total.instructions));
    let mut take = |of, parent: Option<usize>| {
        children.remove(&of).into_iter().flatten().map(move |child| (child, parent))
    };
    let (mut tree, mut pending) = (Vec::<Context>::new(), Vec::from_iter(take(None, None)));
    while let Some((at, parent)) = pending.pop() {
        pending.extend(take(Some(at), Some(tree.len())));
        let depth = parent.map_or(0, |parent| tree[parent].depth + 1);
        tree.push(Context { parent, depth, ..merged[at].clone() });
    }
    tree
}
