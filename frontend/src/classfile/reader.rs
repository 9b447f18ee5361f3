//! A cursor over big-endian bytes that fails, and does not panic, at their end.

use std::ops::Range;

use super::ClassError;

#[derive(Clone)]
pub struct Reader<'a> {
    bytes: &'a [u8],
    position: usize,
    /// The part of the file that is being read, for the error at its end.
    pub part: &'static str,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8], position: usize, part: &'static str) -> Self {
        Reader { bytes, position, part }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// The positions that are still to be read.
    pub fn rest(&self) -> Range<usize> {
        self.position..self.bytes.len()
    }

    pub fn is_at_end(&self) -> bool {
        self.position >= self.bytes.len()
    }

    #[inline]
    pub fn take(&mut self, length: usize) -> Result<&'a [u8], ClassError> {
        let taken = self.bytes.get(self.position..).and_then(|rest| rest.get(..length));
        let taken = taken.ok_or(ClassError::Truncated(self.part))?;
        self.position += length;
        Ok(taken)
    }

    /// Skips `length` bytes and returns a reader that sees only them.
    pub fn section(&mut self, length: usize) -> Result<Reader<'a>, ClassError> {
        let start = self.position;
        self.take(length)?;
        Ok(Reader::new(&self.bytes[..self.position], start, self.part))
    }

    #[inline]
    fn array<const N: usize>(&mut self) -> Result<[u8; N], ClassError> {
        let bytes = self.take(N)?;
        Ok(std::array::from_fn(|i| bytes[i]))
    }

    #[inline]
    pub fn u8(&mut self) -> Result<u8, ClassError> {
        self.array().map(u8::from_be_bytes)
    }

    #[inline]
    pub fn u16(&mut self) -> Result<u16, ClassError> {
        self.array().map(u16::from_be_bytes)
    }

    #[inline]
    pub fn u32(&mut self) -> Result<u32, ClassError> {
        self.array().map(u32::from_be_bytes)
    }

    pub fn u64(&mut self) -> Result<u64, ClassError> {
        self.array().map(u64::from_be_bytes)
    }

    /// A two-byte count, and then that many items.
    pub fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, ClassError>,
    ) -> Result<Vec<T>, ClassError> {
        (0..self.u16()?).map(|_| item(self)).collect()
    }
}
