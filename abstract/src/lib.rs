//! Abstract compilation of guarded rules.
//!
//! Internal to bytebound: this API may change in any release.

pub mod koat;
