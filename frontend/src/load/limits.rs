//! How much is read. Each limit is far above what compilers and build tools write.

/// The largest class file or manifest.
pub(super) const MAX_CLASS_BYTES: u64 = 32 << 20;
/// The largest archive, and the most that one may expand to.
pub(super) const MAX_EXPANDED_BYTES: u64 = 2 << 30;
/// How many archives may be around an archive.
pub(super) const MAX_NESTING: usize = 4;

/// A file may expand to this many times its size, and `SLACK_BYTES` more.
const MAX_RATIO: u64 = 100;
const SLACK_BYTES: u64 = 64 << 20;

/// The bytes that may still be unpacked from one file, at all depths together.
pub(super) struct Allowance {
    total: u64,
    left: u64,
}

impl Allowance {
    pub fn for_file(size: u64) -> Allowance {
        let total =
            (size.saturating_mul(MAX_RATIO).saturating_add(SLACK_BYTES)).min(MAX_EXPANDED_BYTES);
        Allowance { total, left: total }
    }

    /// Takes all of `sizes` or none. No entry is read past the size that it declares, so spending
    /// those beforehand bounds the time and the memory.
    pub fn spend(&mut self, sizes: impl IntoIterator<Item = u64>) -> Result<(), String> {
        let left = sizes.into_iter().try_fold(self.left, u64::checked_sub);
        self.left = left.ok_or_else(|| {
            format!("it expands beyond {} MiB, the limit for a file of this size", self.total >> 20)
        })?;
        Ok(())
    }
}

/// What reading a class of this size takes. One that is too large is not read.
pub(super) fn class_cost(size: u64) -> u64 {
    if size > MAX_CLASS_BYTES { 0 } else { size }
}
