//! Measures the `bytebound` binary on benchmark suites.

mod application;
mod cache;
mod compare;
mod coverage;
mod library;
#[cfg(feature = "ppl")]
mod replay;
mod scale;
mod speed;
mod table;
mod tool;
mod tpdb;

use std::process::ExitCode;

use clap::Parser;

/// Measures the bytebound binary on benchmark suites.
///
/// The exit status is 1 if a run failed, an answer is wrong or a target is missed, and 2 if nothing could be measured.
#[derive(Parser)]
#[command(bin_name = "cargo benchmark")]
enum Benchmark {
    /// Runs the problems in a checkout of the Termination Problem Database
    Tpdb(tpdb::Options),
    /// Gives the shares of a jar's methods with loops that are plain, priced and ranked
    Coverage(coverage::Options),
    /// Holds the bounds of a library's methods against counted runs
    Library(library::Options),
    /// Lists what one build loses and gains against another, on the same jars
    Compare(compare::Options),
    /// Measures time and memory, each as a ratio
    Speed(speed::Options),
    /// Holds one jar of a large application, with all its classpath, to targets of time and memory
    Application(application::Options),
    /// Checks that a run with a warm cache takes a tenth of the time, and gives the same report
    Cache(cache::Options),
    /// Checks that ten times the methods in a chain or a cycle of calls cost at most twelve times as much
    Scale(scale::Options),
    /// Replays the operations of analyses on our polyhedra and on PPL
    #[cfg(feature = "ppl")]
    Replay(replay::Options),
}

fn main() -> ExitCode {
    let passed = match Benchmark::parse() {
        Benchmark::Tpdb(options) => tpdb::run(&options),
        Benchmark::Coverage(options) => coverage::run(&options),
        Benchmark::Library(options) => library::run(&options),
        Benchmark::Compare(options) => compare::run(&options),
        Benchmark::Speed(options) => speed::run(&options),
        Benchmark::Application(options) => application::run(&options),
        Benchmark::Cache(options) => cache::run(&options),
        Benchmark::Scale(options) => scale::run(&options),
        #[cfg(feature = "ppl")]
        Benchmark::Replay(options) => replay::run(&options),
    };
    match passed {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::from(2)
        }
    }
}
