//! The command `explain`.

use std::io::Write;

use bytebound::{Options, Stage};
use bytebound_report::Escaped;

use super::arguments::Common;
use super::outcome::{Failure, Status};
use super::project::Project;

pub(super) fn run(
    common: &Common,
    options: &Options,
    stage: Option<Stage>,
) -> Result<Status, Failure> {
    let (analyzer, output) = Project::load(common, options)?.open()?;
    if !common.selects() && analyzer.method_count() > 0 {
        return Err(Failure::NothingSelected { command: "explain" });
    }
    let proofs = analyzer.explain(stage).collect::<Result<Vec<_>, _>>()?.join("\n");
    // `lines` would drop a CR at the end of a name, which is to be shown.
    let mut lines = proofs.split_terminator('\n');
    output.write(|out| lines.try_for_each(|line| writeln!(out, "{}", Escaped(line))))?;
    Ok(Status::Clean)
}
