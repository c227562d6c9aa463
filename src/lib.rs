//! Fencepost as a library.
