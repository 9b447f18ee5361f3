//! The command `explain`.

use std::path::PathBuf;

use std::io::Write;

use bytebound::{Options, Stage};
use bytebound_report::{Escaped, with_line_feeds};

use super::arguments::Common;
use super::outcome::{Failure, Status};
use super::project::Project;
use super::sources::SourceTree;

const MOST_COLUMNS: usize = 160;

pub(super) fn run(
    common: &Common,
    options: &Options,
    stage: Option<Stage>,
    sources: &[PathBuf],
) -> Result<Status, Failure> {
    let project = Project::load(common, options)?;
    let mut tree = SourceTree::open(&[sources, &project.config.sources].concat())?;
    let analyzer = project.analyzer(&project.inputs)?;
    let output = project.output_sparing(&|file| tree.holds(file).then_some("among the sources"))?;
    if !common.selects() && analyzer.method_count() > 0 {
        return Err(Failure::NothingSelected { command: "explain" });
    }
    let proofs = analyzer.explain(stage).collect::<Result<Vec<_>, _>>()?.join("\n");
    // `lines` would drop a CR at the end of a name, which is to be shown.
    let lines = proofs.split_terminator('\n').map(|line| match quoted(line, &mut tree) {
        Some(code) if stage.is_none() => format!("{line}: {code}"),
        _ => line.to_owned(),
    });
    let lines: Vec<String> = lines.collect();
    output.write(|out| lines.iter().try_for_each(|line| writeln!(out, "{}", Escaped(line))))?;
    Ok(Status::Clean)
}

/// The source code that a line such as `at demo/Sums.java:12` points at.
fn quoted(line: &str, tree: &mut SourceTree) -> Option<String> {
    let (file, number) = line.trim_start().strip_prefix("at ")?.rsplit_once(':')?;
    let (text, index) = (tree.read(file)?, number.parse::<usize>().ok()?.checked_sub(1)?);
    Some(with_line_feeds(&text).lines().nth(index)?.trim().chars().take(MOST_COLUMNS).collect())
}
