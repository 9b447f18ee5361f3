//! The Termination Problem Database: termination of Java programs, and the complexity of integer
//! transition systems.

mod answer;
mod known;
mod problems;
mod summary;

use std::ffi::OsStr;
use std::path::PathBuf;

use crate::tool::Tool;
use answer::Answer;
use known::{Grade, Known};

#[derive(clap::Args)]
pub struct Options {
    suite: Suite,
    /// A checkout of TermCOMP/TPDB
    checkout: PathBuf,
    /// Run only the problems whose path contains one of these
    #[arg(value_name = "FAMILY")]
    families: Vec<String>,
    /// Run only the problems in this table, and compare with its best known answers
    ///
    /// It is tab-separated, with a header. `problem` is a path within the checkout, and `best` is
    /// YES, NO, a degree, or `?`. Optional are `lower`, a proven least degree or `inf`, and
    /// `aprove_cpu`, the seconds that AProVE takes.
    #[arg(long, value_name = "FILE")]
    answers: Option<PathBuf>,
    /// The least mean ratio of AProVE's CPU time to ours that passes
    #[arg(long, value_name = "RATIO", requires = "answers")]
    speedup: Option<f64>,
    #[command(flatten)]
    tool: Tool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Suite {
    /// Java_Bytecode and Java_Bytecode_Recursive
    Java,
    /// Complexity_ITS
    Its,
}

struct Problem {
    /// Within the checkout, with `/` between its parts.
    path: String,
    known: Option<Known>,
}

struct Attempt {
    problem: Problem,
    answer: Answer,
    cpu: f64,
}

impl Attempt {
    fn grade(&self) -> Option<Grade> {
        Some(self.problem.known.as_ref()?.grade(&self.answer))
    }

    fn has_failed(&self) -> bool {
        matches!(self.answer, Answer::Failed(_))
    }
}

/// Prints the results, and says whether no run failed, no answer is contradicted and it is fast enough.
pub fn run(options: &Options) -> Result<bool, String> {
    let command: &[&str] = match options.suite {
        Suite::Java => &["check", "--main", "--ints", "math", "--format", "termcomp"],
        Suite::Its => &["bounds", "--format", "termcomp"],
    };
    let (mut attempts, mut passed) = (Vec::new(), true);
    for problem in problems::select(options)? {
        let file = options.checkout.join(&problem.path);
        let args: Vec<&OsStr> = command.iter().map(OsStr::new).chain([file.as_os_str()]).collect();
        let run = options.tool.run(&args)?;
        let attempt = Attempt { problem, answer: Answer::of(&run), cpu: run.cpu };
        let is_contradicted = attempt.grade() == Some(Grade::Contradicted);
        if is_contradicted || attempt.has_failed() {
            let remark = if is_contradicted { ", which contradicts the known answer" } else { "" };
            println!("{}: {}{remark}", attempt.problem.path, attempt.answer);
            passed = false;
        }
        attempts.push(attempt);
    }
    print!("{}", summary::by_family(options.suite, &attempts));
    if options.answers.is_some() {
        print!("\n{}", summary::comparison(&attempts));
    }
    let mean = summary::speedup(&attempts).map_or(0.0, |(mean, _)| mean);
    let missed = options.speedup.filter(|least| mean < *least);
    missed.inspect(|least| println!("that is not {least} times as fast as AProVE"));
    Ok(passed && missed.is_none())
}
