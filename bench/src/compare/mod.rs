//! What one build of bytebound loses and gains against another, on the same inputs.

mod accepted;
mod changes;

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};

use bytebound_report::{Escaped, Report, json};

use crate::table;
use crate::tool::Tool;
use accepted::Accepted;
use changes::{Change, Kind, changes};

#[derive(clap::Args)]
pub struct Options {
    /// A binary, a JSON report of `bounds`, or a folder that holds NAME.json for each input NAME
    old: PathBuf,
    /// The same, for the build under test
    new: PathBuf,
    /// Jars, or any other inputs. Two JSON reports need none
    #[arg(value_name = "JAR")]
    inputs: Vec<PathBuf>,
    /// More arguments for both binaries, separated by spaces
    #[arg(long, value_name = "WORDS", default_value = "", allow_hyphen_values = true)]
    flags: String,
    /// More arguments for the old binary
    #[arg(long, value_name = "WORDS", default_value = "", allow_hyphen_values = true)]
    old_flags: String,
    /// More arguments for the new binary
    #[arg(long, value_name = "WORDS", default_value = "", allow_hyphen_values = true)]
    new_flags: String,
    /// Losses that are no failure, one `METHOD-ID # reason` to a line
    #[arg(long, value_name = "FILE")]
    accepted: Option<PathBuf>,
    /// Keep the binaries' reports in DIR/old and DIR/new, which can then stand for them
    #[arg(long, value_name = "DIR")]
    save: Option<PathBuf>,
    /// List every change, and not only the failures and the accepted losses
    #[arg(long, short)]
    verbose: bool,
    /// The wall time allowed for each run
    #[arg(long, value_name = "SECONDS", default_value_t = 3600)]
    limit: u64,
}

/// Prints the changes and their counts, and says whether every loss is accepted.
pub fn run(options: &Options) -> Result<bool, String> {
    let mut accepted =
        options.accepted.as_deref().map(Accepted::read).transpose()?.unwrap_or_default();
    let scratch = tempfile::tempdir().map_err(|cause| format!("cannot make a folder: {cause}"))?;
    let folder = options.save.as_deref().unwrap_or(scratch.path());
    let (mut columns, mut failures) = (Vec::new(), 0);
    for input in options.inputs()? {
        let old = options.report(&options.old, &options.old_flags, input, &folder.join("old"))?;
        let new = options.report(&options.new, &options.new_flags, input, &folder.join("new"))?;
        let (name, mut counts) = (name(input).to_string_lossy(), BTreeMap::new());
        for Change { kind, id, old, new } in
            changes(&old, &new).map_err(|why| format!("{name}: {why}"))?
        {
            *counts.entry(kind).or_insert(0) += 1;
            let standing = match kind.is_failure().then(|| accepted.reason(id)) {
                Some(Some(reason)) => format!("accepted ({reason}): "),
                Some(None) => {
                    failures += 1;
                    "FAILS: ".to_owned()
                }
                None if options.verbose => String::new(),
                None => continue,
            };
            println!("{}", Escaped(&format!("{name}: {standing}{kind}: {id}: {old} -> {new}")));
        }
        columns.push((name.into_owned(), counts));
    }
    for id in accepted.unused() {
        eprintln!("warning: {id} is accepted, but has lost nothing");
    }
    println!("\n{}\nlosses that are not accepted: {failures}", summary(&columns));
    Ok(failures == 0)
}

impl Options {
    /// With two reports and no input, the new report gives its name to the comparison.
    fn inputs(&self) -> Result<Vec<&Path>, String> {
        let reports = [&self.old, &self.new].into_iter().filter(|side| is_report(side)).count();
        let inputs: Vec<&Path> = self.inputs.iter().map(PathBuf::as_path).collect();
        let repeated = |at: &usize| inputs[..*at].iter().any(|one| name(one) == name(inputs[*at]));
        if let Some(at) = (0..inputs.len()).find(repeated) {
            return Err(format!("two inputs are named {}", name(inputs[at]).display()));
        }
        match (inputs.len(), reports) {
            (0, 2) => Ok(vec![&self.new]),
            (0, _) => Err("name at least one JAR".to_owned()),
            (2.., 1..) => Err("a JSON report is of one input; give a folder of reports".to_owned()),
            _ => Ok(inputs),
        }
    }

    /// One side's report on `input`. A binary writes it into `folder`.
    fn report(
        &self,
        side: &Path,
        flags: &str,
        input: &Path,
        folder: &Path,
    ) -> Result<Report, String> {
        let mut file = name(input).to_owned();
        file.push(".json");
        let path = match side {
            _ if is_report(side) => side.to_owned(),
            _ if side.is_dir() => side.join(file),
            _ => {
                let path = folder.join(file);
                fs::create_dir_all(folder)
                    .map_err(|cause| format!("cannot make {}: {cause}", folder.display()))?;
                self.analyse(side, flags, input, &path)?;
                path
            }
        };
        let text = fs::read_to_string(&path).map_err(|cause| cause.to_string());
        let read = text.and_then(|text| json::read(&text));
        Ok(read.map_err(|cause| format!("cannot read {}: {cause}", path.display()))?.report)
    }

    fn analyse(
        &self,
        binary: &Path,
        flags: &str,
        input: &Path,
        report: &Path,
    ) -> Result<(), String> {
        /// The status of a complete report with a fault in it, which the comparison then names.
        const FAULT: i32 = 3;
        let words = format!("bounds --no-config --format json {} {flags} --output", self.flags);
        let mut args: Vec<OsString> = words.split_whitespace().map(OsString::from).collect();
        args.extend([report.into(), input.into()]);
        // An earlier report must not be taken for that of a run which wrote none.
        fs::remove_file(report).ok();
        let args: Vec<&OsStr> = args.iter().map(OsString::as_os_str).collect();
        let run = Tool::new(binary, self.limit).run(&args)?;
        let what = format!("{} on {}", binary.display(), input.display());
        match run.status {
            Some(status) if status.success() || status.code() == Some(FAULT) => {
                eprintln!("{what}: {:.1} s of CPU, {} MiB", run.cpu, run.peak_bytes >> 20);
                Ok(())
            }
            Some(status) => Err(format!("{what} failed with {status}")),
            None => Err(format!("{what} took more than {} seconds; raise --limit", self.limit)),
        }
    }
}

fn is_report(side: &Path) -> bool {
    side.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("json")) && !side.is_dir()
}

fn name(input: &Path) -> &OsStr {
    input.file_name().unwrap_or(input.as_os_str())
}

/// A column for each input, and a row for each kind of change that occurs.
fn summary(columns: &[(String, BTreeMap<Kind, usize>)]) -> String {
    let mut kinds: Vec<Kind> =
        columns.iter().flat_map(|(_, counts)| counts.keys().copied()).collect();
    kinds.sort();
    kinds.dedup();
    if kinds.is_empty() {
        return "nothing changed\n".to_owned();
    }
    let heading = [String::new()].into_iter().chain(columns.iter().map(|(name, _)| name.clone()));
    let row = |kind: &Kind| {
        let counts = columns.iter().map(|(_, counts)| counts.get(kind).unwrap_or(&0).to_string());
        [kind.to_string()].into_iter().chain(counts).collect()
    };
    let rows: Vec<Vec<String>> =
        [heading.collect()].into_iter().chain(kinds.iter().map(row)).collect();
    table::render(&rows)
}

#[cfg(test)]
mod tests {
    use clap::Parser;
    use serde_json::json;

    use crate::Benchmark;

    #[test]
    fn a_loss_fails_until_it_is_accepted_with_a_reason() {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, text: String| {
            let path = folder.path().join(name);
            std::fs::write(&path, text).unwrap();
            path.to_str().unwrap().to_owned()
        };
        let report = |name, verdict| {
            let bound = json!({ "expr": "1", "class": "O(1)" });
            let methods = json!([
                { "id": "A.f()V", "verdict": verdict },
                { "id": "A.g()V", "verdict": "terminates", "bound": bound },
            ]);
            let report =
                json!({ "schema": 1, "ints": "jvm", "metric": "stack", "methods": methods });
            write(name, report.to_string())
        };
        let (proved, lost) = (report("a.jar.json", "terminates"), report("b.json", "unknown"));
        let compare = |args: &[&str]| match Benchmark::parse_from([&["", "compare"], args].concat())
        {
            Benchmark::Compare(options) => super::run(&options),
            _ => unreachable!(),
        };
        assert_eq!(compare(&[&lost, &proved]), Ok(true));
        assert_eq!(compare(&[&proved, &lost]), Ok(false));
        assert_eq!(compare(&[folder.path().to_str().unwrap(), &lost, "lib/a.jar"]), Ok(false));
        let accepted = write("accepted", "# Losses\nA.f()V # it hangs on null\n".to_owned());
        assert_eq!(compare(&[&proved, &lost, "--accepted", &accepted]), Ok(true));
        let bare = write("bare", "A.f()V\n".to_owned());
        let refusal = compare(&[&proved, &lost, "--accepted", &bare]).unwrap_err();
        assert!(refusal.contains("line 1"), "{refusal}");
    }
}
