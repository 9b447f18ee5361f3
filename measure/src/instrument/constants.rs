//! The entries that are appended to a constant pool.

use std::collections::BTreeMap;

use bytebound_frontend::{Pool, Reader};

use super::{Obstacle, Put};

pub(super) const FRAME: &str = "bytebound/runtime/Frame";

/// Where a class file has the number of its constants.
const COUNT_AT: usize = 8;
const FULL: Obstacle = Obstacle::Full("constant");

const UTF8: u8 = 1;
const CLASS: u8 = 7;
const STRING: u8 = 8;
const METHOD: u8 = 10;
const NAME_AND_TYPE: u8 = 12;

pub(super) struct Constants {
    count: u16,
    bytes: Vec<u8>,
    known: BTreeMap<Vec<u8>, u16>,
}

impl Constants {
    pub fn after(pool: &Pool) -> Result<Constants, Obstacle> {
        let count = Reader::new(&pool.bytes, COUNT_AT, "the header").u16()?;
        Ok(Constants { count, bytes: Vec::new(), known: BTreeMap::new() })
    }

    /// The class file up to the end of the longer pool.
    pub fn into_head(self, pool: &Pool) -> Vec<u8> {
        let old = &pool.bytes[COUNT_AT + 2..pool.end];
        [&pool.bytes[..COUNT_AT], &self.count.to_be_bytes(), old, &self.bytes].concat()
    }

    fn add(&mut self, tag: u8, numbers: &[u16], text: &[u8]) -> Result<u16, Obstacle> {
        let mut entry = vec![tag];
        numbers.iter().for_each(|&number| entry.put_u16(number));
        entry.extend(text);
        if let Some(&index) = self.known.get(&entry) {
            return Ok(index);
        }
        let index = self.count;
        self.count = index.checked_add(1).ok_or(FULL)?;
        self.bytes.extend(&entry);
        self.known.insert(entry, index);
        Ok(index)
    }

    pub fn text(&mut self, text: &str) -> Result<u16, Obstacle> {
        // The JVM's encoding takes each UTF-16 unit on its own, and has no zero byte.
        let mut encoded = Vec::new();
        for unit in text.encode_utf16() {
            let tail = |shift: u32| 0x80 | (unit >> shift & 0x3f) as u8;
            match unit {
                1..0x80 => encoded.push(unit as u8),
                0 | 0x80..0x800 => encoded.extend([0xc0 | (unit >> 6) as u8, tail(0)]),
                _ => encoded.extend([0xe0 | (unit >> 12) as u8, tail(6), tail(0)]),
            }
        }
        self.add(UTF8, &[encoded.len().try_into().map_err(|_| FULL)?], &encoded)
    }

    pub fn class(&mut self, name: &str) -> Result<u16, Obstacle> {
        let name = self.text(name)?;
        self.add(CLASS, &[name], &[])
    }

    pub fn string(&mut self, text: &str) -> Result<u16, Obstacle> {
        let text = self.text(text)?;
        self.add(STRING, &[text], &[])
    }

    /// A method of the runtime's `Frame`.
    pub fn probe(&mut self, name: &str, descriptor: &str) -> Result<u16, Obstacle> {
        let parts = [self.text(name)?, self.text(descriptor)?];
        let member = [self.class(FRAME)?, self.add(NAME_AND_TYPE, &parts, &[])?];
        self.add(METHOD, &member, &[])
    }
}
