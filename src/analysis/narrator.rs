//! Conditions and reasons, in words.

use std::collections::BTreeSet;

use bytebound_abstract::{Gap, Site, Trust, Walk};
use bytebound_audit::RUNAWAY_STEPS;
use bytebound_frontend::class::MethodRef;
use bytebound_frontend::{Classes, MethodId};
use bytebound_report::{Condition, ConditionKind};

use super::finding::{Assumption, Obstacle, Unbounded};

/// Describes things from the point of view of one method.
pub(super) struct Narrator<'n> {
    pub classes: &'n Classes,
    pub method: MethodId,
}

pub(super) fn short_name(method: &MethodRef) -> String {
    format!("{}.{}", method.class.replace('/', "."), method.name)
}

/// What the assumptions that are told as one condition have in common.
#[derive(PartialEq)]
enum Topic<'a> {
    Apart,
    AbsentBelow,
    /// The class of an iterator or a stream.
    Source(&'a str),
    /// A method with all its overloads.
    Callee(String),
    Other(&'a Assumption),
}

impl Topic<'_> {
    fn of(assumption: &Assumption) -> Topic<'_> {
        match assumption {
            Assumption::Apart(_) => Topic::Apart,
            Assumption::AbsentBelow(_) => Topic::AbsentBelow,
            Assumption::Callee(method, Trust::Finite) => Topic::Source(&method.class),
            Assumption::Callee(method, _) => Topic::Callee(short_name(method)),
            _ => Topic::Other(assumption),
        }
    }
}

fn claim(trust: Trust) -> &'static str {
    match trust {
        Trust::Harmless | Trust::Finite => "ends and leaves alone what the proof reads",
        Trust::Faithful => "keeps its contract in every override",
        Trust::Alike => "does in every override what the code in view does",
    }
}

fn apart(methods: &str) -> String {
    format!(
        "the collections, builders and streams that {methods} changes are not those that it walks or tests, nor views of them"
    )
}

/// `calls` are the names of the methods that read the source.
fn finite(method: &MethodRef, calls: BTreeSet<String>) -> String {
    let class = method.class.replace('/', ".");
    let is_read = |name: &&String| {
        !name.starts_with("has") && !["<init>", "iterator", "close"].contains(&&name[..])
    };
    let reads: BTreeSet<String> =
        calls.iter().filter(is_read).map(|name| format!("{name}()")).collect();
    match (&*method.name, reads.is_empty()) {
        ("<init>", true) => format!("what a {class} is made from comes to an end"),
        (name @ ("join" | "concat" | "list"), _) => {
            format!("what {class}.{name} is given comes to an end")
        }
        (_, true) => format!("each {class} that it reads comes to an end"),
        _ => format!(
            "each {class} that it reads comes to an end, and {} makes progress",
            in_words(reads, "or")
        ),
    }
}

/// `a`, `a or b`, `a, b or c`.
fn in_words(items: BTreeSet<String>, conjunction: &str) -> String {
    let mut items = Vec::from_iter(items);
    match (items.pop(), items.is_empty()) {
        (Some(last), false) => format!("{} {conjunction} {last}", items.join(", ")),
        (last, _) => last.unwrap_or_default(),
    }
}

impl Narrator<'_> {
    pub(super) fn name(&self, method: MethodId) -> String {
        short_name(&self.classes.method(method).reference)
    }

    pub(super) fn place(&self, site: Site) -> String {
        let at = match site.origin.line {
            Some(line) => format!("line {line}"),
            None => format!("offset {}", site.origin.offset),
        };
        if site.method == self.method { at } else { format!("{at} of {}", self.name(site.method)) }
    }

    pub(super) fn conditions(&self, assumptions: &BTreeSet<Assumption>) -> Vec<Condition> {
        let mut groups: Vec<(Topic, Vec<&Assumption>)> = Vec::new();
        for one in assumptions {
            let topic = Topic::of(one);
            match groups.iter_mut().find(|(known, _)| *known == topic) {
                Some((_, alike)) => alike.push(one),
                None => groups.push((topic, vec![one])),
            }
        }
        let mut conditions: Vec<_> =
            groups.iter().map(|(_, alike)| self.joint_condition(alike)).collect();
        conditions.dedup();
        conditions
    }

    /// One condition for assumptions on the same topic, of which there is at least one.
    fn joint_condition(&self, alike: &[&Assumption]) -> Condition {
        let first = self.condition(alike[0]);
        let text = match alike[0] {
            Assumption::Apart(_) => {
                let names = alike.iter().filter_map(|one| match one {
                    Assumption::Apart(method) => Some(self.name(*method)),
                    _ => None,
                });
                apart(&in_words(names.collect(), "or"))
            }
            Assumption::Callee(method, Trust::Finite) => {
                let names = alike.iter().filter_map(|one| match one {
                    Assumption::Callee(method, _) => Some(method.name.to_string()),
                    _ => None,
                });
                finite(method, names.collect())
            }
            Assumption::Callee(method, _) => {
                let claims = alike.iter().filter_map(|one| match one {
                    Assumption::Callee(_, trust) => Some(claim(*trust).to_owned()),
                    _ => None,
                });
                format!(
                    "{} {}",
                    short_name(method),
                    Vec::from_iter(BTreeSet::from_iter(claims)).join(", and ")
                )
            }
            _ => return first,
        };
        Condition { text, ..first }
    }

    pub(super) fn condition(&self, assumption: &Assumption) -> Condition {
        let condition =
            |kind, text| Condition { kind, formula: None, line: None, method: None, text };
        match assumption {
            Assumption::Precondition(formula) => Condition {
                formula: Some(formula.clone()),
                ..condition(ConditionKind::Precondition, format!("{formula} on entry"))
            },
            Assumption::NoOverflow(site) => Condition {
                line: site.origin.line,
                method: (site.method != self.method)
                    .then(|| self.classes.method(site.method).reference.to_string()),
                ..condition(
                    ConditionKind::NoOverflow,
                    format!("the arithmetic at {} does not overflow", self.place(*site)),
                )
            },
            Assumption::NoThrow(site) => Condition {
                line: site.origin.line,
                method: Some(self.classes.method(site.method).reference.to_string()),
                ..condition(
                    ConditionKind::Callee,
                    format!("no callback, iterator or element throws at {}", self.place(*site)),
                )
            },
            Assumption::Acyclic { root, links, .. } => condition(
                ConditionKind::Acyclic,
                format!("following {links} from {root} never leads back"),
            ),
            Assumption::Tree { root, links } => {
                condition(ConditionKind::Unshared, format!("{root} is a tree along {links}"))
            }
            Assumption::Table(table, walk) => condition(
                ConditionKind::Acyclic,
                match walk {
                    Walk::ToRoot => format!(
                        "following i = {table}[i] meets no cycle, other than an index that is its own entry"
                    ),
                    Walk::ToEnd => format!(
                        "following i = {table}[i], as far as the method does, meets no index twice"
                    ),
                    Walk::Probes => format!(
                        "probing {table} meets an empty cell before it meets any cell twice"
                    ),
                },
            ),
            Assumption::Disjoint(roots) => condition(
                ConditionKind::Unshared,
                format!("{} do not overlap", roots.join(" and ")),
            ),
            Assumption::AtCallsOf(method, assumption) => {
                let own = self.condition(assumption);
                Condition {
                    method: Some(self.classes.method(*method).reference.to_string()),
                    ..condition(
                        own.kind,
                        format!("{} in each call of {}", own.text, self.name(*method)),
                    )
                }
            }
            Assumption::Apart(method) => {
                condition(ConditionKind::Unshared, apart(&self.name(*method)))
            }
            Assumption::FewInterrupts => condition(
                ConditionKind::Finite,
                "its calls of absent code are interrupted only finitely often".to_owned(),
            ),
            Assumption::AbsentBelow(method) => Condition {
                method: Some(method.to_string()),
                ..condition(
                    ConditionKind::Callee,
                    format!(
                        "{}, and any other absent code below the callees that have no proof, leaves alone what the proof reads",
                        short_name(method)
                    ),
                )
            },
            Assumption::Callee(method, trust) => {
                let (kind, text) = match trust {
                    Trust::Finite => (
                        ConditionKind::Finite,
                        finite(method, BTreeSet::from([method.name.to_string()])),
                    ),
                    _ => {
                        (ConditionKind::Callee, format!("{} {}", short_name(method), claim(*trust)))
                    }
                };
                Condition { method: Some(method.to_string()), ..condition(kind, text) }
            }
        }
    }

    pub(super) fn obstacle(&self, obstacle: &Obstacle) -> String {
        match obstacle {
            Obstacle::Loop { site, is_recursion, out_of_budget } => {
                let what = match is_recursion {
                    true => format!("the recursion of {}", self.name(site.method)),
                    false => format!("the loop at {}", self.place(*site)),
                };
                match out_of_budget {
                    true => {
                        format!("the search for a ranking function for {what} ran out of steps")
                    }
                    false => format!("nothing was found that falls on every turn of {what}"),
                }
            }
            Obstacle::Call { callee, site } => {
                format!(
                    "{}, called at {}, is not proved to end",
                    self.name(*callee),
                    self.place(*site)
                )
            }
            Obstacle::Precondition { callee, site } => format!(
                "{}, called at {}, ends only on some inputs, and may be given others",
                self.name(*callee),
                self.place(*site)
            ),
            Obstacle::Gap { site, gap } => self.gap(*gap, &self.place(*site)),
            Obstacle::LargeCycle(methods) => format!(
                "it is one of {methods} methods that may call each other, and nothing was found that falls on every turn"
            ),
            Obstacle::InCycleWith(other) => {
                format!(
                    "it is in a cycle of calls with {}, which is not proved to end",
                    self.name(*other)
                )
            }
            Obstacle::Runaway { site, call } => format!(
                "a trial run was still at {} after {RUNAWAY_STEPS} steps, so the code may break what a proof would assume of its data: {call}",
                self.place(*site)
            ),
            Obstacle::TooFar => {
                "it is too far into a large classpath to be analysed; --method leaves more room"
                    .to_owned()
            }
            Obstacle::Unexplored(error) => error.to_string(),
            Obstacle::Fault(message) => format!("bytebound failed on this method: {message}"),
        }
    }

    fn gap(&self, gap: Gap, place: &str) -> String {
        match gap {
            Gap::Disturbed(callee) => {
                format!(
                    "a function that {}, called at {place}, may run can change what it reads",
                    self.name(callee)
                )
            }
            Gap::Unfollowed(callee) => {
                format!(
                    "the call at {place} may call {} back, and that is not proved to end",
                    self.name(callee)
                )
            }
            Gap::Countless(targets) => format!(
                "the call at {place} may run any of more than {targets} methods, which are too many to follow"
            ),
            Gap::Knot(callee) => format!(
                "{}, called at {place}, may walk a cycle that a constructor or a static initialiser ties",
                self.name(callee)
            ),
            Gap::Endless => format!("the stream that is read at {place} may have no end"),
            Gap::Refilled => {
                format!(
                    "a function given to the call at {place} adds to the collection that it walks"
                )
            }
        }
    }

    pub(super) fn unbounded(&self, why: &Unbounded) -> String {
        match why {
            Unbounded::Loop(site) => {
                format!("no size of the input bounds how often {} is reached", self.place(*site))
            }
            Unbounded::Callee(callee) => {
                format!("it calls {}, which has no bound", self.name(*callee))
            }
            Unbounded::Argument(callee) => {
                let callee =
                    callee.map_or("a method of the JDK".to_owned(), |callee| self.name(callee));
                format!("the cost of {callee} depends on a size that has no bound here")
            }
            Unbounded::Context => "it ends as its callers do, and only they have bounds".to_owned(),
            Unbounded::OutOfBudget => "the search for a bound ran out of steps".to_owned(),
        }
    }
}
