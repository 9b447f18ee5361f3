//! What is asked of a bound: the resource that it counts, and the sizes to evaluate it at.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use crate::Error;

/// What a bound counts. It is parsed from `instructions`, which is the default, `allocations`,
/// `heap-bytes`, `stack` or `calls:GLOB`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Metric(pub(crate) bytebound_abstract::Metric);

impl FromStr for Metric {
    type Err = Error;

    fn from_str(text: &str) -> Result<Metric, Error> {
        text.parse().map(Metric).map_err(Error::Malformed)
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Values for sizes, named as bounds name them. It is parsed from `n=10,len(a)=500`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sizes(BTreeMap<String, i64>);

impl Sizes {
    pub(crate) fn get(&self, name: &str) -> Option<i64> {
        self.0.get(name).copied()
    }
}

impl FromStr for Sizes {
    type Err = Error;

    fn from_str(text: &str) -> Result<Sizes, Error> {
        let mut sizes = BTreeMap::new();
        for entry in text.split(',') {
            let (name, value) = setting(entry.trim()).map_err(Error::Malformed)?;
            if sizes.insert(name.to_owned(), value).is_some() {
                return Err(Error::Malformed(format!("`{name}` is given twice")));
            }
        }
        Ok(Sizes(sizes))
    }
}

fn setting(entry: &str) -> Result<(&str, i64), String> {
    let parts = entry.split_once('=').map(|(name, value)| (name.trim(), value.trim()));
    let is_name = |name: &str| {
        !name.is_empty()
            && !name.contains(char::is_whitespace)
            && name.matches('(').count() == name.matches(')').count()
    };
    let (name, value) = parts
        .filter(|(name, _)| is_name(name))
        .ok_or_else(|| format!("`{entry}` is not a size with its value, such as `len(a)=500`"))?;
    let value: i64 = value.parse().map_err(|_| format!("`{value}` is not a 64-bit integer"))?;
    if value < 0 && name.ends_with(')') && !name.starts_with("result(") {
        return Err(format!("`{name}` cannot be negative"));
    }
    Ok((name, value))
}
