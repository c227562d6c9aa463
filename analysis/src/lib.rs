//! Abstract interpretation of Fencepost's SSA form.
