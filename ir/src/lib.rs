//! Fencepost's SSA form with explicit checks.
