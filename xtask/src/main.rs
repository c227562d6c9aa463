//! Benchmarks, long campaigns and the suites that need more than Rust: `cargo xtask --help`.

use clap::Parser;

/// Fencepost's benchmarks, long campaigns and the suites that need other tools.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {}

fn main() -> anyhow::Result<()> {
    match Task::try_parse() {
        Ok(task) => match task {},
        Err(error) => error.exit(),
    }
}
