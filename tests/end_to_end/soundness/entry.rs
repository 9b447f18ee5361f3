//! The state in which a call starts, under the names that reports use.

use bytebound::report::{Condition, ConditionKind};
use serde_json::Value;

use super::formula;
use super::jvm::Call;
use super::program::Variable;

/// The value that `Data.fill` of `grammar/self_contained/elements.txt` gives to every size in `Data`.
const FILLED: i64 = 5;

pub struct Entry<'a> {
    pub call: &'a Call,
    pub parameters: &'a [Variable<'a>],
}

impl Entry<'_> {
    /// Every `cost(..)` term has the value `unknown_cost`.
    pub fn evaluate(&self, expr: &str, unknown_cost: u64) -> Result<f64, String> {
        formula::value(expr, &|name| self.size(name), unknown_cost)
            .map_err(|defect| format!("cannot evaluate {expr}: {defect}"))
    }

    /// Whether the condition holds, if it is one on the inputs.
    pub fn meets(&self, Condition { kind, formula, text, .. }: &Condition) -> Result<bool, String> {
        match kind {
            ConditionKind::Precondition => {
                let formula = formula.as_ref().ok_or("a precondition has no formula")?;
                formula::holds(formula, &|name| self.size(name))
                    .map_err(|defect| format!("cannot evaluate {formula}: {defect}"))
            }
            ConditionKind::Acyclic | ConditionKind::Unshared => {
                self.has_shape(text).ok_or_else(|| format!("cannot read `{text}`"))
            }
            _ => Ok(true),
        }
    }

    fn has_shape(&self, text: &str) -> Option<bool> {
        let heap = &self.call.heap;
        // These speak of more than the arguments, so no run is known to meet them.
        let beyond = [" in each call of ", " any object that it finds ", "the collections, "];
        if beyond.iter().any(|words| text.contains(words)) {
            return Some(false);
        }
        if let Some(text) = text.strip_suffix(" never leads back") {
            let (links, root) = text.strip_prefix("following ")?.split_once(" from ")?;
            return Some(heap.is_acyclic(&self.value(root)?, links));
        }
        if let Some((root, links)) = text.split_once(" is a tree along ") {
            return Some(heap.is_tree(&self.value(root)?, links));
        }
        let roots = text.strip_suffix(" do not overlap")?.split(" and ");
        let parts = roots.map(|root| Some(heap.reached(&self.value(root)?)));
        let parts: Vec<_> = parts.collect::<Option<_>>()?;
        Some((0..parts.len()).all(|at| parts[..at].iter().all(|part| part.is_disjoint(&parts[at]))))
    }

    fn size(&self, name: &str) -> Option<i64> {
        if name.contains("Data.") {
            return Some(FILLED);
        }
        let (function, path) =
            name.strip_suffix(')').and_then(|name| name.split_once('(')).unwrap_or(("", name));
        let path = if function == "maxlen" { format!("{path}[*]") } else { path.to_owned() };
        let heap = &self.call.heap;
        let size = |value: &Value| match (function, value) {
            ("", Value::Null) => Some(0),
            ("", Value::Bool(truth)) => Some((*truth).into()),
            ("", _) => value.as_i64(),
            ("depth", _) => Some(heap.depth(value) as i64),
            ("nodes", _) => Some(heap.reached(value).len() as i64),
            _ => Some(heap.length(value) as i64),
        };
        let sizes: Option<Vec<_>> = self.values(&path)?.iter().map(size).collect();
        Some(sizes?.into_iter().max().unwrap_or(0))
    }

    fn value(&self, path: &str) -> Option<Value> {
        self.values(path)?.pop()
    }

    /// What is found at a path such as `n`, `P7.kept.next`, `d[0].value` or `d[*].value`.
    fn values(&self, path: &str) -> Option<Vec<Value>> {
        let Call { class, arguments, fields, heap, .. } = self.call;
        let mut steps = path.split(['.', '[', ']']).filter(|step| !step.is_empty());
        let root = match steps.next()? {
            owner if owner == class => {
                let field = steps.next()?;
                &fields.iter().find(|(name, _)| name == field)?.1
            }
            name => &arguments[self.parameters.iter().position(|known| known.name == name)?],
        };
        let follow = |value: &Value, step: &str| match (value, step.parse::<usize>()) {
            (Value::Array(cells), _) if step == "*" => cells.clone(),
            (Value::Array(_), Ok(cell)) => vec![value[cell].clone()],
            _ if step == "*" => {
                (0..heap.length(value)).map(|cell| heap.slot(value, &cell.to_string())).collect()
            }
            _ => vec![heap.slot(value, step)],
        };
        Some(steps.fold(vec![root.clone()], |values, step| {
            values.iter().flat_map(|value| follow(value, step)).collect()
        }))
    }
}
