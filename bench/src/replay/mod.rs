//! Replays the operations of real analyses on our polyhedra and on PPL.

mod compare;
mod record;

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use crate::table;
use compare::{Agreement, Comparison, Kind};

/// PPL's search for an integer point recurses deeply.
const STACK_BYTES: usize = 1 << 30;

#[derive(clap::Args)]
pub struct Options {
    /// Jars or .koat systems, each of which is analysed alone
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Check each jar as a whole program with unbounded integers, as in the TPDB
    #[arg(long)]
    main: bool,
    /// Replay only every Nth operation of each input
    #[arg(long, value_name = "N", default_value = "1")]
    every: NonZeroUsize,
}

/// The comparisons of one kind of operation.
#[derive(Default)]
struct Tally {
    agreements: BTreeMap<Agreement, usize>,
    /// Ours and PPL's, for each operation that both finished.
    times: Vec<[Duration; 2]>,
}

/// Prints the results, and says whether no answers differ.
pub fn run(options: &Options) -> Result<bool, String> {
    let tallies = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        let thread = thread.spawn_scoped(scope, || replay(options)).map_err(|e| e.to_string())?;
        thread.join().map_err(|_| "the replay stopped on a fault".to_owned())?
    })?;
    print!("{}", summary(&tallies));
    Ok(tallies.values().all(|tally| !tally.agreements.contains_key(&Agreement::Different)))
}

fn replay(options: &Options) -> Result<BTreeMap<&'static str, Tally>, String> {
    let mut tallies = BTreeMap::<_, Tally>::new();
    for input in &options.inputs {
        for operation in
            record::operations(input, options.main)?.into_iter().step_by(options.every.get())
        {
            for Comparison { kind, agreement, times } in compare::compare(&operation) {
                if agreement == Agreement::Different {
                    println!("{}: the {} differs on {operation:?}", input.display(), kind.name());
                }
                let overall = (kind != Kind::Emptiness).then_some("without emptiness");
                for row in [kind.name()].into_iter().chain(overall) {
                    let tally = tallies.entry(row).or_default();
                    *tally.agreements.entry(agreement).or_default() += 1;
                    tally.times.extend(times);
                }
            }
        }
    }
    Ok(tallies)
}

fn summary(tallies: &BTreeMap<&str, Tally>) -> String {
    use Agreement::{Coarser, Different, Same, Tighter, Undecided};
    let header = ["operation", "same", "tighter", "coarser", "undecided", "different", "timed"];
    let header = header.into_iter().chain(["ours, s", "PPL, s", "ratio", "median ratio"]);
    let mut rows = vec![header.map(String::from).collect::<Vec<_>>()];
    for (name, Tally { agreements, times }) in tallies {
        let counts = [Same, Tighter, Coarser, Undecided, Different]
            .map(|a| *agreements.get(&a).unwrap_or(&0));
        let [ours, theirs] =
            [0, 1].map(|side| times.iter().map(|pair| pair[side].as_secs_f64()).sum::<f64>());
        let ratios = times.iter().map(|[ours, theirs]| theirs.div_duration_f64(*ours)).collect();
        let mut row = vec![(*name).to_owned()];
        row.extend(counts.into_iter().chain([times.len()]).map(|count| count.to_string()));
        row.extend([format!("{ours:.3}"), format!("{theirs:.3}"), format!("{:.1}", theirs / ours)]);
        row.push(table::median(ratios).map_or("-".to_owned(), |ratio| format!("{ratio:.1}")));
        rows.push(row);
    }
    table::render(&rows)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_analysis_is_recorded_and_both_back_ends_agree_on_it() {
        let folder = tempfile::tempdir().unwrap();
        let input = folder.path().join("nest.koat");
        let system = "(GOAL COMPLEXITY) (STARTTERM (FUNCTIONSYMBOLS s)) (VAR i j n) (RULES
            s(i, j, n) -> Com_1(a(0, 0, n))
            a(i, j, n) -> Com_1(b(i, 0, n)) :|: i < n
            b(i, j, n) -> Com_1(b(i, j + 1, n)) :|: j < i
            b(i, j, n) -> Com_1(a(i + 1, j, n)) :|: j >= i
        )";
        std::fs::write(&input, system).unwrap();
        let tallies =
            replay(&Options { inputs: vec![input], main: false, every: NonZeroUsize::MIN })
                .unwrap();
        for kind in [Kind::Projection, Kind::Hull, Kind::Entailment, Kind::Emptiness] {
            let agreements = &tallies[kind.name()].agreements;
            assert!(
                agreements[&Agreement::Same] > 0 && !agreements.contains_key(&Agreement::Different)
            );
        }
    }
}
