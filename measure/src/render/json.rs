//! The JSON report. The tree is a flat list, as deep nesting defeats many parsers.

use std::io::{self, Write};

use bytebound_report::SCHEMA;
use serde_json::{Value, json};

use super::{Measurement, Run};

pub fn json(measurement: &Measurement, out: &mut impl Write) -> io::Result<()> {
    let dearest = measurement.dearest()?;
    let mut report = json!({
        "schema": SCHEMA,
        "method": dearest.profile.method,
        "metric": measurement.resource,
        "verdict": measurement.verdict,
        "reason": measurement.reason,
    });
    describe(dearest, &mut report);
    if measurement.is_sweep() {
        let point = |(pattern, size, run)| {
            let mut point = json!({ "pattern": pattern, "size": size });
            describe(run, &mut point);
            point
        };
        report["sweep"] = measurement.points().map(point).collect();
    }
    report["uncounted"] = json!(dearest.profile.uncounted);
    report["abridged"] = dearest.profile.is_abridged.into();
    report["tree"] = json!(dearest.profile.tree);
    bytebound_report::json::write(&report, out)
}

fn describe(Run { profile, bound, .. }: &Run, object: &mut Value) {
    object["ended"] = profile.ending.has_ended().into();
    object["ending"] = json!(profile.ending);
    object["detail"] = json!(profile.detail);
    object["total"] = json!(profile.total);
    object["total"]["stack"] = profile.stack.into();
    object["sizes"] = json!(profile.sizes);
    object["bound"] = json!(bound);
}
