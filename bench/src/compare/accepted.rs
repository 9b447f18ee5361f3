//! The file of accepted losses: `METHOD-ID # reason` on each line, and comments that start with `#`.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

#[derive(Default)]
pub struct Accepted(BTreeMap<String, Entry>);

struct Entry {
    reason: String,
    is_used: bool,
}

impl Accepted {
    pub fn read(path: &Path) -> Result<Accepted, String> {
        let unreadable = |cause: String| format!("cannot read {}: {cause}", path.display());
        let text = fs::read_to_string(path).map_err(|cause| unreadable(cause.to_string()))?;
        let mut entries = BTreeMap::new();
        for (number, line) in (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim))
        {
            if line.is_empty() || line.starts_with('#') {
                continue;
            }
            let (id, reason) =
                line.split_once('#').filter(|(_, reason)| !reason.is_empty()).ok_or_else(|| {
                    unreadable(format!(
                        "line {number} needs a reason, as in `demo.A.f()V # it hangs on null`"
                    ))
                })?;
            entries.insert(
                id.trim().to_owned(),
                Entry { reason: reason.trim().to_owned(), is_used: false },
            );
        }
        Ok(Accepted(entries))
    }

    /// Why this method's losses are accepted, if they are.
    pub fn reason(&mut self, id: &str) -> Option<&str> {
        let entry = self.0.get_mut(id)?;
        entry.is_used = true;
        Some(&entry.reason)
    }

    /// The methods whose reason was never asked for.
    pub fn unused(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter(|(_, entry)| !entry.is_used).map(|(id, _)| id.as_str())
    }
}
