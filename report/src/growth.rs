//! Classes of growth, read back from the names that reports give them.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{BoundReport, MethodReport};

/// A class such as `O(n log n)`. The order is from cheapest to dearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Growth {
    Polynomial { half_powers: u32, logarithms: u32 },
    Exponential,
}

impl Growth {
    fn parse(name: &str) -> Option<Growth> {
        let name: String = name.split_whitespace().collect();
        if name == "EXP" {
            return Some(Growth::Exponential);
        }
        let inner = name.strip_prefix("O(")?.strip_suffix(')')?;
        let exponent = |text: &str| match text {
            "" => Some(1),
            _ => text.strip_prefix('^')?.parse::<u16>().ok().map(u32::from),
        };
        let (power, logarithms) = match inner.split_once("log") {
            Some((power, logarithm)) => (power, exponent(logarithm.strip_suffix('n')?)?),
            None => (inner, 0),
        };
        let half_powers = match power {
            "1" => 0,
            "" if logarithms > 0 => 0,
            "sqrtn" => 1,
            _ => 2 * exponent(power.strip_prefix('n')?)?,
        };
        Some(Growth::Polynomial { half_powers, logarithms })
    }

    /// The class of a method's bound, if it has one.
    pub fn of(method: &MethodReport) -> Option<Growth> {
        method.bound.as_ref().and_then(|BoundReport { class, .. }| Growth::parse(class))
    }
}

impl fmt::Display for Growth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let &Growth::Polynomial { half_powers, logarithms } = self else { return f.pad("EXP") };
        let exponent = |power| if power == 1 { String::new() } else { format!("^{power}") };
        let power = match half_powers {
            0 => None,
            1 => Some("sqrt n".to_owned()),
            _ => Some(format!("n{}", exponent(half_powers.div_ceil(2)))),
        };
        let logarithm = (logarithms > 0).then(|| format!("log{} n", exponent(logarithms)));
        let factors: Vec<String> = power.into_iter().chain(logarithm).collect();
        write!(f, "O({})", if factors.is_empty() { "1".to_owned() } else { factors.join(" ") })
    }
}

impl FromStr for Growth {
    type Err = NoSuchClass;

    fn from_str(name: &str) -> Result<Growth, NoSuchClass> {
        Growth::parse(name).ok_or_else(|| NoSuchClass(name.to_owned()))
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct NoSuchClass(String);

impl fmt::Display for NoSuchClass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` is not a class such as O(1), O(n log n), O(n^2) or EXP", self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn classes_are_ordered_by_growth() {
        let names =
            "O(1),O(log n),O(log^2 n),O(sqrt n),O(n),O(n log n),O(n^2),O(n^2 log^2 n),O(n^10),EXP";
        let classes: Vec<Growth> = names.split(',').map(|name| name.parse().unwrap()).collect();
        assert!(classes.is_sorted_by(|cheaper, dearer| cheaper < dearer));
        assert_eq!(classes.iter().map(Growth::to_string).collect::<Vec<_>>().join(","), names);
    }

    #[test]
    fn other_text_is_no_class() {
        for name in ["", "O()", "n^2", "O(m)", "O(n^)", "O(n^-1)", "O(log)", "O(n^99999999999)"] {
            assert!(name.parse::<Growth>().is_err(), "{name}");
        }
    }
}
