//! Fencepost's front ends for a safe subset of C and for textbook notation.
