//! Holds a count against a bound.
//!
//! A count above the bound refutes it only if the run is known to be one that the bound speaks of.
//! So whatever cannot be read from the arguments, such as the absence of overflow, stays unchecked.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_clauses::Param;
use bytebound_cost::Bound;
use bytebound_polyhedra::{Int, Var};
use bytebound_report::{BoundReport, Condition, ConditionKind, Ints, MethodReport};
use serde::Serialize;

use crate::profile::{Profile, Resource};

/// A method's bound, ready to be evaluated.
pub struct Claim<'a> {
    bound: &'a BoundReport,
    formula: Option<Formula>,
    conditions: Vec<(&'a str, Option<Check>)>,
    resource: Resource,
}

/// Whether a run met the bound's conditions. The order is from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Standing {
    Held,
    Unchecked,
    Failed,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Comparison {
    pub expr: String,
    pub class: String,
    /// The bound at the run's sizes, in decimal, with each `cost(..)` as 0.
    pub value: Option<String>,
    /// The value divided by the count.
    pub ratio: Option<f64>,
    /// Whether the count is above the value.
    pub exceeded: bool,
    pub conditions: Standing,
    /// The conditions that the run broke.
    pub failed: Vec<String>,
    /// Those of which it is not known.
    pub unchecked: Vec<String>,
    /// The sizes that could not be read.
    pub missing: Vec<String>,
}

impl Comparison {
    /// Whether the run proves the bound wrong.
    pub fn is_violation(&self) -> bool {
        self.exceeded && self.conditions == Standing::Held
    }
}

struct Formula {
    bound: Bound,
    names: Vec<Param>,
}

enum Check {
    /// It holds exactly if all these are 0.
    Exactly(Vec<Formula>),
    /// It holds if this size is 0. The size looks at all links, and the condition only at some.
    Unless(String),
}

impl<'a> Claim<'a> {
    /// None if the method has no bound. `report` must bound `resource` under `ints`.
    pub fn of(report: &'a MethodReport, resource: Resource, ints: Ints) -> Option<Claim<'a>> {
        let bound = report.bound.as_ref()?;
        let mut conditions: Vec<_> =
            report.conditions.iter().map(|c| (c.text.as_str(), Check::of(c))).collect();
        if bound.expr.contains("cost(") {
            conditions.push(("each cost(..) runs no counted code", None));
        }
        if ints == Ints::Math {
            conditions.push(("no arithmetic overflows", None));
        }
        Some(Claim { bound, formula: Formula::parse(&bound.expr), conditions, resource })
    }

    /// What [`Claim::judge`] needs a profile to have read.
    pub fn sizes(&self) -> Vec<String> {
        let mut sizes: BTreeSet<&String> = self.formula.iter().flat_map(Formula::sizes).collect();
        for check in self.conditions.iter().filter_map(|(_, check)| check.as_ref()) {
            match check {
                Check::Exactly(formulas) => sizes.extend(formulas.iter().flat_map(Formula::sizes)),
                Check::Unless(size) => sizes.extend([size]),
            }
        }
        sizes.into_iter().cloned().collect()
    }

    /// The bound at these sizes, with each `cost(..)` as 0.
    pub fn value(&self, sizes: &BTreeMap<String, i64>) -> Option<f64> {
        self.formula.as_ref()?.value(sizes)?.to_string().parse().ok()
    }

    pub fn judge(&self, profile: &Profile) -> Comparison {
        let (mut failed, mut unchecked) = (Vec::new(), Vec::new());
        for (text, check) in &self.conditions {
            match check.as_ref().and_then(|check| check.holds(&profile.sizes)) {
                Some(true) => {}
                Some(false) => failed.push(text.to_string()),
                None => unchecked.push(text.to_string()),
            }
        }
        unchecked.extend(profile.irregularities.iter().map(|text| text.to_string()));
        let count = profile.count(self.resource);
        let value = self.formula.as_ref().and_then(|formula| formula.value(&profile.sizes));
        let exceeded = value.as_ref().and_then(Int::to_i64).is_some_and(|v| v < count as i64);
        let value = value.map(|value| value.to_string());
        let ratio = value.as_ref().and_then(|v| v.parse::<f64>().ok()).map(|v| v / count as f64);
        let sizes = self.formula.iter().flat_map(Formula::sizes);
        Comparison {
            expr: self.bound.expr.clone(),
            class: self.bound.class.clone(),
            value,
            ratio: ratio.filter(|ratio| ratio.is_finite()),
            exceeded,
            conditions: match (failed.is_empty(), unchecked.is_empty()) {
                (false, _) => Standing::Failed,
                (_, false) => Standing::Unchecked,
                _ => Standing::Held,
            },
            failed,
            unchecked,
            missing: sizes.filter(|size| !profile.sizes.contains_key(*size)).cloned().collect(),
        }
    }
}

impl Formula {
    fn parse(text: &str) -> Option<Formula> {
        let mut names: Vec<Param> = Vec::new();
        let bound = Bound::parse(text, |name| {
            let known = names.iter().position(|param| param.name == name);
            Some(Var::at(known.unwrap_or_else(|| {
                names.push(Param { name: name.to_owned(), natural: false });
                names.len() - 1
            })))
        });
        Some(Formula { bound: bound.ok()?, names })
    }

    fn sizes(&self) -> impl Iterator<Item = &String> {
        self.names.iter().map(|param| &param.name)
    }

    fn value(&self, sizes: &BTreeMap<String, i64>) -> Option<Int> {
        self.bound.evaluate_named(&self.names, |name| match name.starts_with("cost(") {
            true => Some(Int::ZERO),
            false => sizes.get(name).map(|&size| size.into()),
        })
    }
}

impl Check {
    fn of(condition: &Condition) -> Option<Check> {
        let text = &condition.text;
        match condition.kind {
            ConditionKind::Precondition => Check::comparison(condition.formula.as_ref()?),
            ConditionKind::Acyclic => {
                let (_, root) = text.strip_suffix(" never leads back")?.rsplit_once(" from ")?;
                Some(Check::Unless(format!("cyclic({root})")))
            }
            ConditionKind::Unshared => {
                let (root, _) = text.split_once(" is a tree along ")?;
                Some(Check::Unless(format!("shared({root})")))
            }
            _ => None,
        }
    }

    /// Both sides are linear, and `a <= b` where `nat(a - b)` is 0.
    fn comparison(formula: &str) -> Option<Check> {
        let (left, rest) = formula.split_at(formula.find(['<', '=', '>'])?);
        let (relation, right) = rest.split_once(' ')?;
        let excess = |a, b, gap: u8| Formula::parse(&format!("nat({a} - ({b}) + {gap})"));
        Some(Check::Exactly(match relation {
            "<=" => vec![excess(left, right, 0)?],
            "<" => vec![excess(left, right, 1)?],
            ">=" => vec![excess(right, left, 0)?],
            ">" => vec![excess(right, left, 1)?],
            "=" | "==" => vec![excess(left, right, 0)?, excess(right, left, 0)?],
            _ => return None,
        }))
    }

    fn holds(&self, sizes: &BTreeMap<String, i64>) -> Option<bool> {
        match self {
            Check::Exactly(formulas) => {
                formulas.iter().try_fold(true, |all, f| Some(all & f.value(sizes)?.is_zero()))
            }
            Check::Unless(size) => (sizes.get(size) == Some(&0)).then_some(true),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_precondition_is_decided_exactly() {
        let sizes = BTreeMap::from([("n".to_owned(), -3), ("len(a[0])".to_owned(), 2)]);
        let holds = |formula| Check::comparison(formula).unwrap().holds(&sizes);
        for formula in ["n <= -3", "-n >= 3", "n < len(a[0])", "len(a[0]) = 2", "n + 6 > len(a[0])"]
        {
            assert_eq!(holds(formula), Some(true), "{formula}");
        }
        for formula in ["n <= -4", "n >= 0", "n < -3", "len(a[0]) = 1", "n + 5 > len(a[0])"] {
            assert_eq!(holds(formula), Some(false), "{formula}");
        }
        assert_eq!(holds("m >= 1"), None);
    }
}
