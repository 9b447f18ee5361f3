//! `bytebound.toml`: what a project analyses, what it accepts, and what it forbids.

use std::path::{Path, PathBuf};

use bytebound_frontend::parse_classpath;
use bytebound_report::Growth;
use serde::{Deserialize, Deserializer, Serialize, de};

use crate::report::{Acceptance, Acceptor, Audit, EntryKind, GrowthDiff, Report, Verdict, World};
use crate::select::PatternSet;
use crate::{Error, encoding};

/// The least Jaro-Winkler similarity at which a key is taken for a slip.
const SIMILAR: f64 = 0.7;

/// A configuration file. Its paths have been joined to the folder that it is in.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Config {
    /// What to analyse.
    pub inputs: Vec<PathBuf>,
    /// For [`Options::classpath`](crate::Options::classpath).
    pub classpath: Vec<PathBuf>,
    /// For [`Options::contracts`](crate::Options::contracts).
    pub contracts: Vec<PathBuf>,
    /// Folders and jars of source code.
    pub sources: Vec<PathBuf>,
    /// For [`Options::world`](crate::Options::world).
    pub world: Option<World>,
    /// For [`Options::dear`](crate::Options::dear).
    pub dear: Vec<String>,
    /// For [`Options::amortized`](crate::Options::amortized).
    pub amortized: Vec<AmortizedPromise>,
    suppress: Vec<Suppression>,
    limit: Vec<Limit>,
}

/// What `@Amortized` says, for methods whose code cannot be annotated.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct AmortizedPromise {
    /// A glob for instance methods and constructors.
    pub method: String,
    /// A class such as `O(1)`, or a formula.
    pub cost: String,
    /// `consume`, or the name of a [`Metric`](crate::Metric) that adds up.
    #[serde(default = "instructions")]
    pub metric: String,
    /// What `@Potential` says of the method's class.
    pub potential: Option<String>,
}

impl AmortizedPromise {
    /// With a potential that is inferred.
    pub fn new(method: &str, cost: &str, metric: &str) -> AmortizedPromise {
        let [method, cost, metric] = [method, cost, metric].map(str::to_owned);
        AmortizedPromise { method, cost, metric, potential: None }
    }
}

fn instructions() -> String {
    "instructions".to_owned()
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Suppression {
    method: String,
    #[serde(deserialize_with = "reason")]
    reason: String,
    /// Whether it also covers a cost that the growth gate finds dearer.
    #[serde(default)]
    growth: bool,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Limit {
    method: String,
    #[serde(deserialize_with = "class")]
    class: (String, Growth),
    /// Whether a method for which no bound was found passes.
    #[serde(default)]
    allow_unbounded: bool,
}

fn reason<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    let reason = String::deserialize(deserializer)?;
    match reason.trim() {
        "" => Err(de::Error::custom("a suppression needs a reason")),
        _ => Ok(reason),
    }
}

fn class<'de, D: Deserializer<'de>>(deserializer: D) -> Result<(String, Growth), D::Error> {
    let name = String::deserialize(deserializer)?;
    let growth = name.parse().map_err(de::Error::custom)?;
    Ok((name, growth))
}

impl Config {
    /// The name of the file that the command line looks for in the current folder.
    pub const FILE_NAME: &str = "bytebound.toml";

    /// Fails on a key that it does not know, and names the nearest that it does.
    pub fn read(path: &Path) -> Result<Config, Error> {
        let parse = |text: &str| toml::from_str(text).map_err(|error| explained(&error, text));
        let mut config: Config = encoding::read(path, parse)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let Config { inputs, classpath, contracts, sources, .. } = &mut config;
        for path in [inputs, classpath, contracts, sources].into_iter().flatten() {
            *path = folder.join(&path);
        }
        let expand = |path: &PathBuf| parse_classpath(&path.to_string_lossy());
        config.classpath = config.classpath.iter().flat_map(expand).collect();
        Ok(config)
    }

    /// Whether [`Config::apply`] needs a report of bounds.
    pub fn has_limits(&self) -> bool {
        !self.limit.is_empty()
    }

    /// Sets `exceeds` and `accepted` in each method. Of several limits, the last that matches holds.
    /// Returns a warning for each entry that has no effect.
    pub fn apply(&self, report: &mut Report) -> Vec<String> {
        let mut warnings = Vec::new();
        let limited = matching(self.limit.iter().map(|own| &*own.method), report);
        for (limit, methods) in self.limit.iter().zip(limited) {
            if methods.is_empty() {
                warnings.push(format!("the limit on `{}` matches no method", limit.method));
            }
            let (name, most) = &limit.class;
            for position in methods {
                let method = &mut report.methods[position];
                let passes = Growth::of(method).map_or(limit.allow_unbounded, |own| own <= *most);
                method.exceeds = (!passes).then(|| name.clone());
            }
        }
        let suppressed = matching(self.suppress.iter().map(|own| &*own.method), report);
        for (Suppression { method: glob, reason, growth }, mut suspects) in
            self.suppress.iter().zip(suppressed)
        {
            suspects.retain(|position| {
                let method = &report.methods[*position];
                method.verdict != Verdict::Terminates || method.exceeds.is_some()
            });
            if suspects.is_empty() && !growth {
                warnings.push(format!("the suppression of `{glob}` has nothing to suppress"));
            }
            for position in suspects {
                let (method, reason) = (&mut report.methods[position], reason.clone());
                method.accepted.get_or_insert(Acceptance { by: Acceptor::Configuration, reason });
            }
        }
        crate::deliberate::accept_callers(&mut report.methods);
        warnings
    }

    /// Turns into a note each `dearer` whose method has a suppression with `growth = true`.
    pub fn apply_to_growth(&self, diff: &mut GrowthDiff) {
        let own = Vec::from_iter(self.suppress.iter().filter(|own| own.growth));
        let patterns = PatternSet::new(own.iter().map(|own| &*own.method));
        diff.accept(|entry| {
            let reason = &own[patterns.matching(&entry.id).next()?].reason;
            (entry.kind == EntryKind::Dearer).then(|| reason.to_string())
        });
    }

    /// Accepts each finding whose method is suppressed, or all of whose entry points are, and drops
    /// the suspects in suppressed methods.
    pub fn apply_to_audit(&self, audit: &mut Audit) {
        let patterns = PatternSet::new(self.suppress.iter().map(|own| &*own.method));
        let reason = |id: &str| patterns.matching(id).next().map(|at| &self.suppress[at].reason);
        for finding in audit.findings.iter_mut().filter(|finding| finding.accepted.is_none()) {
            let is_contained = finding.affects.iter().all(|id| reason(id).is_some());
            let reason =
                reason(&finding.method).or(reason(&finding.entry).filter(|_| is_contained));
            finding.accepted =
                reason.map(|own| Acceptance { by: Acceptor::Configuration, reason: own.clone() });
        }
        audit.suspects.retain(|suspect| reason(&suspect.method).is_none());
    }
}

/// For each glob, the positions of the methods that it matches.
fn matching<'g>(globs: impl Iterator<Item = &'g str>, report: &Report) -> Vec<Vec<usize>> {
    PatternSet::new(globs).matches_among(report.methods.iter().map(|method| &method.id))
}

/// The error with its line, and with a suggestion if it is about a mistyped key.
fn explained(error: &toml::de::Error, text: &str) -> String {
    let before = error.span().and_then(|span| text.get(..span.start));
    let place = before.map(|before| format!("line {}: ", before.split('\n').count()));
    let (place, message) = (place.unwrap_or_default(), error.message().trim_end());
    // Serde gives the keys only in its message: "unknown field `a`, expected `b` or `c`".
    let mut keys = message.split('`').skip(1).step_by(2);
    let Some(unknown) = keys.next().filter(|_| message.starts_with("unknown field")) else {
        return format!("{place}{}", message.replace("missing field", "missing key"));
    };
    let known: Vec<&str> = keys.collect();
    let similarity = |key: &str| strsim::jaro_winkler(&unknown.to_lowercase(), key);
    let nearest = known.iter().max_by(|a, b| similarity(a).total_cmp(&similarity(b)));
    match nearest.filter(|key| similarity(key) >= SIMILAR) {
        Some(key) => format!("{place}there is no key `{unknown}`; did you mean `{key}`?"),
        None => format!("{place}there is no key `{unknown}`; here can be {}", known.join(", ")),
    }
}
