//! Class files to guarded rules in SSA form.
//!
//! Internal to bytebound: this API may change in any release.

pub mod class;
pub mod rules;
