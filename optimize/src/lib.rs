//! Fencepost's check removal and mid-end.
