//! The best known answers: their table, and how an answer compares with them.

use std::cmp::Ordering;

use super::Problem;
use super::answer::Answer;

#[derive(Debug, PartialEq)]
pub struct Known {
    /// `Maybe` for an open problem.
    pub best: Answer,
    /// No bound has a lower degree. Infinite if no polynomial is a bound.
    pub lower: f64,
    pub aprove_cpu: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grade {
    Equalled,
    /// The first answer, or a lower degree than the best known.
    Passed,
    /// A higher degree than the best known.
    Looser,
    Missed,
    /// Nobody has an answer.
    Open,
    Contradicted,
}

impl Known {
    pub fn grade(&self, answer: &Answer) -> Grade {
        match (answer, &self.best) {
            (Answer::Maybe | Answer::Failed(_), Answer::Maybe) => Grade::Open,
            (Answer::Maybe | Answer::Failed(_), _) => Grade::Missed,
            (Answer::Degree(degree), _) if f64::from(*degree) < self.lower => Grade::Contradicted,
            (_, Answer::Maybe) => Grade::Passed,
            (Answer::Degree(degree), Answer::Degree(best)) => match degree.cmp(best) {
                Ordering::Less => Grade::Passed,
                Ordering::Equal => Grade::Equalled,
                Ordering::Greater => Grade::Looser,
            },
            (answer, best) if answer == best => Grade::Equalled,
            _ => Grade::Contradicted,
        }
    }
}

/// Reads a tab-separated table, whose first line names the columns.
pub fn parse(text: &str) -> Result<Vec<Problem>, String> {
    let mut lines = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    let header: Vec<&str> = lines.next().ok_or("it is empty")?.0.split('\t').collect();
    if let Some(name) = ["problem", "best"].iter().find(|name| !header.contains(name)) {
        return Err(format!("it has no column `{name}`"));
    }
    let numbered = |(line, number)| row(&header, line).map_err(|e| format!("line {number}: {e}"));
    lines.map(numbered).collect()
}

fn row(header: &[&str], line: &str) -> Result<Problem, String> {
    let cell = |name: &str| {
        let mut cells = header.iter().zip(line.split('\t'));
        cells.find(|(column, text)| **column == name && !text.is_empty()).map(|(_, text)| text)
    };
    let number = |name: &str| {
        let read = |text: &str| {
            let value = text.parse().ok().filter(|&value: &f64| value >= 0.0);
            value.ok_or_else(|| format!("`{name}` is {text:?}, and not a number from 0 up"))
        };
        cell(name).filter(|&text| text != "?").map(read).transpose()
    };
    let path = cell("problem").ok_or("`problem` is empty")?.to_owned();
    let best = match cell("best").unwrap_or_default() {
        "YES" => Answer::Yes,
        "NO" => Answer::No,
        "?" => Answer::Maybe,
        text => Answer::Degree(
            text.parse()
                .map_err(|_| format!("`best` is {text:?}, and not YES, NO, ? or a degree"))?,
        ),
    };
    let (lower, aprove_cpu) = (number("lower")?.unwrap_or(0.0), number("aprove_cpu")?);
    Ok(Problem { path, known: Some(Known { best, lower, aprove_cpu }) })
}

#[cfg(test)]
mod tests {
    use super::Answer::*;
    use super::Grade::*;
    use super::*;

    #[test]
    fn answers_are_graded() {
        for (answer, best, lower, grade) in [
            (Yes, Yes, 0.0, Equalled),
            (Yes, No, 0.0, Contradicted),
            (No, Yes, 0.0, Contradicted),
            (No, Maybe, 0.0, Passed),
            (Maybe, No, 0.0, Missed),
            (Failed(String::new()), Degree(1), 1.0, Missed),
            (Maybe, Maybe, 0.0, Open),
            (Degree(0), Degree(2), 1.0, Contradicted),
            (Degree(1), Degree(2), 1.0, Passed),
            (Degree(2), Degree(2), 1.0, Equalled),
            (Degree(3), Degree(2), 1.0, Looser),
            (Degree(3), Maybe, 1.0, Passed),
            (Degree(3), Maybe, f64::INFINITY, Contradicted),
        ] {
            let known = Known { best, lower, aprove_cpu: None };
            assert_eq!(known.grade(&answer), grade, "{answer} against {known:?}");
        }
    }

    #[test]
    fn columns_are_found_by_name() {
        let rows =
            parse("best\tproblem\taprove_cpu\tlower\r\nNO\ta\t2.5\r\n\n?\tb\t\tinf\n").unwrap();
        let rows: Vec<_> = rows.into_iter().map(|row| (row.path, row.known.unwrap())).collect();
        let first = Known { best: No, lower: 0.0, aprove_cpu: Some(2.5) };
        let second = Known { best: Maybe, lower: f64::INFINITY, aprove_cpu: None };
        assert_eq!(rows, [("a".to_owned(), first), ("b".to_owned(), second)]);
    }

    #[test]
    fn a_bad_table_is_refused_with_the_place() {
        for (text, start) in [
            ("", "it is empty"),
            ("problem\tlower\n", "it has no column `best`"),
            ("problem\tbest\na\tYES\nb\tyes\n", "line 3: `best` is \"yes\""),
            ("problem\tbest\n\t1\n", "line 2: `problem` is empty"),
            ("problem\tbest\tlower\na\t1\tNaN\n", "line 2: `lower` is \"NaN\""),
        ] {
            assert!(parse(text).err().unwrap().starts_with(start), "{text:?}");
        }
    }
}
