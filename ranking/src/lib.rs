//! Termination proofs by ranking functions.
//!
//! Internal to bytebound: this API may change in any release.
