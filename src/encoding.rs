//! Reads the text files that people write, as their editors and shells save them.

use std::fs;
use std::path::Path;

use bytebound_report::with_line_feeds;

use crate::Error;
use crate::report::{Audit, ExtendedReport, Report};

/// Reads a JSON report of this release or any earlier one.
pub fn read_report(path: &Path) -> Result<Report, Error> {
    Ok(read_extended_report(path)?.report)
}

/// As [`read_report`], with all its keys. A report that names no world is of the open one.
pub fn read_extended_report(path: &Path) -> Result<ExtendedReport, Error> {
    read(path, bytebound_report::json::read)
}

/// Reads a JSON report of `audit`.
pub fn read_audit(path: &Path) -> Result<Audit, Error> {
    read(path, Audit::from_json)
}

/// Parses a file in UTF-8, or in UTF-16 with a byte-order mark, which PowerShell's `>` writes.
/// `parse` sees each line end as `\n`.
pub(crate) fn read<T>(
    path: &Path,
    parse: impl FnOnce(&str) -> Result<T, String>,
) -> Result<T, Error> {
    let text = fs::read(path).map_err(|error| error.to_string()).and_then(decode);
    text.and_then(|text| parse(&with_line_feeds(text.trim_start_matches('\u{feff}'))))
        .map_err(|cause| Error::Unreadable { input: path.to_owned(), cause })
}

fn decode(bytes: Vec<u8>) -> Result<String, String> {
    let unit = match bytes[..] {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => {
            return String::from_utf8(bytes).map_err(|error| {
                let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
                let line = with_line_feeds(&String::from_utf8_lossy(valid)).split('\n').count();
                format!("line {line} is not in UTF-8; save the file in that encoding")
            });
        }
    };
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16(&units).map_err(|_| "it starts as UTF-16 does, but is not".to_owned())
}
