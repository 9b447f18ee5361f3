//! The allocator of the `bytebound` command. Internal to bytebound, with no stable interface.
//!
//! An analysis makes and drops millions of small vectors, and the system's allocator takes a fifth of
//! its time. Here each thread keeps a list of free blocks for each small size, so that most requests
//! are a few instructions with no lock. mimalloc needs a C compiler to install, and is
//! measurably slower on this load: see `docs/speed.md`.
//!
//! A block goes to the list of the thread that frees it, and its memory never returns to the system.
//! That suits a command whose few threads live as long as it does, and not a library.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;

/// The alignment of every block, and the step between the sizes of small ones.
const GRAIN: usize = 16;
/// Above this size, which is a power of two, classes lie further apart.
const LARGEST_SMALL: usize = 1 << 10;
const SMALL_CLASSES: usize = LARGEST_SMALL / GRAIN;
const CLASSES_PER_DOUBLING: usize = 4;
/// What is taken from the system at a time, and cut into blocks of one size. Larger requests go to
/// the system.
const CHUNK: usize = 16 << 10;
const CLASSES: usize =
    SMALL_CLASSES + CLASSES_PER_DOUBLING * (CHUNK / LARGEST_SMALL).ilog2() as usize;

thread_local! {
    /// By class, the first free block, or null. Each free block starts with a pointer to the next.
    /// It needs no set-up and no destructor, so reaching it never allocates and never fails.
    static FREE: [Cell<*mut u8>; CLASSES] =
        const { [const { Cell::new(ptr::null_mut()) }; CLASSES] };
}

/// For `#[global_allocator]`.
pub struct FreeLists;

/// The first class whose blocks are large enough. None is for the system.
#[inline]
fn class_of(size: usize, align: usize) -> Option<usize> {
    match size.wrapping_sub(1) {
        _ if align > GRAIN => None,
        last @ ..LARGEST_SMALL => Some(last / GRAIN),
        last @ ..CHUNK => {
            let doublings = (last / LARGEST_SMALL).ilog2() as usize;
            let step = (last >> doublings) / (LARGEST_SMALL / CLASSES_PER_DOUBLING);
            Some(SMALL_CLASSES + doublings * CLASSES_PER_DOUBLING + step % CLASSES_PER_DOUBLING)
        }
        _ => None,
    }
}

fn block_size(class: usize) -> usize {
    let Some(large) = class.checked_sub(SMALL_CLASSES) else { return (class + 1) * GRAIN };
    let power = LARGEST_SMALL << (large / CLASSES_PER_DOUBLING);
    power + power / CLASSES_PER_DOUBLING * (large % CLASSES_PER_DOUBLING + 1)
}

/// # Safety
/// `block` is of this class, and nothing else uses it.
#[inline]
unsafe fn release(block: *mut u8, class: usize) {
    // SAFETY: a block is large enough for a pointer, and aligned for one.
    FREE.with(|free| unsafe { block.cast::<*mut u8>().write(free[class].replace(block)) });
}

/// Free blocks lie far apart, and waiting for the next one would be most of an allocation's time.
#[inline]
fn prefetch(_block: *mut u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: it is a hint, which may name any address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_block.cast());
    }
}

/// Cuts a new chunk into blocks, gives the first, and frees the others. Null if memory has run out.
#[cold]
fn refill(class: usize) -> *mut u8 {
    let size = block_size(class);
    let blocks = CHUNK / size;
    // SAFETY: the grain is a power of two, and no block is empty or larger than a chunk.
    let chunk = unsafe { System.alloc(Layout::from_size_align_unchecked(blocks * size, GRAIN)) };
    if !chunk.is_null() {
        for index in (1..blocks).rev() {
            // SAFETY: the blocks lie within the chunk, at multiples of the grain, and do not overlap.
            unsafe { release(chunk.add(index * size), class) };
        }
    }
    chunk
}

// SAFETY: a block is either in one list or with one owner. A layout always gives the same class, so
// a block returns to a list of its own size, and the system gets back only what it gave.
unsafe impl GlobalAlloc for FreeLists {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Some(class) = class_of(layout.size(), layout.align()) else {
            // SAFETY: the caller's duties are the same.
            return unsafe { System.alloc(layout) };
        };
        FREE.with(|free| {
            let block = free[class].get();
            if block.is_null() {
                return refill(class);
            }
            // SAFETY: `release` wrote the next block there.
            let next = unsafe { block.cast::<*mut u8>().read() };
            free[class].set(next);
            prefetch(next);
            block
        })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller gives up a block that `alloc` made for this layout.
        unsafe {
            match class_of(layout.size(), layout.align()) {
                Some(class) => release(block, class),
                None => System.dealloc(block, layout),
            }
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let align = layout.align();
        // SAFETY: the caller owns a block that `alloc` made for `layout`, and promises that the new
        // size makes a layout too. A new block does not overlap one that is in use.
        unsafe {
            match (class_of(layout.size(), align), class_of(size, align)) {
                (None, None) => System.realloc(block, layout, size),
                (old, new) if old == new => block,
                _ => {
                    let moved = self.alloc(Layout::from_size_align_unchecked(size, align));
                    if !moved.is_null() {
                        ptr::copy_nonoverlapping(block, moved, layout.size().min(size));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_size_gets_the_first_class_that_holds_it() {
        for size in 1..=CHUNK {
            let first = (0..CLASSES).find(|class| block_size(*class) >= size);
            assert!(first.is_some() && class_of(size, 1) == first, "{size}");
        }
        assert!((0..CLASSES).map(block_size).all(|size| size % GRAIN == 0 && size <= CHUNK));
        assert_eq!([class_of(CHUNK + 1, 1), class_of(1, 2 * GRAIN)], [None; 2]);
    }
}
