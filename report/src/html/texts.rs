//! The page's table of strings. Thousands of methods share the same conditions, orders and files.

use std::collections::HashMap;

use serde::{Serialize, Serializer};

/// A position in [`Texts`]. The empty string is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub(super) struct Text(usize);

impl Text {
    pub fn is_empty(&self) -> bool {
        self.0 == 0
    }
}

#[derive(Default)]
pub(super) struct Texts(HashMap<String, Text>);

impl Texts {
    /// Adds a line, with its control characters made visible.
    pub fn add(&mut self, line: impl AsRef<str>) -> Text {
        self.add_escaped(super::shown(line.as_ref()))
    }

    pub fn add_some(&mut self, line: Option<impl AsRef<str>>) -> Text {
        line.map(|line| self.add(line)).unwrap_or_default()
    }

    pub fn add_escaped(&mut self, text: String) -> Text {
        let next = Text(self.0.len() + 1);
        if text.is_empty() { Text::default() } else { *self.0.entry(text).or_insert(next) }
    }
}

impl Serialize for Texts {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut list = vec![""; self.0.len() + 1];
        for (text, Text(position)) in &self.0 {
            list[*position] = text;
        }
        list.serialize(serializer)
    }
}
