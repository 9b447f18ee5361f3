//! The front end's tests, in one binary so that they share their compiled Java.

mod annotations;
mod assembler;
mod borrowing;
mod damaged;
mod hierarchy;
mod image;
mod javac;
mod jdk;
mod laziness;
mod loading;
mod odd_bytecode;
mod packaging;
mod random_flow;
mod releases;
mod samples;
mod text;

/// A seeded generator (SplitMix64), so that every run tests the same cases.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ (mixed >> 31)) as usize % bound
    }
}
