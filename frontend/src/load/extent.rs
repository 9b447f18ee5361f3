//! Where in a file its zip archive is.

const ENTRY_MAGIC: &[u8] = b"PK\x03\x04";
const END_MAGIC: &[u8] = b"PK\x05\x06";
const ZIP64_END_MAGIC: &[u8] = b"PK\x06\x06";
const ZIP64_LOCATOR_MAGIC: &[u8] = b"PK\x06\x07";

/// The archive whose end record is the last in `bytes`, without what precedes or follows it.
///
/// `zip` would search for both ends, and so can take the directory of a stored jar for that of the
/// archive around it, if that one is cut short or has a script in front.
pub(super) fn archive_in(bytes: &[u8]) -> Result<&[u8], &'static str> {
    const END_BYTES: usize = 22;
    const ZIP64_END_BYTES: usize = 56;
    const ZIP64_LOCATOR_BYTES: usize = 20;
    let has = |magic: &[u8], at: usize| bytes[at..].starts_with(magic);
    let number = |at: usize, length: usize| {
        bytes[at..][..length].iter().rev().fold(0, |high, &byte| high << 8 | u64::from(byte))
    };
    let with_end_at = |end: usize| {
        let stop = end + END_BYTES + number(end + 20, 2) as usize;
        let zip64_end = (end.checked_sub(ZIP64_END_BYTES + ZIP64_LOCATOR_BYTES)).filter(|&at| {
            has(ZIP64_END_MAGIC, at) && has(ZIP64_LOCATOR_MAGIC, at + ZIP64_END_BYTES)
        });
        let (directory_end, length, offset) = match zip64_end {
            Some(at) => (at, number(at + 40, 8), number(at + 48, 8)),
            None => (end, number(end + 12, 4), number(end + 16, 4)),
        };
        let start = (directory_end as u64).checked_sub(length)?.checked_sub(offset)? as usize;
        // More entries after the end, or an entry at the very start, belong to an outer archive.
        let is_inner = (start > 0 && has(ENTRY_MAGIC, 0))
            || bytes.get(stop..)?.windows(ENTRY_MAGIC.len()).any(|next| next == ENTRY_MAGIC);
        (!is_inner).then(|| &bytes[start..stop])
    };
    let ends = (0..(bytes.len() + 1).saturating_sub(END_BYTES)).rev().take(1 << 16);
    let candidates = ends.filter(|&at| has(END_MAGIC, at));
    // A comment can hold what looks like an end record, but hardly more than a few.
    candidates.take(8).find_map(with_end_at).ok_or_else(|| {
        let start = &bytes[..bytes.len().min(1 << 20)];
        match has(b"PK", 0) || start.windows(ENTRY_MAGIC.len()).any(|next| next == ENTRY_MAGIC) {
            true => "the archive is damaged (its directory is missing, as if it were cut short)",
            false => "it is not a jar, a jmod or a class file",
        }
    })
}
