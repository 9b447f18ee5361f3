//! Answers in the format of the Termination Competition.

use std::fmt;

use crate::tool::Run;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Answer {
    Yes,
    No,
    /// Of a polynomial upper bound.
    Degree(u32),
    Maybe,
    /// Why the run gave no answer.
    Failed(String),
}

impl Answer {
    pub fn of(run: &Run) -> Answer {
        match run.status {
            None => Answer::Failed("out of time".to_owned()),
            // Status 1 reports a finding, such as a hang.
            Some(status) if matches!(status.code(), Some(0 | 1)) => {
                let line = run.output.lines().next().unwrap_or_default();
                Answer::parse(line).unwrap_or_else(|| Answer::Failed(format!("it said {line:?}")))
            }
            Some(status) => Answer::Failed(status.to_string()),
        }
    }

    fn parse(line: &str) -> Option<Answer> {
        match line {
            "YES" => Some(Answer::Yes),
            "NO" => Some(Answer::No),
            "MAYBE" => Some(Answer::Maybe),
            "WORST_CASE(?, O(1))" => Some(Answer::Degree(0)),
            _ => {
                let degree = line.strip_prefix("WORST_CASE(?, O(n^")?.strip_suffix("))")?;
                degree.parse().ok().map(Answer::Degree)
            }
        }
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Answer::Yes => f.write_str("YES"),
            Answer::No => f.write_str("NO"),
            Answer::Degree(0) => f.write_str("O(1)"),
            Answer::Degree(degree) => write!(f, "O(n^{degree})"),
            Answer::Maybe => f.write_str("MAYBE"),
            Answer::Failed(cause) => write!(f, "failed ({cause})"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_competition_s_answers_are_read() {
        assert_eq!(Answer::parse("NO"), Some(Answer::No));
        assert_eq!(Answer::parse("WORST_CASE(?, O(1))"), Some(Answer::Degree(0)));
        assert_eq!(Answer::parse("WORST_CASE(?, O(n^12))"), Some(Answer::Degree(12)));
        for line in ["", "YES!", "WORST_CASE(?, O(n^))"] {
            assert_eq!(Answer::parse(line), None);
        }
    }
}
