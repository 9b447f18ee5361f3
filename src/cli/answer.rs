//! The commands `check` and `bounds`.

use std::io::Write;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use bytebound::report::{ExtendedReport, Ints, Report};
use bytebound::{Options, read_extended_report};
use bytebound_report::{
    Question, Sources, baseline, diff, gate, html, json, sarif, termcomp, text,
};

use super::arguments::{Common, Format, Layout};
use super::messages::{announce_faults, note, warning};
use super::outcome::{Failure, Status};
use super::output::{Writer, leads_to};
use super::project::Project;
use super::sources::{SourceTree, repository};

pub(super) fn run(
    common: &Common,
    options: &Options,
    question: Question,
    layout: &Layout,
    baseline: Option<&Path>,
) -> Result<Status, Failure> {
    // All that can be refused is read before the analysis, which may be long.
    let project = Project::load(common, options)?;
    // A JSON report renews a baseline, and any other would destroy it.
    let spared = baseline.filter(|_| layout.format != Format::Json);
    let baseline = baseline.map(read_extended_report).transpose()?;
    let mut roots = [&layout.sources[..], &project.config.sources].concat();
    if layout.format == Format::Sarif && roots.is_empty() {
        roots.extend(repository());
    }
    let mut tree = SourceTree::open(&roots)?;
    let analyzer = project.analyzer(&project.inputs)?;
    let output = project.output_sparing(&|file| match spared {
        Some(baseline) if leads_to(baseline, file) => {
            Some("the baseline, which only `--format json` renews")
        }
        _ => tree.holds(file).then_some("among the sources"),
    })?;

    let bounds = question == Question::Bounds || project.config.has_limits();
    // As with the analyzer, the end of the process frees it.
    let extended = &mut *ManuallyDrop::new(project.report(&analyzer, bounds)?);
    let report = &mut extended.report;
    let unused = project.config.apply(report);
    // An entry may be meant for a method that was left out.
    if !common.selects() {
        unused.iter().for_each(|text| warning(text));
    }
    if !options.switches.is_empty() && report.methods.iter().all(|m| m.configurations.is_empty()) {
        warning("no reported method depends on a field or parameter that --option matches");
    }
    if let Some(baseline) = &baseline {
        warn_of_differences(baseline, extended);
        baseline::accept_known(&mut extended.report, &baseline.report, question);
        baseline::accept_unchanged(extended, baseline, question);
        note_on_renewing("the baseline", baseline, extended);
    }
    let report = &extended.report;

    let sources = &mut match layout.format {
        Format::Json | Format::Sarif => Sources::default(),
        _ => Sources::gather(report, |file| tree.read(file)),
    };
    if layout.format == Format::Html {
        sources.add_steps(extended, |file| tree.read(file));
    }
    let sources = &*sources;
    let (verbose, colour) = (layout.verbose, output.takes_colour());
    let options = text::Options { question, verbose, colour, sources };
    let render = |out: &mut Writer| match layout.format {
        Format::Text => text::write(extended, options, out),
        Format::Json => json::write(extended, out),
        Format::Html => html::write(extended, &title(&project.inputs), sources, out),
        Format::Sarif => {
            let base = repository().or_else(|| Path::new(".").canonicalize().ok());
            let locate = |file: &str| tree.locate(file, base.as_ref()?);
            sarif::write(report, question, &locate, out)?.iter().for_each(|text| warning(text));
            Ok(())
        }
        Format::Termcomp => {
            writeln!(out, "{}\n", termcomp::answer(report, question))?;
            text::write(extended, options, out)
        }
    };
    output.write(render)?;
    let is_gate = question != Question::Bounds;
    let reading = project.status_of_reading(is_gate && analyzer.has_unreadable_input());
    Ok(status(report, question).max(reading))
}

/// Says what a report of another release cannot tell.
pub(super) fn note_on_renewing(name: &str, baseline: &ExtendedReport, run: &ExtendedReport) {
    const RENEW: &str = "renew it by writing the report again with `--format json`";
    if gate::has_fingerprints(run) && !gate::has_fingerprints(baseline) {
        note(&format!(
            "{name} is of an earlier release, and cannot tell a change of the code from one of bytebound; {RENEW}"
        ));
    } else if let Some(version) =
        baseline.version.as_ref().filter(|_| baseline.version != run.version)
    {
        note(&format!(
            "{name} is of bytebound {version}, so only code that changed can fail; {RENEW}"
        ));
    }
}

/// A baseline that answers another question may accept what it should not.
fn warn_of_differences(baseline: &ExtendedReport, run: &ExtendedReport) {
    let (old, new) = (baseline.world, run.world);
    if old != new {
        warning(&format!("the baseline is of the {old} world, and this run of the {new} one"));
    }
    let [old, new] = [baseline, run].map(|side| match side.report.ints {
        Ints::Jvm => "jvm",
        Ints::Math => "math",
    });
    if old != new {
        warning(&format!("the baseline is of `--ints {old}`, and this run of `--ints {new}`"));
    }
    if !diff::share_a_method(&baseline.report, &run.report) {
        warning("the baseline and this run have no method in common");
    }
}

/// Without folders, since a page is often passed on.
pub(super) fn title(inputs: &[PathBuf]) -> String {
    let name = |path: &PathBuf| {
        let named = module_of(path).filter(|module| module.file_name().is_some()).unwrap_or(path);
        named.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
    };
    let mut names: Vec<String> = inputs.iter().map(name).collect();
    names.dedup();
    names.join(", ")
}

/// `shop` for Maven's `shop/target/classes`, or Gradle's `shop/build/classes/java/main`.
fn module_of(path: &Path) -> Option<&Path> {
    let is_output = |up: &&Path| up.ends_with("target/classes") || up.ends_with("build/classes");
    path.ancestors().take(3).find(is_output)?.ancestors().nth(2)
}

fn status(report: &Report, question: Question) -> Status {
    if announce_faults(report) {
        Status::Fault
    } else if report.methods.iter().any(|method| question.is_finding(method)) {
        Status::Findings
    } else {
        Status::Clean
    }
}

#[cfg(test)]
mod tests {
    use bytebound::report::{MethodReport, SCHEMA, Verdict};

    use super::*;

    #[test]
    fn a_title_names_the_module_and_not_its_output_folder() {
        let title = |paths: &[&str]| title(&Vec::from_iter(paths.iter().map(PathBuf::from)));
        assert_eq!(title(&["/a/shop/target/classes", "lib/b.jar"]), "shop, b.jar");
        assert_eq!(title(&["a/build/classes/java/main", "a/build/classes/kotlin/main"]), "a");
        assert_eq!(title(&["target/classes"]), "classes");
    }

    #[test]
    fn a_fault_outweighs_a_finding() {
        let hang = MethodReport { verdict: Verdict::Diverges, ..MethodReport::default() };
        let methods = vec![hang, MethodReport { fault: true, ..MethodReport::default() }];
        let (metric, errors) = (String::new(), Vec::new());
        let report = Report { schema: SCHEMA, ints: Ints::Jvm, metric, methods, errors };
        assert_eq!(status(&report, Question::Termination { deny: Verdict::Diverges }) as u8, 3);
    }
}
