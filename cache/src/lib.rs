//! Results that later runs reuse: a [`Store`] of entries on disk, each under the [`Digest`] of all
//! that it was computed from.
//!
//! Internal to bytebound: this API may change in any release.

mod digest;
mod files;
mod store;

pub use digest::{Digest, decode, encode};
pub use store::Store;
