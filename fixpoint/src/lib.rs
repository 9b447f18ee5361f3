//! Pre- and post-conditions of an abstract program, and its transitions.
//!
//! Internal to bytebound: this API may change in any release.
