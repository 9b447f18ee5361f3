//! The whole test program runs on the allocator.

use bytebound_allocator::FreeLists;

#[global_allocator]
static ALLOCATOR: FreeLists = FreeLists;

fn marked(length: usize) -> Vec<u8> {
    vec![length as u8; length]
}

fn is_intact(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| *byte == bytes.len() as u8)
}

#[test]
fn blocks_of_every_size_stay_apart_when_they_are_reused() {
    let mut blocks: Vec<Vec<u8>> = (0..20_000).map(|at| marked(at % 1100)).collect();
    for at in (0..blocks.len()).step_by(3) {
        blocks[at] = marked(at * 7 % 1100);
    }
    assert!(blocks.iter().all(|block| is_intact(block)));
}

#[test]
fn a_vector_keeps_its_contents_as_it_grows_and_shrinks() {
    let counts_up = |bytes: &[u8]| bytes.iter().enumerate().all(|(at, byte)| *byte == at as u8);
    let mut bytes = Vec::new();
    for at in 0..17_000 {
        bytes.reserve_exact(1);
        bytes.push(at as u8);
    }
    while bytes.pop().is_some() {
        bytes.shrink_to_fit();
        assert!(counts_up(&bytes));
    }
}

#[test]
fn every_alignment_is_kept() {
    #[repr(align(64))]
    struct Wide(u8);
    let pairs: Vec<_> = (0..100).map(|at| (Box::new(u128::from(at)), Box::new(Wide(at)))).collect();
    for (narrow, wide) in &pairs {
        assert!((&raw const **narrow).is_aligned() && (&raw const **wide).is_aligned());
        assert_eq!(**narrow, u128::from(wide.0));
    }
}

#[test]
fn a_block_outlives_the_thread_that_made_it() {
    let make = || (0..5000).map(|at| marked(at % 200)).collect::<Vec<_>>();
    let mut blocks = std::thread::spawn(make).join().unwrap();
    blocks.truncate(2500);
    blocks.extend(make());
    assert!(blocks.iter().all(|block| is_intact(block)));
}
