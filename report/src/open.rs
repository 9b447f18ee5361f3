//! Open bounds: those with a `cost(..)` term. Their class takes each such term as constant, so it is
//! never shown without a mark.

use std::collections::HashMap;

use serde::{Serialize, Serializer};

use crate::{BoundReport, CallReport, MethodReport, Report};

/// A class, marked if the formula that it belongs to is open: `O(n) (open)`.
pub fn marked_class(class: &str, expr: &str) -> String {
    marked(class, is_open(expr))
}

fn marked(class: &str, is_open: bool) -> String {
    if is_open { format!("{class} (open)") } else { class.to_owned() }
}

fn is_open(expr: &str) -> bool {
    expr.contains("cost(\"")
}

impl BoundReport {
    /// Whether the formula has a `cost(..)` term, which `class` and `degree` take as constant.
    pub fn is_open(&self) -> bool {
        is_open(&self.expr)
    }

    /// The class as a report shows it: `O(n)`, or `O(n) (open)`.
    pub fn marked_class(&self) -> String {
        marked_class(&self.class, &self.expr)
    }
}

/// The fields, with `order` and `open`.
impl Serialize for BoundReport {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Bound<'b> {
            expr: &'b str,
            order: String,
            class: &'b str,
            degree: Option<u32>,
            open: bool,
            #[serde(skip_serializing_if = "Option::is_none")]
            value: &'b Option<String>,
            #[serde(skip_serializing_if = "<[_]>::is_empty")]
            missing: &'b [String],
        }
        let BoundReport { expr, class, degree, value, missing } = self;
        Bound {
            expr,
            order: self.order(),
            class,
            degree: *degree,
            open: self.is_open(),
            value,
            missing,
        }
        .serialize(serializer)
    }
}

/// Whether each bound of a report is open, by the id of its method. A call gives only the class.
pub(crate) struct Callees<'r>(HashMap<&'r str, bool>);

impl<'r> Callees<'r> {
    pub fn of(report: &'r Report) -> Callees<'r> {
        let entry = |m: &'r MethodReport| Some((m.id.as_str(), m.bound.as_ref()?.is_open()));
        Callees(report.methods.iter().filter_map(entry).collect())
    }

    /// The marked class of the callee. Of one that is not reported, the class is given only if the
    /// caller's bound shows that the call leaves nothing open.
    pub fn class(&self, caller: &MethodReport, call: &CallReport) -> Option<String> {
        let closed_here = || caller.bound.as_ref().map(BoundReport::is_open).filter(|open| !open);
        let is_open = self.0.get(call.method.as_str()).copied().or_else(closed_here)?;
        Some(marked(call.class.as_ref()?, is_open))
    }
}
