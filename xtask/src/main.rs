//! Benchmarks and long campaigns.

fn main() {}
