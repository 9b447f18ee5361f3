//! What `--cache` saves on one jar: unchanged, and after a change to one class.

use std::error::Error;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::table;
use crate::tool::Tool;

/// The most that a warm run may take of the wall time of an uncached one.
const MOST_SHARE: f64 = 0.1;

#[derive(clap::Args)]
#[command(mut_arg("limit", |limit| limit.default_value("3600")))]
pub struct Options {
    jar: PathBuf,
    /// A class to change, by moving all its lines down by one; may be repeated, for one run each
    #[arg(long = "class", value_name = "NAME", required = true)]
    classes: Vec<String>,
    /// More arguments for the binary, separated by spaces
    #[arg(long, value_name = "WORDS", default_value = "", allow_hyphen_values = true)]
    flags: String,
    #[command(flatten)]
    tool: Tool,
}

/// Prints the figures, and says whether every warm run is fast enough and has the right report.
pub fn run(options: &Options) -> Result<bool, String> {
    let scratch = tempfile::tempdir().map_err(|cause| cause.to_string())?;
    let (jar, cache) = (scratch.path().join("input.jar"), scratch.path().join("cache"));
    let bounds = |is_cached: bool| {
        let words = ["bounds", "--format", "json"].into_iter();
        let mut args =
            Vec::from_iter(words.chain(options.flags.split_whitespace()).map(OsStr::new));
        args.extend([OsStr::new("--cache"), cache.as_ref()].into_iter().filter(|_| is_cached));
        args.push(jar.as_ref());
        options.tool.run_to_success(&args)
    };
    let edit = |classes: &[String]| {
        copy_with_moved_lines(&options.jar, &jar, classes)
            .map_err(|cause| format!("cannot change {}: {cause}", options.jar.display()))
    };
    // The changes add up, so that one uncached run at the end checks them all.
    edit(&options.classes)?;
    let plain = bounds(false)?;
    edit(&[])?;
    let mut runs =
        vec![("cold".to_owned(), bounds(true)?), ("unchanged".to_owned(), bounds(true)?)];
    for (at, class) in options.classes.iter().enumerate() {
        edit(&options.classes[..=at])?;
        runs.push((class.clone(), bounds(true)?));
    }

    let mut failures = Vec::new();
    if runs[0].1.output != runs[1].1.output || runs[runs.len() - 1].1.output != plain.output {
        failures.push("the cache changes the report".to_owned());
    }
    let slow = runs[1..].iter().filter(|(_, run)| run.wall > MOST_SHARE * plain.wall);
    failures
        .extend(slow.map(|(label, _)| format!("{label} takes more than {MOST_SHARE} of the time")));
    let headings = ["", "wall, s", "share", "CPU, s", "share", "peak, MiB"];
    let mut rows = vec![headings.map(String::from).to_vec()];
    for (label, run) in
        [("uncached", &plain)].into_iter().chain(runs.iter().map(|(a, b)| (&**a, b)))
    {
        rows.push(vec![
            label.to_owned(),
            format!("{:.1}", run.wall),
            format!("{:.3}", run.wall / plain.wall),
            format!("{:.1}", run.cpu),
            format!("{:.3}", run.cpu / plain.cpu),
            (run.peak_bytes >> 20).to_string(),
        ]);
    }
    print!("{}", table::render(&rows));
    println!("The cache takes {} MiB.", size_of_folder(&cache) >> 20);
    failures.iter().for_each(|failure| println!("FAILS: {failure}"));
    Ok(failures.is_empty())
}

fn size_of_folder(folder: &Path) -> u64 {
    let size = |entry: fs::DirEntry| match entry.metadata() {
        Ok(own) if own.is_file() => own.len(),
        _ => size_of_folder(&entry.path()),
    };
    fs::read_dir(folder).into_iter().flatten().flatten().map(size).sum()
}

fn copy_with_moved_lines(from: &Path, to: &Path, classes: &[String]) -> Result<(), Box<dyn Error>> {
    let (mut source, mut copy) =
        (ZipArchive::new(File::open(from)?)?, ZipWriter::new(File::create(to)?));
    let changed = Vec::from_iter(classes.iter().map(|class| class.replace('.', "/") + ".class"));
    for at in 0..source.len() {
        let entry = source.by_index_raw(at)?;
        if !changed.iter().any(|name| name.as_bytes() == entry.name_raw()) {
            copy.raw_copy_file(entry)?;
        }
    }
    for name in changed {
        let mut bytes = Vec::new();
        source.by_name(&name).map_err(|_| format!("it has no {name}"))?.read_to_end(&mut bytes)?;
        if move_lines(&mut bytes) == 0 {
            return Err(format!("{name} has no line numbers").into());
        }
        copy.start_file(name, SimpleFileOptions::default())?;
        copy.write_all(&bytes)?;
    }
    copy.finish()?;
    Ok(())
}

/// Counts the tables of lines that it has changed. It knows one by its length, which is that of its
/// rows, and by its first row, which is for offset 0.
fn move_lines(class: &mut [u8]) -> usize {
    let (mut at, mut tables) = (0, 0);
    while let Some(head) = class.get(at..at + 8) {
        let word = |at: usize| usize::from(u16::from_be_bytes([head[at], head[at + 1]]));
        let is_table = word(0) == 0 && word(4) > 0 && word(2) == 2 + 4 * word(4) && word(6) == 0;
        let end = at + 4 + word(2);
        match class.get_mut(at + 6..end.max(at + 6)).filter(|_| is_table) {
            Some(rows) => {
                for row in rows.chunks_exact_mut(4) {
                    let line = u16::from_be_bytes([row[2], row[3]]).saturating_add(1);
                    row[2..].copy_from_slice(&line.to_be_bytes());
                }
                (at, tables) = (end, tables + 1);
            }
            None => at += 1,
        }
    }
    tables
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_lines_of_a_table_move() {
        let class = |line| [0xb1, 0, 9, 0, 0, 0, 10, 0, 2, 0, 0, 0, line, 0, 4, 1, line, 0, 0, 7];
        let mut bytes = class(30);
        assert_eq!((move_lines(&mut bytes), bytes), (1, class(31)));
    }
}
