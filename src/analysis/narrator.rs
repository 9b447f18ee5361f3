//! Conditions and reasons, in words.

use std::collections::BTreeSet;

use bytebound_abstract::{Gap, Site, Trust};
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
        // One of these speaks for all.
        let is_below = |one: &&Assumption| matches!(one, Assumption::AbsentBelow(_));
        let told = assumptions
            .iter()
            .filter(|one| !is_below(one))
            .chain(assumptions.iter().find(is_below));
        let mut conditions: Vec<_> = told.map(|one| self.condition(one)).collect();
        conditions.dedup();
        conditions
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
            Assumption::Acyclic { root, links } => condition(
                ConditionKind::Acyclic,
                format!("following {links} from {root} never leads back"),
            ),
            Assumption::Tree { root, links } => {
                condition(ConditionKind::Unshared, format!("{root} is a tree along {links}"))
            }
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
            Assumption::Apart(method) => condition(
                ConditionKind::Unshared,
                format!(
                    "the collections, builders and streams that {} changes are not those that it walks or tests, nor views of them",
                    self.name(*method)
                ),
            ),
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
                let kind = if *trust == Trust::Finite {
                    ConditionKind::Finite
                } else {
                    ConditionKind::Callee
                };
                let claim = match trust {
                    Trust::Harmless => "ends and leaves alone what the proof reads",
                    Trust::Faithful => "keeps its contract in every override",
                    Trust::Alike => "does in every override what the code in view does",
                    Trust::Finite => "makes progress on a source that comes to an end",
                };
                Condition {
                    method: Some(method.to_string()),
                    ..condition(kind, format!("{} {claim}", short_name(method)))
                }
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
                "the call at {place} may run any of {targets} methods, too many of them on the classpath"
            ),
            Gap::Endless => format!("the stream that is read at {place} may have no end"),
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
