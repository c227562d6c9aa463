//! The passes, one to a file. Each gives the number of changes that it made.

pub(crate) mod addresses;
pub(crate) mod apply;
pub(crate) mod carry;
pub(crate) mod dead_code;
pub(crate) mod extend;
pub(crate) mod flow;
mod fold;
mod guards;
pub(crate) mod hoist;
pub(crate) mod if_convert;
pub(crate) mod inline;
pub(crate) mod merge_checks;
pub(crate) mod number;
pub(crate) mod parameters;
pub(crate) mod reuse;
pub(crate) mod rotate;
pub(crate) mod sink;
pub(crate) mod sink_stores;
pub(crate) mod thread;
pub(crate) mod unroll;
pub(crate) mod vectorize;
pub(crate) mod version;
pub(crate) mod widen;
