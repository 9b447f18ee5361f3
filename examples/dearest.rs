//! Lists the hangs and the ten dearest methods of a jar or a folder of classes.
//!
//! `cargo run --example dearest -- target/samples`

use std::cmp::Reverse;
use std::env;
use std::process::ExitCode;

use bytebound::report::Growth;
use bytebound::{Analyzer, Options};

fn main() -> ExitCode {
    let inputs: Vec<_> = env::args_os().skip(1).collect();
    let mut report = match Analyzer::open(&inputs, &Options::default()).and_then(|a| a.bounds()) {
        Ok(report) => report,
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::FAILURE;
        }
    };
    for witness in report.methods.iter().filter_map(|method| method.witness.as_ref()) {
        println!("hangs: {}", witness.call);
    }
    report.methods.sort_by_key(|method| Reverse(Growth::of(method)));
    for method in report.methods.iter().take(10) {
        if let Some(bound) = &method.bound {
            println!("{:<12} {}", bound.class, method.id);
        }
    }
    ExitCode::SUCCESS
}
