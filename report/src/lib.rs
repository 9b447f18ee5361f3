//! Results as text and JSON.
//!
//! Internal to bytebound: this API may change in any release.
