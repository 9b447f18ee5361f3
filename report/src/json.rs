//! The report for programs to read.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use crate::{ExtendedReport, MethodDetails, Report, SCHEMA, World};

/// Any of the results, indented, and with a final line break.
pub fn write(report: &impl Serialize, out: &mut impl Write) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, report)?;
    writeln!(out)
}

/// Reads a report of this release or any earlier one.
pub fn read(text: &str) -> Result<ExtendedReport, String> {
    #[derive(Deserialize)]
    struct Versioned {
        schema: u32,
    }
    #[derive(Deserialize)]
    struct Additions {
        #[serde(default)]
        world: World,
        version: Option<String>,
        #[serde(default)]
        dear: Vec<String>,
        methods: Vec<MethodDetails>,
    }
    let malformed = |error| format!("it is not a JSON report of bytebound: {error}");
    let Versioned { schema } = serde_json::from_str(text).map_err(malformed)?;
    if schema > SCHEMA {
        return Err(format!("its schema is {schema}, and this release reads up to {SCHEMA}"));
    }
    let report: Report = serde_json::from_str(text).map_err(malformed)?;
    let Additions { world, version, dear, methods } =
        serde_json::from_str(text).map_err(malformed)?;
    let mut extended = ExtendedReport::from(report);
    (extended.world, extended.version, extended.dear) = (world, version, dear);
    extended.set_details(methods);
    Ok(extended)
}
