//! The report for programs to read.

use std::io::{self, Write};

use crate::Report;

pub fn write(report: &Report, out: &mut impl Write) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, report)?;
    writeln!(out)
}
