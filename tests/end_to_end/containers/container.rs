//! A generated class, and whether its promises are true.

use fastrand::Rng;

use super::{arrays, leaks, others};

#[derive(Clone, Copy, PartialEq)]
pub enum Metric {
    Instructions,
    HeapBytes,
    Allocations,
}

impl Metric {
    pub fn name(self) -> &'static str {
        match self {
            Metric::Instructions => "instructions",
            Metric::HeapBytes => "heap-bytes",
            Metric::Allocations => "allocations",
        }
    }
}

/// For work that makes an array or a few, however long they are.
pub const COPYING: &[Metric] = &[Metric::Instructions, Metric::HeapBytes];
pub const SCANNING: &[Metric] = &[Metric::Instructions];
pub const ALL: &[Metric] = &[Metric::Instructions, Metric::HeapBytes, Metric::Allocations];

type Family = (&'static str, fn(&mut Container));

const FAMILIES: [Family; 13] = [
    ("stack", arrays::stack),
    ("ring", arrays::ring),
    ("two stacks", others::two_stacks),
    ("stack", arrays::stack),
    ("batch", others::batch),
    ("counter", others::counter),
    ("stack", arrays::stack),
    ("window", arrays::window),
    ("index", others::index),
    ("monotonic", others::monotonic),
    ("shared count", leaks::count),
    ("shared cells", leaks::cells),
    ("shared queue", leaks::queue),
];

pub struct Container {
    pub name: String,
    pub family: &'static str,
    pub metric: Metric,
    /// Whether the promises would hold if integers and arrays had no limits.
    pub is_true: bool,
    members: Vec<String>,
    promised: Vec<String>,
    rng: Rng,
}

impl Container {
    pub fn generate(seed: u64) -> Container {
        let (family, fill) = FAMILIES[seed as usize % FAMILIES.len()];
        let mut container = Container {
            name: format!("C{seed}"),
            family,
            metric: Metric::Instructions,
            is_true: true,
            members: Vec::new(),
            promised: Vec::new(),
            rng: Rng::with_seed(seed),
        };
        container.metric = container.pick(&[COPYING, ALL].concat());
        fill(&mut container);
        container
    }

    pub fn source(&self) -> String {
        let (name, members) = (&self.name, self.members.join("\n  "));
        format!(
            "import java.util.*;\nimport java.util.function.*;\n\npublic final class {name} {{\n  {members}\n}}\n"
        )
    }

    pub fn promises(&self, method: &str) -> bool {
        self.promised.iter().any(|own| own == method)
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    pub fn one_in(&mut self, odds: u32) -> bool {
        self.rng.u32(..odds) == 0
    }

    /// A member without a promise. `SELF` stands for the class.
    pub fn add(&mut self, member: impl AsRef<str>) {
        self.members.push(member.as_ref().replace("SELF", &self.name));
    }

    /// A public method that promises a constant cost.
    pub fn promise(&mut self, method: impl AsRef<str>) {
        let (method, metric) = (method.as_ref(), self.metric.name());
        let name = method.split('(').next().and_then(|head| head.rsplit(' ').next());
        self.promised.extend(name.map(String::from));
        self.add(format!("@bytebound.Amortized(value = \"O(1)\", metric = \"{metric}\")"));
        self.add(format!("public {method}"));
    }

    /// Notes a flaw that makes the promises false under these metrics.
    pub fn flaw(&mut self, metrics: &[Metric]) {
        self.is_true &= !metrics.contains(&self.metric);
    }
}
