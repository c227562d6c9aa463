//! Native code for Fencepost's SSA form, through Cranelift.
