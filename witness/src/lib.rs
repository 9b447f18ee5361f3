//! The rule interpreter, and the search for inputs that hang.
//!
//! Internal to bytebound: this API may change in any release.
