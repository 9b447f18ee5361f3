//! What a run of a suite comes to.

use std::collections::{BTreeMap, BTreeSet};

use super::answer::Answer;
use super::known::Grade;
use super::{Attempt, Suite};
use crate::table;

/// A shorter time counts as this many seconds, as the clock is too coarse to tell.
const SHORTEST_CPU: f64 = 0.001;

/// A table of answers and times, with a row for each family and one for all.
pub fn by_family(suite: Suite, attempts: &[Attempt]) -> String {
    let mut answers = BTreeSet::from([Answer::Maybe]);
    if suite == Suite::Java {
        answers.extend([Answer::Yes, Answer::No]);
    }
    answers.extend(attempts.iter().filter(|a| !a.has_failed()).map(|a| a.answer.clone()));
    let mut families: BTreeMap<&str, Vec<&Attempt>> = BTreeMap::new();
    for attempt in attempts {
        let family = attempt.problem.path.split('/').nth(1).unwrap_or_default();
        families.entry(family).or_default().push(attempt);
    }

    let mut header = vec!["family".to_owned(), "problems".to_owned()];
    header.extend(answers.iter().map(Answer::to_string));
    header.extend(["failed", "CPU s", "worst s"].map(str::to_owned));
    let mut rows = vec![header];
    for (name, members) in families.into_iter().chain([("all", attempts.iter().collect())]) {
        let given = |answer: &Answer| members.iter().filter(|a| a.answer == *answer).count();
        let failed = members.iter().filter(|a| a.has_failed()).count();
        let counts = [members.len()].into_iter().chain(answers.iter().map(given)).chain([failed]);
        let times = || members.iter().map(|a| a.cpu);
        let mut row = vec![name.to_owned()];
        row.extend(counts.map(|count| count.to_string()));
        row.extend([times().sum(), times().fold(0.0, f64::max)].map(|cpu| format!("{cpu:.2}")));
        rows.push(row);
    }
    table::render(&rows)
}

/// How the answers and their times compare with the best known.
pub fn comparison(attempts: &[Attempt]) -> String {
    let count = |grade| attempts.iter().filter(|a| a.grade() == Some(grade)).count();
    let known = attempts.iter().filter_map(|a| a.problem.known.as_ref());
    let mut text = format!(
        "Against {} best known answers: {} equalled, {} passed, {} looser, {} missed, {} contradicted.\n",
        known.filter(|known| known.best != Answer::Maybe).count(),
        count(Grade::Equalled),
        count(Grade::Passed),
        count(Grade::Looser),
        count(Grade::Missed),
        count(Grade::Contradicted),
    );
    if let Some((mean, size)) = speedup(attempts) {
        text +=
            &format!("{mean:.1} times as fast as AProVE (geometric mean of {size} equalled).\n");
    }
    text
}

/// The geometric mean of AProVE's time over ours, and how many equalled answers it is of.
pub(super) fn speedup(attempts: &[Attempt]) -> Option<(f64, usize)> {
    let ratio = |a: &Attempt| Some(a.problem.known.as_ref()?.aprove_cpu? / a.cpu.max(SHORTEST_CPU));
    let equalled = attempts.iter().filter(|a| a.grade() == Some(Grade::Equalled));
    let logs: Vec<f64> = equalled.filter_map(ratio).map(f64::ln).collect();
    (!logs.is_empty()).then(|| ((logs.iter().sum::<f64>() / logs.len() as f64).exp(), logs.len()))
}

#[cfg(test)]
mod tests {
    use super::super::known;
    use super::*;

    #[test]
    fn counts_and_times_add_up() {
        let table =
            "problem\tbest\taprove_cpu\nJ/A/a\tYES\t2\nJ/A/b\tNO\t16\nJ/B/c\tNO\t9\nJ/B/d\t?\n";
        let failed = Answer::Failed(String::new());
        let runs = [(Answer::Yes, 1.0), (Answer::No, 2.0), (Answer::Yes, 0.5), (failed, 0.25)];
        let paired = known::parse(table).unwrap().into_iter().zip(runs);
        let attempts: Vec<_> =
            paired.map(|(problem, (answer, cpu))| Attempt { problem, answer, cpu }).collect();
        assert_eq!(
            by_family(Suite::Java, &attempts),
            "family  problems  YES  NO  MAYBE  failed  CPU s  worst s\n\
             A              2    1   1      0       0   3.00     2.00\n\
             B              2    1   0      0       1   0.75     0.50\n\
             all            4    2   1      0       1   3.75     2.00\n"
        );
        assert_eq!(
            comparison(&attempts),
            "Against 3 best known answers: 2 equalled, 0 passed, 0 looser, 0 missed, 1 contradicted.\n\
             4.0 times as fast as AProVE (geometric mean of 2 equalled).\n"
        );
    }
}
